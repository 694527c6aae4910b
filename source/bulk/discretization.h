#pragma once

#include "algebra/rows.h"
#include "mesh/mesh.h"

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/mapping.h>
#include <deal.II/grid/filtered_iterator.h>
#include <deal.II/lac/affine_constraints.h>

namespace faultnet {

/// The scalar Lagrange element for the cells of a mesh.
template <int dim>
std::unique_ptr<dealii::FiniteElement<dim>> make_scalar_element(const Mesh<dim> &mesh,
                                                                unsigned degree);

/// The constraints of the hanging nodes, closed.
template <int dim>
void make_hanging_node_constraints(const dealii::DoFHandler<dim> &dof_handler,
                                   dealii::AffineConstraints<double> &constraints);

/// The finite element space of the displacement on one triangulation.
///
/// The solvers' vectors are not indexed by its degrees of freedom, but by *nodes*: the support
/// points that do not hang, each with its components side by side. In a graded mesh, that spares
/// the entries of the hanging ones in every vector, factorization and checkpoint.
///
/// On a fault of quadratic tetrahedra, the node of an edge holds a Bezier coefficient instead of a
/// value. The Lagrange function of a corner has no area there, and so could bear no traction.
template <int dim>
class Discretization {
public:
  using Cell = typename dealii::DoFHandler<dim>::active_cell_iterator;
  using Face = std::pair<Cell, unsigned>;
  using Dof = dealii::types::global_dof_index;

  /// Collective.
  Discretization(Mesh<dim> triangulated, const BoundaryNames &boundaries, unsigned degree,
                 unsigned n_components, const Communicator &ranks);

  auto owned_cells() const {
    return dof_handler.active_cell_iterators() | dealii::IteratorFilters::LocallyOwnedCell();
  }

  /// The faces with one of these boundary ids, of owned cells or of ghost cells too.
  std::vector<Face> faces_with(const std::vector<unsigned> &ids, bool with_ghosts = false) const;

  /// One of this rank's nodes, with the same bits on any number of ranks.
  struct Node {
    Point position;
    /// The centre of one of its cells. It tells the copies of a node on a fault apart.
    Point inside;
  };

  /// A node between welded bodies counts for the first of them.
  std::vector<Node> nodes_in(unsigned body) const;

  /// The middle of a cell, curved or not.
  Point centre_of(const Cell &cell) const;

  /// Numbers this rank's nodes in each body from its entry of `first_nodes` on. Collective; the
  /// functions below need it.
  void number_nodes(const std::vector<int> &first_nodes);

  /// For each scalar shape function of a cell, the degree of freedom of the first component.
  void get_first_dofs(const Cell &cell, std::vector<Dof> &dofs) const;

  /// The node of such a degree of freedom, or -1 if it hangs.
  int node_of(Dof dof) const { return nodes[relevant_dofs.index_within_set(dof)]; }
  const Point &position_of(Dof dof) const { return positions[relevant_dofs.index_within_set(dof)]; }

  /// Adds a row with the nodes and weights that give the value of such a degree of freedom.
  void expand(Dof dof, Rows &rows) const;

  Mesh<dim> mesh;
  const dealii::FESystem<dim> fe;
  const dealii::FiniteElement<dim> &scalar_fe;
  /// Null if the cells are straight.
  const std::unique_ptr<const dealii::Mapping<dim>> curved_mapping;
  const dealii::Mapping<dim> &mapping;
  dealii::DoFHandler<dim> dof_handler;
  dealii::IndexSet relevant_dofs;
  dealii::AffineConstraints<double> hanging_nodes;
  /// On all ranks, hanging ones included.
  std::size_t n_vertices = 0;

private:
  void find_support_points();
  void find_bezier_edges(const BoundaryNames &boundaries);

  Communicator ranks;
  std::multimap<unsigned, Face> boundary_faces;
  /// By body, the first degrees of freedom of this rank's nodes, sorted, with their insides.
  std::map<unsigned, std::vector<std::pair<Dof, Point>>> owned_nodes;
  /// By place among the relevant degrees of freedom.
  std::vector<Point> positions;
  std::vector<int> nodes;
  /// The ends of each edge that has a Bezier coefficient.
  std::map<Dof, std::array<Dof, 2>> bezier_edges;
};

} // namespace faultnet
