#pragma once

#include "base/communicator.h"
#include "mesh/mesh_recipe.h"

#include <cstdint>

namespace faultnet {

/// A triangle or tetrahedron that refers to no list of vertices, so that it can move between ranks.
struct Simplex {
  struct Vertex {
    static Vertex of_coarse_mesh(unsigned index, const Point &position);
    static Vertex between(const Vertex &a, const Vertex &b);

    /// The same on all ranks.
    std::uint64_t key;
    Point position;
    /// Zero for a vertex of the coarse mesh, else one more than its parents'.
    unsigned level;
  };

  const Vertex *begin() const { return vertices.data(); }
  const Vertex *end() const { return begin() + n_vertices; }
  Corners corners() const;

  unsigned n_vertices;
  std::array<Vertex, 4> vertices;
  /// Of the face opposite each vertex. Zero for a face without a name.
  std::array<unsigned, 4> boundary_ids;
  unsigned body;
};

/// This rank's share of the coarse cells, in their order.
std::vector<Simplex> take_share(const MeshRecipe &recipe, const Communicator &ranks);

/// Evens out the ranks' numbers of cells, and keeps their order. Collective.
void balance(std::vector<Simplex> &cells, const Communicator &ranks);

/// Moves the cells to the ranks that partition_cells() chooses. Collective.
void partition(std::vector<Simplex> &cells, const BoundaryNames &boundaries,
               const Communicator &ranks);

struct NumberedSimplex {
  Simplex simplex;
  std::size_t number;
  int owner;
};

/// This rank's cells and those that share a vertex with them, by number. Collective.
std::vector<NumberedSimplex> with_ghosts(const std::vector<Simplex> &cells,
                                         const Communicator &ranks);

} // namespace faultnet
