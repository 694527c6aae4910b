#pragma once

#include "mesh/simplex_refinement.h"

#include <deal.II/distributed/tria_base.h>

#include <unordered_map>

namespace faultnet {

/// One graded and distributed triangulation of all bodies whose cells have the same shape. A
/// cell's material id is the number of its body.
template <int dim>
struct Mesh {
  /// Quadrilaterals and hexahedra are refined by p4est, with hanging nodes. Collective.
  static Mesh of_hypercubes(const MeshRecipe &recipe, const Communicator &ranks);
  /// Triangles and tetrahedra stay conforming, and to deal.II they are all coarse. Collective.
  static Mesh of_simplices(const MeshRecipe &recipe, const Communicator &ranks);

  /// Where some points of the unit cell are on a cell. Nothing if its coarse cell has no map.
  std::vector<Point> curved_points(const dealii::CellId &cell,
                                   const std::vector<dealii::Point<dim>> &unit_points) const;

  std::shared_ptr<const dealii::parallel::TriangulationBase<dim>> triangulation;
  /// The same hypercubes in p4est's partition, where they can be coarsened. Null for simplices.
  std::shared_ptr<const dealii::parallel::TriangulationBase<dim>> forest;
  /// What takes the place of the forest for simplices, with the key of each vertex.
  VertexOrigins origins;
  std::vector<std::uint64_t> vertex_keys;
  /// By the id of a cell that is coarse to deal.II. Those that are straight may be left out.
  std::unordered_map<std::uint64_t, QuadraticMap> curved_cells;
  /// Whether the cells keep those curves. Otherwise only their vertices lie on them.
  bool is_curved;
};

} // namespace faultnet
