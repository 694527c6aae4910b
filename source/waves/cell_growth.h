#pragma once

#include "bulk/bodies.h"
#include "bulk/cell_rules.h"

#include <algorithm>
#include <cmath>

namespace faultnet {

/// How fast the cells grow around each one. A wave that runs into cells too large for it is sent
/// back, unless it is damped there as fast as they grow.
///
/// A cell's *level* is the binary logarithm of the time that a shear wave takes to cross it.
template <int dim>
class CellGrowth {
public:
  using Cell = typename Discretization<dim>::Cell;

  static double level_of(const Bodies &bodies, const Cell &cell) {
    const Properties rock = bodies.list[cell->material_id()].material.at(centre(corners_of(cell)));
    return std::log2(cell->measure()) / dim - std::log2(rock.s_wave_speed());
  }

  /// Cells at about the level of those on the faults carry all waves that there are.
  CellGrowth(const Bodies &bodies, const Discretization<dim> &space, double level_at_faults)
      : bodies(bodies), level_at_faults(level_at_faults),
        vertices(space.mesh.triangulation->n_vertices()) {
    for (const Cell &cell : space.dof_handler.active_cell_iterators()) {
      if (cell->is_artificial())
        continue;
      const double level = level_of(bodies, cell);
      for (const unsigned v : cell->vertex_indices()) {
        vertices[cell->vertex_index(v)].sum += level;
        ++vertices[cell->vertex_index(v)].n_cells;
      }
    }
  }

  /// From 0 to 1, which a cell has beside one of half or twice its size.
  double at(const Cell &cell) const {
    double least = 1e300;
    double most = -1e300;
    for (const unsigned v : cell->vertex_indices()) {
      const Vertex &vertex = vertices[cell->vertex_index(v)];
      least = std::min(least, vertex.sum / vertex.n_cells);
      most = std::max(most, vertex.sum / vertex.n_cells);
    }
    // A mesher's cells of one nominal size differ by about a quarter of a level.
    const double is_coarser =
        std::clamp(2 * (level_of(bodies, cell) - level_at_faults - 0.25), 0., 1.);
    return most - least > 1e-6 ? is_coarser * std::min(2 * (most - least), 1.) : 0;
  }

private:
  /// The levels of the cells around it. Their mean has less of a mesher's scatter.
  struct Vertex {
    double sum = 0;
    unsigned n_cells = 0;
  };

  const Bodies &bodies;
  double level_at_faults;
  std::vector<Vertex> vertices;
};

/// The mean level of the cells on some boundaries, or far below all if they have none. Collective.
inline double mean_level_at(const Bodies &bodies, const std::vector<std::string> &boundaries) {
  std::array<double, 2> sums{};
  bodies.ranks().agree_on_errors([&] {
    bodies.for_each_discretization([&](const auto &space) {
      constexpr int dim = std::decay_t<decltype(space.dof_handler)>::dimension;
      for (const auto &[cell, face] : space.faces_with(bodies.boundaries.ids_of(boundaries)))
        sums = {sums[0] + CellGrowth<dim>::level_of(bodies, cell), sums[1] + 1};
    });
  });
  bodies.ranks().sum(sums.data(), sums.size());
  return sums[1] > 0 ? sums[0] / sums[1] : -1e300;
}

} // namespace faultnet
