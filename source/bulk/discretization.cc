#include "bulk/discretization.h"

#include "bulk/curved_mapping.h"
#include "mesh/points.h"

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/lac/la_parallel_vector.h>

namespace faultnet {

template <int dim>
std::unique_ptr<dealii::FiniteElement<dim>> make_scalar_element(const Mesh<dim> &mesh,
                                                                unsigned degree) {
  if (mesh.forest)
    return std::make_unique<dealii::FE_Q<dim>>(degree);
  return std::make_unique<dealii::FE_SimplexP<dim>>(degree);
}

template <int dim>
void make_hanging_node_constraints(const dealii::DoFHandler<dim> &dof_handler,
                                   dealii::AffineConstraints<double> &constraints) {
#if DEAL_II_VERSION_GTE(9, 6, 0)
  constraints.reinit(dof_handler.locally_owned_dofs(),
                     dealii::DoFTools::extract_locally_relevant_dofs(dof_handler));
#else
  constraints.reinit(dealii::DoFTools::extract_locally_relevant_dofs(dof_handler));
#endif
  if (dof_handler.get_fe().reference_cell().is_hyper_cube())
    dealii::DoFTools::make_hanging_node_constraints(dof_handler, constraints);
  constraints.close();
}

template <int dim>
Discretization<dim>::Discretization(Mesh<dim> triangulated, const BoundaryNames &boundaries,
                                    unsigned degree, unsigned n_components,
                                    const Communicator &ranks)
    : mesh(std::move(triangulated)), fe(*make_scalar_element(mesh, degree), n_components),
      scalar_fe(fe.base_element(0)),
      curved_mapping(mesh.is_curved ? make_curved_mapping(mesh) : nullptr),
      mapping(curved_mapping ? *curved_mapping
                             : fe.reference_cell().template get_default_linear_mapping<dim, dim>()),
      dof_handler(*mesh.triangulation), ranks(ranks) {
  dof_handler.distribute_dofs(fe);
  relevant_dofs = dealii::DoFTools::extract_locally_relevant_dofs(dof_handler);
  faultnet::make_hanging_node_constraints(dof_handler, hanging_nodes);
  for (const Cell &cell : dof_handler.active_cell_iterators())
    for (const unsigned face : cell->face_indices())
      if (!cell->is_artificial() && cell->face(face)->at_boundary())
        boundary_faces.emplace(cell->face(face)->boundary_id(), Face(cell, face));
  find_support_points();
  if (dim == 3 && degree == 2 && !mesh.forest)
    find_bezier_edges(boundaries);
}

template <int dim>
void Discretization<dim>::get_first_dofs(const Cell &cell, std::vector<Dof> &dofs) const {
  thread_local std::vector<Dof> all;
  all.resize(fe.n_dofs_per_cell());
  cell->get_dof_indices(all);
  dofs.resize(scalar_fe.n_dofs_per_cell());
  for (unsigned i = 0; i < dofs.size(); ++i)
    dofs[i] = all[fe.component_to_system_index(0, i)];
}

template <int dim>
void Discretization<dim>::find_support_points() {
  constexpr double unset = std::numeric_limits<double>::infinity();
  positions.assign(relevant_dofs.n_elements(), {unset, 0, 0});
  const dealii::IndexSet &owned = dof_handler.locally_owned_dofs();
  // The body and the centre of the first of each one's cells, in an order that all ranks share.
  std::vector<std::pair<unsigned, Point>> homes(owned.n_elements(), {~0U, {}});
  double n_owned_vertices = 0;
  std::vector<Dof> dofs;
  for (const Cell &cell : dof_handler.active_cell_iterators()) {
    if (cell->is_artificial())
      continue;
    get_first_dofs(cell, dofs);
    const std::pair<unsigned, Point> here(cell->material_id(), centre(corners_of(cell)));
    for (unsigned i = 0; i < dofs.size(); ++i) {
      const bool is_vertex = i < cell->n_vertices();
      Point &position = positions[relevant_dofs.index_within_set(dofs[i])];
      if (owned.is_element(dofs[i])) {
        n_owned_vertices += is_vertex && position[0] == unset ? 1 : 0;
        auto &home = homes[owned.index_within_set(dofs[i])];
        home = std::min(home, here);
      }
      // Neighbours round differently. Taking the least makes their order irrelevant.
      position =
          std::min(position, from_deal_ii(is_vertex ? cell->vertex(i)
                                                    : mapping.transform_unit_to_real_cell(
                                                          cell, scalar_fe.unit_support_point(i))));
    }
  }
  for (const Dof dof : owned)
    if (const auto &[body, inside] = homes[owned.index_within_set(dof)];
        body != ~0U && !hanging_nodes.is_constrained(dof))
      owned_nodes[body].emplace_back(dof, inside);
  n_vertices = static_cast<std::size_t>(ranks.sum(n_owned_vertices));
}

template <int dim>
void Discretization<dim>::find_bezier_edges(const BoundaryNames &boundaries) {
  for (const auto &[id, at] : boundary_faces) {
    const auto face = at.first->face(at.second);
    for (unsigned e = 0; boundaries.is_fault_side(id) && e < face->n_lines(); ++e)
      if constexpr (dim == 3) {
        const auto edge = face->line(e);
        bezier_edges[edge->dof_index(0)] = {edge->vertex_dof_index(0, 0),
                                            edge->vertex_dof_index(1, 0)};
      }
  }
}

template <int dim>
std::vector<typename Discretization<dim>::Face>
Discretization<dim>::faces_with(const std::vector<unsigned> &ids, bool with_ghosts) const {
  std::vector<Face> faces;
  for (const unsigned id : ids)
    for (auto [entry, end] = boundary_faces.equal_range(id); entry != end; ++entry)
      if (with_ghosts || entry->second.first->is_locally_owned())
        faces.push_back(entry->second);
  return faces;
}

template <int dim>
std::vector<typename Discretization<dim>::Node> Discretization<dim>::nodes_in(unsigned body) const {
  std::vector<Node> result;
  if (const auto found = owned_nodes.find(body); found != owned_nodes.end())
    for (const auto &[dof, inside] : found->second)
      result.push_back({position_of(dof), inside});
  return result;
}

template <int dim>
Point Discretization<dim>::centre_of(const Cell &cell) const {
  if (!curved_mapping)
    return centre(corners_of(cell));
  return from_deal_ii(
      mapping.transform_unit_to_real_cell(cell, cell->reference_cell().template barycenter<dim>()));
}

template <int dim>
void Discretization<dim>::number_nodes(const std::vector<int> &first_nodes) {
  dealii::LinearAlgebra::distributed::Vector<double> numbers(dof_handler.locally_owned_dofs(),
                                                             relevant_dofs, ranks.handle());
  numbers = -1;
  for (const auto &[body, dofs] : owned_nodes)
    for (std::size_t i = 0; i < dofs.size(); ++i)
      numbers(dofs[i].first) = static_cast<double>(first_nodes[body] + i);
  numbers.update_ghost_values();
  nodes.reserve(relevant_dofs.n_elements());
  for (const Dof dof : relevant_dofs)
    nodes.push_back(static_cast<int>(std::as_const(numbers)(dof)));
}

template <int dim>
void Discretization<dim>::expand(Dof dof, Rows &rows) const {
  if (const int node = node_of(dof); node < 0) {
    Assert(hanging_nodes.is_constrained(dof),
           dealii::ExcMessage("Only the first component of a node can be expanded."));
    for (const auto &[parent, weight] : *hanging_nodes.get_constraint_entries(dof))
      rows.add(node_of(parent), weight);
  } else if (const auto edge = bezier_edges.find(dof); edge != bezier_edges.end()) {
    rows.add(node, 0.5);
    for (const Dof end : edge->second)
      rows.add(node_of(end), 0.25);
  } else {
    rows.add(node, 1);
  }
  rows.end_row();
}

template class Discretization<2>;
template class Discretization<3>;
template std::unique_ptr<dealii::FiniteElement<2>> make_scalar_element(const Mesh<2> &, unsigned);
template std::unique_ptr<dealii::FiniteElement<3>> make_scalar_element(const Mesh<3> &, unsigned);
template void make_hanging_node_constraints(const dealii::DoFHandler<2> &,
                                            dealii::AffineConstraints<double> &);
template void make_hanging_node_constraints(const dealii::DoFHandler<3> &,
                                            dealii::AffineConstraints<double> &);

} // namespace faultnet
