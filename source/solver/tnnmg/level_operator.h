#pragma once

#include "algebra/matrix.h"

namespace faultnet {

/// The matrix of one multigrid level, as a sum, so that a large part need not be copied when a
/// small one changes. Vectors that it sweeps over have padded_size() entries, the padding zero.
class LevelOperator {
public:
  /// The parts must consist of full blocks.
  LevelOperator(std::vector<Matrix> matrices, int block_size);

  const Layout &layout() const { return parts[0].range(); }
  std::size_t padded_size() const { return n_padded; }

  /// One row of the parts' sum times x, within this rank.
  double local_row(int i, const double *x) const {
    double sum = 0;
    for (const Matrix &part : parts)
      sum += part.rows().dot(i, x);
    return sum;
  }

  /// b less what other ranks' entries of x contribute. Valid until the next call.
  const double *local_right_side(const double *b, const double *x) const;

  /// The parts and the Hessian, on the unknowns that are not truncated.
  void apply(const double *x, double *y) const;

  /// A Gauss-Seidel sweep within this rank, for a local right side. A shift of the diagonal where
  /// other ranks couple keeps it convergent.
  void sweep(const double *b, double *x, bool is_forward) const;

  /// A bound on the largest eigenvalue of the diagonal block from row `first` on.
  double block_bound(int first) const;

  /// Takes up a change of the three vectors below.
  void update();

  /// 0 for truncated unknowns, else 1.
  Vector mask;
  /// The friction Hessian's diagonal and, in three dimensions, its coupling of tangents.
  Vector hessian;
  Vector coupling;
  std::vector<Matrix> parts;

private:
  double hessian_row(int i, const double *x) const;

  template <int n>
  void sweep_blocks(const double *b, double *x, bool is_forward) const;

  int size;
  std::size_t n_padded = 0;
  /// By row: the diagonal block's entries, the shift for other ranks, and the smoother's factor.
  Vector diagonal_blocks, remote, factors;
  mutable Vector right_side;
};

} // namespace faultnet
