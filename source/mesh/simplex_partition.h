#pragma once

#include "base/communicator.h"
#include "mesh/mesh_recipe.h"
#include "mesh/simplex.h"

namespace faultnet {

/// This rank's share of the coarse cells, in their order.
std::vector<Simplex> take_share(const MeshRecipe &recipe, const Communicator &ranks);

/// Evens out the ranks' numbers of cells, and keeps their order. Collective.
void balance(std::vector<Simplex> &cells, const Communicator &ranks);

/// Moves the cells to the ranks that partition_cells() chooses. Collective.
void partition(std::vector<Simplex> &cells, const BoundaryNames &boundaries,
               const Communicator &ranks);

/// The map of a cell from the unit simplex, with the curves of its coarse cell.
QuadraticMap map_of(const Simplex &cell, const SplitMesh &coarse);

/// The corners of that map.
Corners curved_corners(const Simplex &cell, const SplitMesh &coarse);

struct NumberedSimplex {
  Simplex simplex;
  std::size_t number;
  int owner;
};

/// This rank's cells and those that share a vertex with them, by number. Collective.
std::vector<NumberedSimplex> with_ghosts(const std::vector<Simplex> &cells,
                                         const Communicator &ranks);

} // namespace faultnet
