#include "mesh/mesh.h"

#include "base/directory.h"
#include "mesh/partition.h"
#include "mesh/points.h"

#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/grid/filtered_iterator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/tria_description.h>
#include <deal.II/lac/la_parallel_vector.h>

namespace faultnet {
namespace {

template <int dim>
using Forest = dealii::parallel::distributed::Triangulation<dim>;

template <int dim>
auto owned_cells(const dealii::Triangulation<dim> &triangulation) {
  return triangulation.active_cell_iterators() | dealii::IteratorFilters::LocallyOwnedCell();
}

template <int dim>
void create_coarse_cells(const MeshRecipe &recipe, Forest<dim> &forest) {
  std::vector<dealii::Point<dim>> vertices;
  std::vector<dealii::CellData<dim>> cells;
  std::vector<unsigned> first_vertices(recipe.coarse.bodies.size());
  for (const unsigned b : recipe.bodies) {
    const BodyMesh &body = recipe.coarse.bodies[b];
    first_vertices[b] = vertices.size();
    std::transform(body.vertices.begin(), body.vertices.end(), std::back_inserter(vertices),
                   to_deal_ii<dim>);
    std::vector<dealii::CellData<dim>> of_body(body.cells.size());
    for (std::size_t c = 0; c < of_body.size(); ++c)
      of_body[c].vertices = body.cells[c];
    // Body by body, so that the round-off in one's vertices does not depend on the others.
    dealii::GridTools::consistently_order_cells(of_body);
    for (dealii::CellData<dim> &cell : of_body) {
      cell.material_id = b;
      for (unsigned &vertex : cell.vertices)
        vertex += first_vertices[b];
      cells.push_back(cell);
    }
  }
  forest.create_triangulation(vertices, cells, {});

  for (const auto &cell : forest.active_cell_iterators())
    for (const auto &face : cell->face_iterators()) {
      if (!face->at_boundary())
        continue;
      VertexList in_body;
      for (const unsigned v : face->vertex_indices())
        in_body.push_back(face->vertex_index(v) - first_vertices[cell->material_id()]);
      face->set_boundary_id(recipe.boundaries.id_of(cell->material_id(), in_body));
    }
}

/// Release 0.1.0 could not have nodes hang on a fault, and split all of a body's cells along faults
/// if it split one.
template <int dim>
void flag_faults_as_a_whole(const MeshRecipe &recipe, const Communicator &ranks,
                            Forest<dim> &forest) {
  const auto touches_fault = [&](const auto &cell) {
    return recipe.gradings[cell->material_id()].touches_fault(corners_of(cell));
  };
  std::vector<double> n_flagged(recipe.gradings.size());
  for (const auto &cell : owned_cells(forest))
    n_flagged[cell->material_id()] += cell->refine_flag_set() && touches_fault(cell) ? 1 : 0;
  ranks.sum(n_flagged.data(), n_flagged.size());
  for (const auto &cell : owned_cells(forest))
    if (n_flagged[cell->material_id()] > 0 && touches_fault(cell))
      cell->set_refine_flag();
}

/// Flags the cells that are too coarse. Returns whether there are any.
template <int dim>
bool flag_cells(const MeshRecipe &recipe, const Communicator &ranks, Forest<dim> &forest) {
  std::vector<double> n_cells_after(recipe.gradings.size());
  bool has_flagged = false;
  ranks.agree_on_errors([&] {
    for (const auto &cell : owned_cells(forest)) {
      const bool is_split = recipe.gradings[cell->material_id()].is_too_coarse(corners_of(cell));
      n_cells_after[cell->material_id()] += is_split ? 1U << dim : 1;
      if (is_split)
        cell->set_refine_flag();
      has_flagged = has_flagged || is_split;
    }
  });
  ranks.sum(n_cells_after.data(), n_cells_after.size());
  for (const unsigned body : recipe.bodies)
    recipe.gradings[body].check_size(n_cells_after[body]);
  if (recipe.gradings[0].refines_faults_as_a_whole)
    flag_faults_as_a_whole(recipe, ranks, forest);
  return ranks.any(has_flagged);
}

/// The round-off in a new vertex depends on which coarse cells a rank has. Checkpoints know a node
/// by the bits of its position, so those must be the same on any number of ranks.
template <int dim>
void copy_vertices(const Forest<dim> &forest, const Communicator &ranks,
                   dealii::Triangulation<dim> &target) {
  using Vertices = std::array<Point, 1U << dim>;
  const auto key_of = [](const auto &cell) {
    return std::hash<std::string>()(cell->id().to_string());
  };
  std::vector<std::pair<std::uint64_t, Vertices>> owned;
  for (const auto &cell : owned_cells(forest))
    std::copy_n(corners_of(cell).begin(), 1U << dim,
                owned.emplace_back(key_of(cell), Vertices()).second.begin());
  Directory<Vertices> directory(ranks);
  directory.file(owned);

  std::vector<typename dealii::Triangulation<dim>::active_cell_iterator> cells;
  std::vector<std::uint64_t> keys;
  for (const auto &cell : target.active_cell_iterators())
    if (!cell->is_artificial()) {
      cells.push_back(cell);
      keys.push_back(key_of(cell));
    }
  const auto found = directory.look_up(keys);
  for (std::size_t c = 0; c < cells.size(); ++c) {
    const Vertices &vertices = found.find(keys[c])->second;
    for (const unsigned v : cells[c]->vertex_indices())
      cells[c]->vertex(v) = to_deal_ii<dim>(vertices[v]);
  }
}

template <int dim>
std::shared_ptr<dealii::parallel::TriangulationBase<dim>>
repartitioned(const Forest<dim> &forest, const BoundaryNames &boundaries,
              const Communicator &ranks) {
  std::vector<CellPlace> places;
  for (const auto &cell : owned_cells(forest)) {
    CellPlace &place = places.emplace_back(CellPlace{from_deal_ii(cell->center()), false});
    for (const auto &face : cell->face_iterators())
      if (face->at_boundary() && boundaries.is_fault_side(face->boundary_id()))
        place.has_fault_face = true;
  }
  const std::vector<int> owners = partition_cells(places, ranks);
  dealii::LinearAlgebra::distributed::Vector<double> partition(
      forest.global_active_cell_index_partitioner().lock());
  auto owner = owners.begin();
  for (const auto &cell : owned_cells(forest))
    partition[cell->global_active_cell_index()] = *owner++;

  auto result =
      std::make_shared<dealii::parallel::fullydistributed::Triangulation<dim>>(ranks.handle());
  result->create_triangulation(
      dealii::TriangulationDescription::Utilities::create_description_from_triangulation(
          forest, partition));
  copy_vertices<dim>(forest, ranks, *result);
  return result;
}

} // namespace

template <int dim>
Mesh<dim> Mesh<dim>::of_hypercubes(const MeshRecipe &recipe, const Communicator &ranks) {
  const auto forest = std::make_shared<Forest<dim>>(ranks.handle());
  create_coarse_cells(recipe, *forest);
  for (unsigned pass = 1; flag_cells(recipe, ranks, *forest); ++pass) {
    recipe.gradings[0].check_depth(pass);
    forest->execute_coarsening_and_refinement();
  }
  forest->refine_global(recipe.gradings[0].n_global_refinements);
  if (ranks.size() == 1)
    return {forest, forest, {}};
  return {repartitioned(*forest, recipe.boundaries, ranks), forest, {}};
}

template Mesh<2> Mesh<2>::of_hypercubes(const MeshRecipe &, const Communicator &);
template Mesh<3> Mesh<3>::of_hypercubes(const MeshRecipe &, const Communicator &);

} // namespace faultnet
