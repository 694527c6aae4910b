#pragma once

#include "bulk/boundary_conditions.h"
#include "fault/faults.h"

namespace faultnet {

/// A symmetric tensor, in the order of symmetric_index() for three dimensions.
using SymmetricTensor = std::array<double, 6>;

/// The perfectly matched layers in the mesh, along its absorbing boundaries.
///
/// They stretch space by S = I + D / (shift + d/dt). Each plane of a boundary, with the normal n,
/// adds d n n^T to the absorption D, where d grows toward the plane. D is then the Hessian of a
/// convex function, which makes the match perfect for any convex boundary.
class AbsorbingLayers {
public:
  /// A boundary with a Velocity has a layer only if it is `loaded_between_events`. Collective.
  AbsorbingLayers(const Bodies &bodies, const BoundaryConditions &boundary, const Faults &faults,
                  bool loaded_between_events);

  bool empty() const { return planes.empty(); }

  /// The absorption, in 1/s.
  SymmetricTensor at(const Point &point) const;

  /// The boundary whose layer has this point, if there is one.
  std::optional<std::string> boundary_at(const Point &point) const;

  /// In 1/s. Slower changes than this meet an elastic layer of great depth, which keeps it stable.
  double shift = 0;
  /// For the log.
  std::vector<std::string> remarks;

private:
  struct Plane {
    std::string boundary;
    Point normal;
    /// A point of the boundary on it.
    Point centre;
    /// The layer is where normal . x is between `start` and that plus the thickness.
    double start, thickness;
    /// d at the boundary, and the share of it that D gets in every direction.
    double strength, crosswise;

    /// From 0 at the start to 1 at the boundary.
    double ramp(const Point &point) const;
  };

  void add_layer(const Bodies &bodies, const BoundaryConditions::AbsorbingEdge &edge,
                 const Faults &faults, bool loaded_between_events);
  void share_overlaps();

  unsigned dimension;
  bool is_between_walls;
  std::vector<Plane> planes;
};

} // namespace faultnet
