#pragma once

#include "statics/static_method.h"

namespace faultnet {

/// What loads on the boundaries do to the static bodies while all controls are zero. Collective
/// throughout.
///
/// Each pattern that the changing tractions have had takes one solve, and later ones are combined
/// from those. Tractions that are a pattern in space times a function of time so take one in all.
class StaticLoads {
public:
  struct Effect {
    /// On the kept unknowns.
    Vector forces;
    /// At the boundaries' `changing_traction_dofs`.
    Vector displacement;
  };

  StaticLoads(const BoundaryConditions &boundary, const StaticUnknowns &unknowns,
              StaticMethod &method)
      : boundary(boundary), unknowns(unknowns), method(method) {}

  /// Of these nodal forces on some unknowns.
  Effect effect_of(const std::vector<int> &dofs, const Vector &values);

  /// Of the tractions' `changes` at a time. Learns their pattern if it is new.
  Effect effect_at(double time, const Vector &changes);

  /// Of the part of some changes that has known patterns.
  Effect known_effect(const Vector &changes) const;

  /// Keeps the times at which patterns were learnt, so that a resumed run has the same.
  void serialize(Archive archive);

private:
  struct Pattern {
    /// The shapes are orthonormal.
    Vector shape;
    Effect effect;
  };

  Vector amplitudes_of(const Vector &changes) const;
  Vector unknown_part(Vector changes) const;
  double norm(const Vector &values) const;

  const BoundaryConditions &boundary;
  const StaticUnknowns &unknowns;
  StaticMethod &method;
  std::vector<Pattern> patterns;
  Vector times;
};

} // namespace faultnet
