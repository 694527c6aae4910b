#include "mesh/body_triangulation.h"

#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_tools.h>

#include <unordered_map>

namespace faultnet {
namespace {

/// To deal.II, every cell is a coarse one.
template <int dim>
dealii::TriangulationDescription::Description<dim, dim>
describe(const std::vector<NumberedSimplex> &cells, const Communicator &ranks) {
  dealii::TriangulationDescription::Description<dim, dim> description;
  description.comm = ranks.handle();
  description.settings = dealii::TriangulationDescription::Settings::default_setting;
  description.smoothing = dealii::Triangulation<dim>::none;
  description.cell_infos.resize(1);
  const dealii::ReferenceCell shape = dealii::ReferenceCells::get_simplex<dim>();
  std::unordered_map<std::uint64_t, unsigned> indices;
  for (const auto &[simplex, number, owner] : cells) {
    dealii::CellData<dim> &cell = description.coarse_cells.emplace_back(0);
    for (const Simplex::Vertex &vertex : simplex) {
      const auto [place, is_new] = indices.emplace(vertex.key, indices.size());
      if (is_new)
        description.coarse_cell_vertices.push_back(
            BodyTriangulation<dim>::convert(vertex.position));
      cell.vertices.push_back(place->second);
    }
    description.coarse_cell_index_to_coarse_cell_id.push_back(number);

    auto &info = description.cell_infos[0].emplace_back();
    info.id = dealii::CellId(number, {}).to_binary<dim>();
    info.subdomain_id = info.level_subdomain_id = owner;
    info.manifold_id = dealii::numbers::flat_manifold_id;
    info.manifold_line_ids.fill(info.manifold_id);
    info.manifold_quad_ids.fill(info.manifold_id);
    for (const unsigned face : shape.face_indices()) {
      // The vertices' numbers have a known sum.
      unsigned opposite = dim * (dim + 1) / 2;
      for (unsigned v = 0; v < dim; ++v)
        opposite -= shape.face_to_cell_vertices(face, v, 1);
      if (simplex.boundary_ids[opposite] != 0)
        info.boundary_ids.emplace_back(face, simplex.boundary_ids[opposite]);
    }
  }
  return description;
}

} // namespace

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
BoundaryIds BodyTriangulation<dim>::number_boundaries(const BodyMesh &mesh) {
  std::map<VertexList, std::set<std::string>> face_names;
  for (const auto &[name, faces] : mesh.boundaries)
    for (const VertexList &face : faces)
      face_names[sorted(face)].insert(name);
  BoundaryIds ids;
  for (const auto &[face, own] : face_names) {
    const unsigned id = ids[face] = std::find(names.begin(), names.end(), own) - names.begin();
    if (id == names.size())
      names.push_back(own);
  }
  return ids;
}

template <int dim>
void BodyTriangulation<dim>::create(const BodyMesh &mesh, dealii::Triangulation<dim> &target) {
  std::vector<dealii::Point<dim>> vertices;
  for (const Point &vertex : mesh.vertices)
    vertices.push_back(convert(vertex));
  std::vector<dealii::CellData<dim>> cells(mesh.cells.size());
  for (std::size_t c = 0; c < cells.size(); ++c)
    cells[c].vertices = mesh.cells[c];
  dealii::GridTools::consistently_order_cells(cells);
  target.create_triangulation(vertices, cells, {});

  BoundaryIds ids = number_boundaries(mesh);
  for (const auto &face : target.active_face_iterators()) {
    if (!face->at_boundary())
      continue;
    VertexList key;
    for (const unsigned v : face->vertex_indices())
      key.push_back(face->vertex_index(v));
    face->set_boundary_id(ids[sorted(key)]);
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
  RefinedSimplices fine =
      refine_simplices(take_share(coarse, number_boundaries(coarse), ranks), grading, dim, ranks);
  simplex_origins = std::move(fine.origins);
  const auto description = describe<dim>(with_ghosts(std::exchange(fine.cells, {}), ranks), ranks);
  auto part =
      std::make_unique<dealii::parallel::fullydistributed::Triangulation<dim>>(ranks.handle());
  part->create_triangulation(description);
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
