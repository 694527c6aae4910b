#pragma once

#include "algebra/layout.h"

#include <array>
#include <cstdint>

namespace faultnet {

/// The cells that are worked on side by side, one in each lane of the widest vectors.
constexpr unsigned batch_size = 8;

/// One number for each cell of a batch.
struct alignas(64) Pack {
  std::array<double, batch_size> lanes{};
};

/// The place of entry (i, j) of a symmetric tensor: the diagonal first, then xy, xz and yz.
constexpr unsigned symmetric_index(unsigned dimension, unsigned i, unsigned j) {
  return i == j ? i : dimension + i + j - 1;
}

/// The finite element on the unit cell, with its quadrature.
struct UnitCell {
  unsigned dimension;
  unsigned n_components;
  unsigned degree;
  /// The points of a hypercube are its nodes, and both are numbered row by row.
  bool is_hypercube;
  unsigned n_shapes;
  /// By point.
  Vector weights{};
  /// On a hypercube those of the polynomials of one variable, by point and polynomial. On a simplex
  /// the gradients, by point, shape function and axis.
  Vector derivatives{};
  /// The filter's matrices: for the shortest waves, and for those that growing cells would send
  /// back. A hypercube has them for a line of nodes, and a simplex has the first for all its nodes.
  /// Both are empty at degree 1.
  Vector shortest_waves{}, short_waves{};
  /// On a hypercube, the first is this vector's product with itself.
  Vector shortest_wave{};
  /// The share of each line of nodes along one axis in a hypercube's volume.
  Vector line_weights{};

  unsigned n_points() const { return weights.size(); }
};

/// Cells of one kind, with all that their forces depend on. Spare lanes have no stiffness.
struct CellBatch {
  enum class Shape : char {
    /// Boxes along the axes, of a uniform material.
    aligned,
    /// Parallelepipeds or straight simplices, of a uniform material.
    affine,
    general
  };

  /// The packs of `coefficients` for one point.
  static constexpr unsigned n_coefficients(unsigned dimension) { return dimension * dimension + 2; }

  /// The packs of `memory` for one point in an absorbing layer.
  static constexpr unsigned n_layer_memories(unsigned dimension, unsigned n_components) {
    const unsigned n_stresses = n_components == 1 ? dimension : dimension * (dimension + 1) / 2;
    return n_components * dimension + (dimension - 1) * n_stresses;
  }

  bool is_in_layer() const { return !absorption.empty(); }

  /// Whether the cells take energy that the budget must account for.
  bool is_lossy() const { return !memory.empty(); }

  Shape shape;
  bool is_viscous;
  /// Whether any of them has a `growth`.
  bool grows = false;
  Pack viscous_time{};
  /// By axis of a hypercube, the factor of the filter: a density times a speed times an area.
  std::array<Pack, 3> filter{};
  /// The further factor of UnitCell::short_waves.
  Pack growth{};
  /// By shape function and lane, the first unknown of the node.
  std::vector<int> dofs{};
  /// The inverse Jacobian row by row, then lambda and mu times its determinant's inverse. They are
  /// given once, or for each point if the shape is general.
  std::vector<Pack> coefficients{};
  /// By point, the symmetric tensor of an absorbing layer.
  std::vector<Pack> absorption{};
  /// The last force by component and shape function, and then the layer's memory by point.
  std::vector<Pack> memory{};
  /// The stretches of unknowns that no batch before this one adds a force to, and so it must clear.
  std::vector<std::pair<int, int>> fresh_dofs{};
  /// An unknown in each cache line that it needs, and that the batch before it does not.
  std::vector<int> new_lines{};
  /// Of the cells that the lanes have. They are the same on any number of ranks.
  std::vector<std::uint64_t> keys{};
};

} // namespace faultnet
