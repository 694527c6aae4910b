#pragma once

#include "algebra/layout.h"
#include "bulk/material.h"
#include "mesh/mesh_recipe.h"
#include "mesh/outer_surface.h"

#include <cstdint>
#include <memory>
#include <utility>

namespace faultnet {

template <int dim>
class Discretization;

struct Body {
  std::string name;
  /// As SplitMesh has them.
  std::vector<std::string> groups;
  Material material;
  /// The body's place among this rank's nodes.
  int first_node = 0;
  int n_nodes = 0;
};

/// The meshed bodies and the numbering of their unknowns: by rank, body, node and component.
/// Checkpoints of quasi-dynamic runs rely on that numbering on one rank.
class Bodies {
public:
  static void declare_parameters(Declarations &top_level);

  /// Refuses a mesh whose matrices, if it is to have any, would not fit the memory. Collective.
  Bodies(const Settings &top_level, const SplitMesh &coarse_mesh, const Communicator &ranks,
         bool is_matrix_free = false);

  const Communicator &ranks() const { return nodes.communicator(); }

  /// Throws an InputError, at the key that makes the mesh large, unless the ranks together have so
  /// much. The message adds a `remedy`, if there is one, to the usual ones. Collective.
  void require_memory(const Settings &top_level, double n_bytes,
                      const std::string &remedy = "") const;

  /// `Body NAME` over `Material`.
  Settings settings_of(const Settings &top_level, std::size_t body) const;

  /// Calls work(discretization) with the dimension as a template parameter. There is one for the
  /// bodies of hypercubes and one for those of simplices, since p4est takes no simplices.
  template <typename Work>
  void for_each_discretization(const Work &work) const {
    for (const auto &discretization : planar)
      work(std::as_const(*discretization));
    for (const auto &discretization : solid)
      work(std::as_const(*discretization));
  }

  unsigned dimension;
  /// Of the displacement: 1 in antiplane shear.
  unsigned n_components;
  unsigned degree;
  std::vector<Body> list;
  BoundaryNames boundaries;
  /// Those that users may name.
  std::vector<std::string> boundary_names;
  Box extent;
  OuterSurface surface;
  /// Whether tetrahedra have been graded, which adds few nodes on each of many levels.
  bool is_bisected = false;
  /// On all ranks. Hanging vertices count.
  std::size_t n_cells = 0;
  std::size_t n_vertices = 0;
  /// About as many as the stiffness matrix will have.
  double n_matrix_entries = 0;

  /// Of this rank's nodes. A key identifies its node on any number of ranks.
  std::vector<Point> positions;
  std::vector<std::uint64_t> keys;
  Layout nodes;
  Layout dofs;

private:
  template <int dim>
  using Discretizations = std::vector<std::shared_ptr<Discretization<dim>>>;

  template <int dim>
  void discretize(const SplitMesh &coarse_mesh, const std::vector<Grading> &gradings,
                  Discretizations<dim> &discretizations);

  Discretizations<2> planar;
  Discretizations<3> solid;
};

} // namespace faultnet
