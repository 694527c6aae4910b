#pragma once

#include "mesh/mesh_error.h"

#include <faultnet/mesh/geometry.h>

namespace faultnet {

/// The contents of a Gmsh file in format 2 or 4.1, text or binary.
struct MshFile {
  struct Element {
    unsigned dimension;
    /// Of its physical group, or 0. An element in two groups appears twice.
    int tag;
    /// Its corners as indices of `points`, in Gmsh's order.
    VertexList vertices;
  };

  /// Throws a MeshError.
  explicit MshFile(const std::string &path);

  std::vector<Point> points;
  std::vector<Element> elements;
  /// Of the physical groups, by dimension and tag.
  std::map<std::pair<int, int>, std::string> names;
  /// The highest of any element.
  unsigned order = 1;
  /// Of the edges, faces and cells of elements above order 1, by their sorted corners.
  std::map<VertexList, Point> middles;
};

} // namespace faultnet
