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

/// The cells of one part, with vertices that are numbered from the end of `originals` on. That list
/// gets their numbers in the coarse mesh.
template <int dim>
std::vector<dealii::CellData<dim>> cells_of_part(const SplitMesh &coarse, unsigned part,
                                                 VertexList &originals) {
  std::vector<dealii::CellData<dim>> cells;
  std::map<unsigned, unsigned> numbers;
  for (unsigned b = part; b < coarse.bodies.size(); ++b)
    for (std::size_t c = 0; coarse.bodies[b].part == part && c < coarse.bodies[b].cells.size();
         ++c) {
      cells.emplace_back().vertices = coarse.bodies[b].cells[c];
      cells.back().material_id = b;
      for (const unsigned vertex : cells.back().vertices)
        numbers[vertex] = 0;
    }
  for (auto &[original, number] : numbers) {
    number = originals.size();
    originals.push_back(original);
  }
  for (dealii::CellData<dim> &cell : cells)
    for (unsigned &vertex : cell.vertices)
      vertex = numbers[vertex];
  // Part by part, so that the round-off in one's vertices does not depend on the others.
  dealii::GridTools::consistently_order_cells(cells);
  return cells;
}

template <int dim>
void create_coarse_cells(const MeshRecipe &recipe, Forest<dim> &forest) {
  VertexList originals;
  std::vector<dealii::CellData<dim>> cells;
  for (const unsigned b : recipe.bodies)
    if (recipe.coarse.bodies[b].part == b)
      for (const dealii::CellData<dim> &cell : cells_of_part<dim>(recipe.coarse, b, originals))
        cells.push_back(cell);
  std::vector<dealii::Point<dim>> vertices;
  for (const unsigned vertex : originals)
    vertices.push_back(to_deal_ii<dim>(recipe.coarse.vertices[vertex]));
  forest.create_triangulation(vertices, cells, {});

  for (const auto &cell : forest.active_cell_iterators())
    for (const auto &face : cell->face_iterators()) {
      if (!face->at_boundary())
        continue;
      VertexList in_coarse_mesh;
      for (const unsigned v : face->vertex_indices())
        in_coarse_mesh.push_back(originals[face->vertex_index(v)]);
      face->set_boundary_id(recipe.boundaries.id_of(in_coarse_mesh));
    }
}

/// Puts the vertices that refinement has made on the curves of their coarse cells.
template <int dim>
void follow_curves(const Mesh<dim> &mesh, Forest<dim> &forest) {
  if (mesh.curved_cells.empty())
    return;
  std::vector<dealii::Point<dim>> unit_corners;
  for (const unsigned v : dealii::GeometryInfo<dim>::vertex_indices())
    unit_corners.push_back(dealii::GeometryInfo<dim>::unit_cell_vertex(v));
  std::vector<bool> is_set(forest.n_vertices());
  for (const auto &cell : forest.active_cell_iterators()) {
    const std::vector<Point> corners =
        cell->is_artificial() ? std::vector<Point>() : mesh.curved_points(cell->id(), unit_corners);
    // Neighbours round differently. Taking the least makes their order irrelevant.
    for (unsigned v = 0; v < corners.size(); ++v)
      if (!is_set[cell->vertex_index(v)] || corners[v] < from_deal_ii(cell->vertex(v))) {
        cell->vertex(v) = to_deal_ii<dim>(corners[v]);
        is_set[cell->vertex_index(v)] = true;
      }
  }
}

/// A vertex that hangs on a straight cell must lie on it, or a gap would open there.
template <int dim>
void close_gaps(dealii::Triangulation<dim> &triangulation) {
  for (const auto &cell : triangulation.active_cell_iterators()) {
    if (cell->is_artificial())
      continue;
    for (const unsigned l : cell->line_indices())
      if (const auto line = cell->line(l); line->has_children())
        line->child(0)->vertex(1) = (line->vertex(0) + line->vertex(1)) / 2;
    for (const auto &face : cell->face_iterators())
      if (dim == 3 && face->has_children())
        face->child(0)->vertex(3) = face->center();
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
  Mesh mesh{forest, forest, {}, {}, {}, recipe.keeps_curves && !recipe.coarse.middles.empty()};
  // The straight cells too, or their new vertices would take the round-off of their neighbours'.
  for (const auto &cell : forest->active_cell_iterators())
    if (!recipe.coarse.middles.empty())
      mesh.curved_cells.emplace(cell->id().get_coarse_cell_id(),
                                QuadraticMap(corners_of(cell), dim, recipe.coarse.middles));
  for (unsigned pass = 1; flag_cells(recipe, ranks, *forest); ++pass) {
    recipe.gradings[0].check_depth(pass);
    forest->execute_coarsening_and_refinement();
    follow_curves(mesh, *forest);
  }
  forest->refine_global(recipe.gradings[0].n_global_refinements);
  follow_curves(mesh, *forest);
  if (!mesh.curved_cells.empty() && !mesh.is_curved)
    close_gaps<dim>(*forest);
  if (ranks.size() > 1)
    mesh.triangulation = repartitioned(*forest, recipe.boundaries, ranks);
  return mesh;
}

template <int dim>
std::vector<Point>
Mesh<dim>::curved_points(const dealii::CellId &cell,
                         const std::vector<dealii::Point<dim>> &unit_points) const {
  const auto found = curved_cells.find(cell.get_coarse_cell_id());
  if (found == curved_cells.end())
    return {};
  const auto children = cell.get_child_indices();
  std::vector<Point> points;
  for (dealii::Point<dim> unit : unit_points) {
    for (std::size_t level = children.size(); level-- > 0;)
      unit = dealii::GeometryInfo<dim>::child_to_cell_coordinates(unit, children[level]);
    points.push_back(found->second.position(from_deal_ii(unit)));
  }
  return points;
}

template std::vector<Point> Mesh<2>::curved_points(const dealii::CellId &,
                                                   const std::vector<dealii::Point<2>> &) const;
template std::vector<Point> Mesh<3>::curved_points(const dealii::CellId &,
                                                   const std::vector<dealii::Point<3>> &) const;
template Mesh<2> Mesh<2>::of_hypercubes(const MeshRecipe &, const Communicator &);
template Mesh<3> Mesh<3>::of_hypercubes(const MeshRecipe &, const Communicator &);

} // namespace faultnet
