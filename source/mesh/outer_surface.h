#pragma once

#include "mesh/split_mesh.h"

#include <optional>

namespace faultnet {

/// The surface of a coarse mesh, as a stand-in for a smooth one through its vertices.
class OuterSurface {
public:
  explicit OuterSurface(const SplitMesh &mesh);

  /// The nearest point of the surface, if `point` is no further from it than the smooth surface may
  /// be. Where the faces lie in one plane, that is no distance at all.
  std::optional<Point> stand_in_for(const Point &point) const;

private:
  struct Facet {
    Corners corners;
    double reach;
  };

  std::vector<Facet> facets;
};

} // namespace faultnet
