#pragma once

#include "algebra/dense.h"
#include "base/span.h"

#include <utility>

namespace faultnet {

/// Some rows and columns of a DenseMatrix, to be worked on in place. Unlike the members of
/// DenseMatrix, the functions below may be called on several threads at once.
template <typename Number>
struct MatrixView {
  template <typename Dense, typename = decltype(std::declval<Dense>().n_rows())>
  MatrixView(Dense &matrix)
      : first(matrix.column(0)), height(matrix.n_rows()), width(matrix.n_columns()),
        stride(std::max(height, 1)) {}
  MatrixView(Number *first, int height, int width, int stride)
      : first(first), height(height), width(width), stride(stride) {}

  MatrixView rows(Span span) const {
    return {first + span.first, static_cast<int>(span.size()), width, stride};
  }
  MatrixView columns(Span span) const {
    return {first + span.first * stride, height, static_cast<int>(span.size()), stride};
  }
  MatrixView<const Number> read_only() const { return {first, height, width, stride}; }
  Number &operator()(std::size_t i, std::size_t j) const { return first[j * stride + i]; }

  Number *first;
  int height, width, stride;
};

using DenseView = MatrixView<double>;
using ConstDenseView = MatrixView<const double>;

/// Which factor of a product is transposed.
enum class Transposed { neither, left, right };

/// target += factor left right.
void add_product(double factor, ConstDenseView left, ConstDenseView right, Transposed transposed,
                 DenseView target);

/// The Cholesky factor L of a matrix, kept as its inverse, so that all that follows is products.
class InverseFactor {
public:
  /// Only the lower triangle is read. Throws NotPositiveDefinite.
  explicit InverseFactor(DenseMatrix matrix);

  /// The square of L's diagonal entry.
  double pivot(int i) const { return 1 / (inverse(i, i) * inverse(i, i)); }

  /// Replace `target` by L^-1 times it, and by it times L^-T.
  void divide_from_left(DenseView target) const;
  void divide_from_right(DenseView target) const;

private:
  DenseMatrix inverse;
};

/// Replaces the columns of a tall matrix by an orthonormal basis of theirs. Returns each one's
/// distance from the span of those before it.
std::vector<double> orthonormalize(DenseMatrix &columns);

/// The singular value decomposition of a tall matrix, which becomes its left vectors. The values
/// fall.
struct SingularValues {
  explicit SingularValues(DenseMatrix &tall);

  std::vector<double> values;
  DenseMatrix right_transposed;
};

} // namespace faultnet
