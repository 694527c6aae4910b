#pragma once

#include "algebra/dense.h"
#include "statics/static_stiffness.h"
#include "statics/static_unknowns.h"

namespace faultnet {

/// The stiffness of the static bodies with their platens' springs. A platen's controls are its load
/// point's, and the platen itself is off them by as much as equilibrium asks. Collective
/// throughout.
class SprungStiffness : public StaticStiffness {
public:
  /// `held` has the platens at their controls. Throws NotPositiveDefinite if one is free to move.
  SprungStiffness(std::unique_ptr<StaticStiffness> of_bodies, const StaticUnknowns &unknowns);

  bool has_parts() const override { return held->has_parts(); }
  Vector times(const double *x, Part part) override;
  Vector follow(const Vector &x) override;
  std::optional<double> traction_error(const double *controls) const override;
  void serialize(const Archives &archives) override { held->serialize(archives); }
  void forget() override { held->forget(); }

  /// Lets the platens give way to some forces on the kept unknowns, which that changes. Adds their
  /// motion to `controls`, unless that is null.
  void release(Vector &forces, Vector *controls = nullptr) const;

  /// The controls with the platens' own places in those of the load points.
  Vector with_platens(const double *controls) const;

private:
  /// The platens' motion under these forces, of which each rank has a part.
  Vector motion_under(Vector forces) const;

  std::unique_ptr<StaticStiffness> held;
  const StaticUnknowns &unknowns;
  /// By platen: what a unit of its motion takes on all kept unknowns.
  std::vector<Vector> columns;
  /// The factorized stiffness between the platens.
  DenseMatrix between;
};

} // namespace faultnet
