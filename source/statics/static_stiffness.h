#pragma once

#include "fault/archives.h"

#include <optional>

namespace faultnet {

/// The stiffness S of the static bodies between their kept unknowns, when the inner ones are in
/// equilibrium. Vectors have an entry for each of this rank's kept unknowns. Products are
/// collective.
class StaticStiffness {
public:
  /// The forces that a product finds, and of which controls.
  enum class Part {
    all,
    /// Those on the frictional slips and the normal jumps, of the frictional slips.
    within_friction,
    /// Those on the given unknowns, of the frictional slips.
    onto_given
  };

  virtual ~StaticStiffness() = default;

  /// Whether a part costs less than the whole.
  virtual bool has_parts() const = 0;

  /// Returns that part of S x. Unless has_parts(), the other forces may come with it. For a part,
  /// `x` needs to reach only to the last slip.
  virtual Vector times(const double *x, Part part) = 0;

  /// All of S x, for the next in a series of vectors that change little from one to the next.
  virtual Vector follow(const Vector &x) { return times(x.data(), Part::all); }

  /// The root mean square of the errors in the tractions that go with these controls, in Pa, if
  /// they can grow with them.
  virtual std::optional<double> traction_error(const double * /*controls*/) const {
    return std::nullopt;
  }

  /// What follow() remembers, so that a resumed run repeats it.
  virtual void serialize(const Archives & /*archives*/) {}

  /// Drops what of that a change of the materials would make wrong.
  virtual void forget() {}

  /// That of S, or a bound on it that is not twice too high in an even mesh.
  Vector diagonal;
};

} // namespace faultnet
