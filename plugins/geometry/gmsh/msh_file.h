#pragma once

#include <faultnet/mesh/geometry.h>

#include <stdexcept>

namespace faultnet::plugins {

/// The linear elements of a Gmsh file in format 2.2 or 4.1, text or binary.
struct MshFile {
  struct Error : std::runtime_error {
    using std::runtime_error::runtime_error;
  };

  struct Element {
    unsigned dimension;
    int entity;
    /// Of its physical group. Empty if it has none; an element in two groups appears twice.
    std::string group;
    /// Indices of `points`, in Gmsh's order.
    VertexList vertices;
  };

  explicit MshFile(const std::string &path);

  std::vector<Point> points;
  std::vector<Element> elements;
};

} // namespace faultnet::plugins
