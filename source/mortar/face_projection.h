#pragma once

#include "mortar/weak_values.h"

namespace faultnet {

/// Projects the upper side's field onto the polynomials of one lower face.
///
/// The face may be covered only in part. So the field is first fitted there by a linear function,
/// which stands in for it on the rest of the face. The result changes continuously with the cover,
/// and is exact for linear fields.
class FaceProjection {
public:
  /// A quadrature point of a segment.
  struct Sample {
    FaceElement::UnitPoint on_lower, on_upper;
    /// As a part of the lower face's area.
    double weight;
    const TraceFace *upper;
  };

  explicit FaceProjection(const Fault &fault) : fault(fault) {}

  /// Takes up `samples`, in which those of one upper face follow each other. Areas are those of the
  /// undeformed face, shared out as on the one with the `displaced` corners.
  void project(const TraceFace &lower, double area, const FaceCorners &displaced,
               WeakValues &result) const;

  std::vector<Sample> samples;

private:
  const Fault &fault;
};

} // namespace faultnet
