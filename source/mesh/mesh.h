#pragma once

#include "mesh/simplex_refinement.h"

#include <deal.II/distributed/tria_base.h>

namespace faultnet {

/// One graded and distributed triangulation of all bodies whose cells have the same shape. A
/// cell's material id is the number of its body. Bodies share no vertices.
template <int dim>
struct Mesh {
  /// Quadrilaterals and hexahedra are refined by p4est, with hanging nodes. Collective.
  static Mesh of_hypercubes(const MeshRecipe &recipe, const Communicator &ranks);
  /// Triangles and tetrahedra stay conforming, and to deal.II they are all coarse. Collective.
  static Mesh of_simplices(const MeshRecipe &recipe, const Communicator &ranks);

  std::shared_ptr<const dealii::parallel::TriangulationBase<dim>> triangulation;
  /// The same hypercubes in p4est's partition, where they can be coarsened. Null for simplices.
  std::shared_ptr<const dealii::parallel::TriangulationBase<dim>> forest;
  /// What takes the place of the forest for simplices.
  VertexOrigins origins;
};

} // namespace faultnet
