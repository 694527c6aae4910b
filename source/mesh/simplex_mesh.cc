#include "mesh/mesh.h"

#include "mesh/points.h"

#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/grid/tria_description.h>

#include <unordered_map>

namespace faultnet {
namespace {

/// The vertex of a simplex that lies opposite each face, in deal.II's numbering of both.
template <int dim>
unsigned opposite_vertex(unsigned face) {
  return dim == 2 ? (face + 2) % 3 : 3 - face;
}

template <int dim>
dealii::TriangulationDescription::Description<dim, dim>
describe(const std::vector<NumberedSimplex> &cells, const SplitMesh &coarse,
         const Communicator &ranks) {
  dealii::TriangulationDescription::Description<dim, dim> description;
  description.comm = ranks.handle();
  description.settings = dealii::TriangulationDescription::Settings::default_setting;
  description.smoothing = dealii::Triangulation<dim>::none;
  description.cell_infos.resize(1);
  std::unordered_map<std::uint64_t, unsigned> indices;
  for (const auto &[simplex, number, owner] : cells) {
    dealii::CellData<dim> &cell = description.coarse_cells.emplace_back(0);
    cell.material_id = simplex.body;
    const Corners corners = curved_corners(simplex, coarse);
    for (unsigned v = 0; v <= dim; ++v) {
      const auto [place, is_new] = indices.emplace(simplex.vertices[v].key, indices.size());
      if (is_new)
        description.coarse_cell_vertices.push_back(to_deal_ii<dim>(corners[v]));
      cell.vertices.push_back(place->second);
    }
    description.coarse_cell_index_to_coarse_cell_id.push_back(number);
    auto &info = description.cell_infos[0].emplace_back();
    info.id = dealii::CellId(number, {}).to_binary<dim>();
    info.subdomain_id = info.level_subdomain_id = owner;
    info.manifold_id = dealii::numbers::flat_manifold_id;
    info.manifold_line_ids.fill(info.manifold_id);
    info.manifold_quad_ids.fill(info.manifold_id);
    for (unsigned face = 0; face <= dim; ++face)
      if (const unsigned id = simplex.boundary_ids[opposite_vertex<dim>(face)]; id != 0)
        info.boundary_ids.emplace_back(face, id);
  }
  return description;
}

} // namespace

template <int dim>
Mesh<dim> Mesh<dim>::of_simplices(const MeshRecipe &recipe, const Communicator &ranks) {
  RefinedSimplices fine = refine_simplices(recipe, ranks);
  const std::vector<NumberedSimplex> cells = with_ghosts(std::exchange(fine.cells, {}), ranks);
  const auto triangulation =
      std::make_shared<dealii::parallel::fullydistributed::Triangulation<dim>>(ranks.handle());
  triangulation->create_triangulation(describe<dim>(cells, recipe.coarse, ranks));

  Mesh mesh{triangulation,
            nullptr,
            std::move(fine.origins),
            std::vector<std::uint64_t>(triangulation->n_vertices()),
            {},
            recipe.keeps_curves && !recipe.coarse.middles.empty()};
  for (const auto &cell : triangulation->active_cell_iterators()) {
    if (cell->is_artificial())
      continue;
    const auto number = cell->id().get_coarse_cell_id();
    const Simplex &simplex =
        std::partition_point(cells.begin(), cells.end(), [&](const NumberedSimplex &other) {
          return other.number < number;
        })->simplex;
    for (const unsigned v : cell->vertex_indices())
      mesh.vertex_keys[cell->vertex_index(v)] = simplex.vertices[v].key;
    if (!mesh.is_curved)
      continue;
    if (QuadraticMap map = map_of(simplex, recipe.coarse); map.is_curved())
      mesh.curved_cells.emplace(number, std::move(map));
  }
  return mesh;
}

template Mesh<2> Mesh<2>::of_simplices(const MeshRecipe &, const Communicator &);
template Mesh<3> Mesh<3>::of_simplices(const MeshRecipe &, const Communicator &);

} // namespace faultnet
