#pragma once

#include <stdexcept>
#include <vector>

namespace faultnet {

struct NotPositiveDefinite : std::runtime_error {
  NotPositiveDefinite() : std::runtime_error("A matrix of the model is singular.") {}
};

/// A column-major matrix on BLAS and LAPACK, which choose their kernels for the CPU at run time.
class DenseMatrix {
public:
  DenseMatrix() = default;
  DenseMatrix(int n_rows, int n_columns)
      : height(n_rows), width(n_columns), entries(static_cast<std::size_t>(n_rows) * n_columns) {}

  int n_rows() const { return height; }
  int n_columns() const { return width; }
  std::size_t memory() const { return entries.size() * sizeof(double); }

  double *column(int j) { return entries.data() + static_cast<std::size_t>(j) * height; }
  const double *column(int j) const {
    return entries.data() + static_cast<std::size_t>(j) * height;
  }
  double &operator()(int i, int j) { return column(j)[i]; }
  double operator()(int i, int j) const { return column(j)[i]; }

  /// y += factor A x.
  void apply_add(double factor, const double *x, double *y) const;

  DenseMatrix times_own_transpose() const;

  /// Replaces the lower triangle by its Cholesky factor L. Throws NotPositiveDefinite.
  void factorize();

  /// Replaces x by (L L^T)^-1 x.
  void solve(double *x) const;

private:
  int height = 0;
  int width = 0;
  std::vector<double> entries;
};

} // namespace faultnet
