#include "bulk/level_transfers.h"

#include "base/directory.h"
#include "bulk/discretization.h"

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/sparsity_tools.h>
#include <deal.II/multigrid/mg_transfer_global_coarsening.h>

namespace faultnet {
namespace {

namespace coarsening = dealii::MGTransferGlobalCoarseningTools;
using LevelVector = dealii::LinearAlgebra::distributed::Vector<double>;
using Transfers = std::vector<std::vector<Interpolation>>;

/// The scalar space of one level.
template <int dim>
struct Level {
  Level(const dealii::Triangulation<dim> &triangulation, const dealii::FiniteElement<dim> &fe,
        const Communicator &ranks)
      : dof_handler(triangulation) {
    dof_handler.distribute_dofs(fe);
    faultnet::make_hanging_node_constraints(dof_handler, hanging_nodes);
    nodes.reinit(dof_handler.locally_owned_dofs(), ranks.handle());
  }

  dealii::DoFHandler<dim> dof_handler;
  dealii::AffineConstraints<double> hanging_nodes;
  /// For each degree of freedom that does not hang, its node on the finest level.
  LevelVector nodes;
};

template <int dim>
void copy_nodes(const Discretization<dim> &space, Level<dim> &finest) {
  std::vector<dealii::types::global_dof_index> dofs;
  std::vector<dealii::types::global_dof_index> scalar_dofs(space.scalar_fe.n_dofs_per_cell());
  for (const auto &cell : space.owned_cells()) {
    space.get_first_dofs(cell, dofs);
    typename Discretization<dim>::Cell(&cell->get_triangulation(), cell->level(), cell->index(),
                                       &finest.dof_handler)
        ->get_dof_indices(scalar_dofs);
    for (std::size_t i = 0; i < dofs.size(); ++i)
      if (finest.nodes.in_local_range(scalar_dofs[i]))
        finest.nodes(scalar_dofs[i]) = space.node_of(dofs[i]);
  }
}

/// Colours from 1 on, such that no cell depends on two degrees of freedom of the same colour. A
/// degree of freedom waits for its neighbours on earlier ranks. Hanging ones keep the colour 0.
template <int dim>
LevelVector colours_of(const Level<dim> &level, const Communicator &ranks) {
  const dealii::IndexSet &owned = level.dof_handler.locally_owned_dofs();
  const dealii::IndexSet relevant =
      dealii::DoFTools::extract_locally_relevant_dofs(level.dof_handler);
  dealii::DynamicSparsityPattern graph(relevant);
  dealii::DoFTools::make_sparsity_pattern(level.dof_handler, graph, level.hanging_nodes, false);
  dealii::SparsityTools::distribute_sparsity_pattern(graph, owned, ranks.handle(), relevant);
  LevelVector colours(owned, graph.nonempty_cols(), ranks.handle());
  std::vector<bool> is_taken;
  for (bool is_waiting = true; ranks.any(is_waiting);) {
    colours.update_ghost_values();
    is_waiting = false;
    for (const auto dof : owned) {
      if (std::as_const(colours)(dof) > 0 || level.hanging_nodes.is_constrained(dof))
        continue;
      is_taken.assign(graph.row_length(dof) + 1, false);
      bool waits = false;
      for (unsigned k = 0; k < graph.row_length(dof); ++k) {
        const auto other = graph.column_number(dof, k);
        const auto colour = static_cast<std::size_t>(std::as_const(colours)(other));
        waits = waits || (colour == 0 && other < dof && !owned.is_element(other));
        is_taken[colour < is_taken.size() ? colour : 0] = true;
      }
      if (!waits)
        colours(dof) = static_cast<double>(std::find(is_taken.begin() + 1, is_taken.end(), false) -
                                           is_taken.begin());
      is_waiting = is_waiting || waits;
    }
  }
  return colours;
}

/// Reads the entries off deal.II's transfer, which has no matrix, and sets the coarse nodes. The
/// Galerkin product and the mortar basis need entries. Coarse functions of one colour do not
/// overlap, so one prolongation gives all their weights, and a second one tells whose they are
/// (Curtis, Powell and Reid 1974).
template <int dim>
std::vector<Interpolation> probe_transfer(const Level<dim> &fine, Level<dim> &coarse,
                                          const Communicator &ranks) {
  dealii::MGTwoLevelTransfer<dim, LevelVector> transfer;
  transfer.reinit(fine.dof_handler, coarse.dof_handler, fine.hanging_nodes, coarse.hanging_nodes);
  const LevelVector colours = colours_of(coarse, ranks);
  const auto n_colours = static_cast<std::size_t>(colours.linfty_norm());
  LevelVector source(coarse.nodes);
  LevelVector result(fine.nodes);
  const auto prolongate = [&](std::size_t colour, bool times_node) {
    for (unsigned i = 0; i < source.locally_owned_size(); ++i)
      source.local_element(i) = colours.local_element(i) != static_cast<double>(colour + 1) ? 0
                                : times_node ? coarse.nodes.local_element(i)
                                             : 1;
    result = 0;
    transfer.prolongate_and_add(result, source);
  };

  constexpr double round_off = 1e-9;
  std::vector<std::vector<std::pair<unsigned, double>>> weights(n_colours);
  LevelVector shared_nodes(fine.nodes);
  shared_nodes = 0;
  for (std::size_t colour = 0; colour < n_colours; ++colour) {
    prolongate(colour, false);
    for (unsigned i = 0; i < result.locally_owned_size(); ++i)
      if (const double weight = result.local_element(i); std::abs(weight - 1) < round_off)
        shared_nodes.local_element(i) = fine.nodes.local_element(i);
      else if (std::abs(weight) > round_off)
        weights[colour].emplace_back(i, weight);
  }
  transfer.restrict_and_add(coarse.nodes, shared_nodes);
  for (double &node : coarse.nodes)
    node = std::round(node);

  std::vector<Interpolation> entries;
  for (std::size_t colour = 0; colour < n_colours; ++colour) {
    prolongate(colour, true);
    for (const auto &[i, weight] : weights[colour])
      entries.push_back({static_cast<int>(fine.nodes.local_element(i)),
                         static_cast<int>(std::lround(result.local_element(i) / weight)), weight});
  }
  return entries;
}

/// deal.II does not know how simplices were refined. The parts are aligned at their finest levels,
/// where their cells are of a size.
template <int dim>
void add_simplex_transfers(const Bodies &bodies, const Discretization<dim> &space,
                           Transfers &transfers) {
  const VertexOrigins &origins = space.mesh.origins;
  std::vector<double> n_levels(bodies.list.size());
  std::vector<std::uint64_t> parents;
  for (const auto &[key, origin] : origins) {
    n_levels[origin.part] = std::max<double>(n_levels[origin.part], origin.level);
    parents.insert(parents.end(), origin.parents.begin(), origin.parents.end());
  }
  bodies.ranks().max(n_levels.data(), n_levels.size());

  std::unordered_map<std::uint64_t, int> owned;
  for (const auto &cell : space.owned_cells())
    for (const unsigned v : cell->vertex_indices())
      if (const int node = space.node_of(cell->vertex_dof_index(v, 0)); bodies.nodes.owns(node))
        owned[space.mesh.vertex_keys[cell->vertex_index(v)]] = node;
  Directory<int> directory(bodies.ranks());
  directory.file(owned);
  const Directory<int>::Entries numbers = directory.look_up(parents);

  const std::size_t first = transfers.size();
  transfers.resize(first +
                   static_cast<std::size_t>(*std::max_element(n_levels.begin(), n_levels.end())));
  for (const auto &[key, origin] : origins)
    if (const auto node = owned.find(key); node != owned.end())
      for (const std::uint64_t parent : origin.parents)
        transfers[first + static_cast<std::size_t>(n_levels[origin.part]) - origin.level].push_back(
            {node->second, numbers.find(parent)->second, 0.5});
}

template <int dim>
Transfers transfers_of(const Bodies &bodies, const Discretization<dim> &space) {
  const Mesh<dim> &mesh = space.mesh;
  const auto triangulations =
      mesh.forest ? coarsening::create_geometric_coarsening_sequence(*mesh.forest)
                  : std::vector<std::shared_ptr<const dealii::Triangulation<dim>>>(1);
  auto fine = std::make_unique<Level<dim>>(*mesh.triangulation, space.scalar_fe, bodies.ranks());
  copy_nodes(space, *fine);
  Transfers transfers;
  const auto add_level = [&](const dealii::Triangulation<dim> &triangulation, unsigned degree) {
    auto coarse = std::make_unique<Level<dim>>(triangulation, *make_scalar_element(mesh, degree),
                                               bodies.ranks());
    transfers.push_back(probe_transfer(*fine, *coarse, bodies.ranks()));
    fine = std::move(coarse);
  };
  // Halving the degree keeps the Gauss-Lobatto points nested.
  const std::vector<unsigned> degrees = coarsening::create_polynomial_coarsening_sequence(
      bodies.degree, coarsening::PolynomialCoarseningSequenceType::bisect);
  for (std::size_t k = degrees.size() - 1; k-- > 0;)
    add_level(*mesh.triangulation, degrees[k]);
  for (std::size_t k = triangulations.size() - 1; k-- > 0;)
    add_level(*triangulations[k], 1);
  if (!mesh.forest)
    add_simplex_transfers(bodies, space, transfers);
  return transfers;
}

} // namespace

Transfers level_transfers(const Bodies &bodies) {
  Transfers all;
  bodies.for_each_discretization([&](const auto &space) {
    const Transfers transfers = transfers_of(bodies, space);
    all.resize(std::max(all.size(), transfers.size()));
    for (std::size_t k = 0; k < transfers.size(); ++k)
      all[k].insert(all[k].end(), transfers[k].begin(), transfers[k].end());
  });
  return all;
}

} // namespace faultnet
