#pragma once

#include "mesh/shapes.h"

#include <cstdint>

namespace faultnet {

/// A triangle or tetrahedron that refers to no list of vertices, so that it can move between ranks.
struct Simplex {
  struct Vertex {
    static Vertex of_coarse_mesh(unsigned index, const Point &position, unsigned corner);
    static Vertex between(const Vertex &a, const Vertex &b);

    /// The same on all ranks.
    std::uint64_t key;
    /// Where it would be if the coarse cell were straight.
    Point position;
    /// In the coordinates of the coarse cell.
    Point unit;
    /// Zero for a vertex of the coarse mesh, else one more than its parents'.
    unsigned level;
  };

  /// Two of the corners, counted from 0.
  using Edge = std::pair<unsigned, unsigned>;

  const Vertex *begin() const { return vertices.data(); }

  const Vertex *end() const { return begin() + n_vertices; }

  /// Of the straight cell.
  Corners corners() const;

  /// Appends the four or eight children that the middles of all edges make.
  void split_red(std::vector<Simplex> &parts) const;

  /// The two children that the middle of one edge makes.
  std::array<Simplex, 2> bisect(Edge edge) const;

  /// The same for a triangle's edge from corner `a` on. The children start on that edge.
  std::array<Simplex, 2> split_green(unsigned a) const;

  /// Ties go by position, so that neighbours agree, across a fault too.
  Edge longest_edge() const;

  /// Identifies an edge by where it is, so the copies on the two sides of a fault have the same.
  std::uint64_t place_of(Edge edge) const;

  unsigned n_vertices;
  std::array<Vertex, 4> vertices;
  /// Of the face opposite each vertex. Zero for a face without a name.
  std::array<unsigned, 4> boundary_ids;
  unsigned body;
  /// The place among that body's cells of the one that it comes from.
  unsigned coarse_cell;
};

} // namespace faultnet
