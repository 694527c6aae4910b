#include "mesh/body_triangulation.h"

#include "mesh/simplex_refinement.h"

#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_tools.h>

namespace faultnet {

template <int dim>
BodyTriangulation<dim>::BodyTriangulation(const BodyMesh &coarse, const Grading &grading,
                                          const Communicator &ranks) {
  if (coarse.cells[0].size() == dim + 1)
    make_simplices(coarse, grading, ranks);
  else
    make_forest(coarse, grading, ranks);
}

template <int dim>
dealii::Point<dim> BodyTriangulation<dim>::convert(const Point &point) {
  dealii::Point<dim> converted;
  for (unsigned d = 0; d < dim; ++d)
    converted[d] = point[d];
  return converted;
}

template <int dim>
Corners BodyTriangulation<dim>::corners(const Cell &cell) {
  Corners points;
  for (const unsigned v : cell->vertex_indices())
    points.push_back(convert(cell->vertex(v)));
  return points;
}

template <int dim>
void BodyTriangulation<dim>::create(const BodyMesh &mesh, dealii::Triangulation<dim> &target) {
  std::vector<dealii::Point<dim>> vertices;
  for (const Point &vertex : mesh.vertices)
    vertices.push_back(convert(vertex));
  std::vector<dealii::CellData<dim>> cells(mesh.cells.size());
  for (std::size_t c = 0; c < cells.size(); ++c)
    cells[c].vertices = mesh.cells[c];
  if (mesh.cells[0].size() != dim + 1)
    dealii::GridTools::consistently_order_cells(cells);
  target.create_triangulation(vertices, cells, {});

  std::map<VertexList, std::set<std::string>> face_names;
  for (const auto &[name, faces] : mesh.boundaries)
    for (const VertexList &face : faces)
      face_names[sorted(face)].insert(name);
  for (const auto &face : target.active_face_iterators()) {
    if (!face->at_boundary())
      continue;
    VertexList key;
    for (const unsigned v : face->vertex_indices())
      key.push_back(face->vertex_index(v));
    const std::set<std::string> &own = face_names[sorted(key)];
    const std::size_t id = std::find(names.begin(), names.end(), own) - names.begin();
    if (id == names.size())
      names.push_back(own);
    face->set_boundary_id(id);
  }
}

template <int dim>
void BodyTriangulation<dim>::make_forest(const BodyMesh &coarse, const Grading &grading,
                                         const Communicator &ranks) {
  auto forest = std::make_unique<dealii::parallel::distributed::Triangulation<dim>>(ranks.handle());
  create(coarse, *forest);
  for (unsigned pass = 1;; ++pass) {
    double n_flagged = 0;
    bool splits_fault = false;
    ranks.agree_on_errors([&] {
      for (const auto &cell : forest->active_cell_iterators())
        if (cell->is_locally_owned() && grading.is_too_coarse(corners(cell))) {
          cell->set_refine_flag();
          ++n_flagged;
          splits_fault = splits_fault || (dim == 3 && grading.touches_fault(corners(cell)));
        }
    });
    n_flagged = ranks.sum(n_flagged);
    if (n_flagged == 0)
      break;
    // The cells along a fault are split together, so that no node hangs on the fault.
    if (ranks.any(splits_fault))
      for (const auto &cell : forest->active_cell_iterators())
        if (cell->is_locally_owned() && grading.touches_fault(corners(cell)))
          cell->set_refine_flag();
    grading.check_size(static_cast<double>(forest->n_global_active_cells()) +
                       n_flagged * ((1U << dim) - 1));
    grading.check_depth(pass);
    forest->execute_coarsening_and_refinement();
  }
  forest->refine_global(grading.n_global_refinements);
  triangulation = std::move(forest);
}

template <int dim>
void BodyTriangulation<dim>::make_simplices(const BodyMesh &coarse, const Grading &grading,
                                            const Communicator &ranks) {
  const RefinedSimplices fine = refine_simplices(coarse, grading, dim);
  dealii::Triangulation<dim> whole;
  create(fine.mesh, whole);
  if (ranks.size() > 1)
    dealii::GridTools::partition_triangulation(ranks.size(), whole);
  auto part =
      std::make_unique<dealii::parallel::fullydistributed::Triangulation<dim>>(ranks.handle());
  part->create_triangulation(
      dealii::TriangulationDescription::Utilities::create_description_from_triangulation(
          whole, ranks.handle()));

  for (const auto &cell : whole.active_cell_iterators())
    if (static_cast<int>(cell->subdomain_id()) == ranks.rank())
      for (const unsigned v : cell->vertex_indices())
        if (const auto &[level, parents] = fine.births[cell->vertex_index(v)]; level > 0)
          simplex_origins[convert(cell->vertex(v))] = {
              level, corners_of(fine.mesh, {parents[0], parents[1]})};
  triangulation = std::move(part);
}

template <int dim>
VertexOrigin BodyTriangulation<dim>::origin(Cell cell, unsigned vertex) const {
  if (cell->n_vertices() == dim + 1) {
    const auto found = simplex_origins.find(convert(cell->vertex(vertex)));
    return found == simplex_origins.end() ? VertexOrigin() : found->second;
  }
  for (; cell->level() > 0; cell = cell->parent()) {
    const unsigned child = cell->parent()->child_iterator_to_index(cell);
    // The directions in which the vertex lies midway between the parent's vertices.
    const unsigned midway = child ^ vertex;
    if (midway == 0)
      continue;
    VertexOrigin result{static_cast<unsigned>(cell->level()), {}};
    for (const unsigned v : cell->vertex_indices())
      if (((v ^ vertex) & ~midway) == 0)
        result.parents.push_back(convert(cell->parent()->vertex(v)));
    return result;
  }
  return {};
}

template class BodyTriangulation<2>;
template class BodyTriangulation<3>;

} // namespace faultnet
