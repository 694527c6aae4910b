#pragma once

#include "algebra/symmetric_blocks.h"

namespace faultnet {

/// The matrix of one multigrid level with the friction Hessian, and its Gauss-Seidel sweeps. They
/// run within each rank; a shift of the diagonal where other ranks couple keeps them convergent.
class LevelOperator {
public:
  /// The sum of the terms, which must consist of full blocks. Collective.
  LevelOperator(const Matrix::Terms &terms, int block_size, bool is_single);

  const Layout &layout() const { return remote.range(); }

  /// On the unknowns that are not truncated. Collective.
  void apply(const double *x, double *y) const;

  /// A forward sweep from zero. It turns `b` into the residual, but for other ranks' share in it.
  void sweep_from_zero(double *b, double *x) const;

  /// Subtracts that share. Collective.
  void subtract_remote(const double *x, double *b) const;

  /// Spoils `b`. Collective.
  void sweep_backward(double *b, double *x) const;

  /// What the nodes before it on this rank contribute to a node's rows.
  std::array<double, 3> earlier_share(int first, const double *x) const;

  /// A bound on the largest eigenvalue of the diagonal block from row `first` on.
  double block_bound(int first) const;

  /// Takes up a change of the three vectors below.
  void update();

  /// 0 for truncated unknowns, else 1.
  Vector mask;
  /// The friction Hessian's diagonal and, in three dimensions, its coupling of tangents.
  Vector hessian;
  Vector coupling;
  bool is_single;

private:
  /// The diagonal block from row `first` on, with the Hessian.
  template <int n>
  std::array<std::array<double, n>, n> own_block(int first) const;

  /// Updates a node's unknowns one after the other, and their residual with them.
  template <int n, bool is_forward>
  void relax(int first, std::array<double, n> &residual, std::array<double, n> &values) const;

  int size;
  SymmetricBlocks local;
  /// The entries in other ranks' columns.
  Matrix remote;
  /// By row: the shift for other ranks, and the smoother's factor.
  Vector shifts, factors;
};

} // namespace faultnet
