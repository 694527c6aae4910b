#include "algebra/dense_view.h"

#include <cmath>

// NOLINTBEGIN(readability-identifier-naming)
extern "C" {
using Flag = const char *;
using Size = const int *;
using In = const double *;
using Out = double *;
void dgemm_(Flag, Flag, Size, Size, Size, In, In, Size, In, Size, In, Out, Size);
void dtrsm_(Flag, Flag, Flag, Flag, Size, Size, In, In, Size, Out, Size);
void dgeqrf_(Size, Size, Out, Size, Out, Out, Size, int *);
void dorgqr_(Size, Size, Size, Out, Size, In, Out, Size, int *);
void dgesvd_(Flag, Flag, Size, Size, Out, Size, Out, Out, Size, Out, Size, Out, Size, int *);
}
// NOLINTEND(readability-identifier-naming)

namespace faultnet {
namespace {

const double one = 1;

void divide(const char *side, const char *transposed, const DenseMatrix &lower, DenseView target) {
  const int stride = lower.n_rows();
  if (target.height > 0 && target.width > 0)
    dtrsm_(side, "L", transposed, "N", &target.height, &target.width, &one, lower.column(0),
           &stride, target.first, &target.stride);
}

/// Enough for LAPACK's blocked algorithms.
int workspace_for(const DenseMatrix &matrix) {
  return matrix.n_rows() + matrix.n_columns() * (matrix.n_columns() + 96);
}

} // namespace

void add_product(double factor, ConstDenseView left, ConstDenseView right, Transposed transposed,
                 DenseView target) {
  const int depth = transposed == Transposed::left ? left.height : left.width;
  if (target.height > 0 && target.width > 0 && depth > 0)
    dgemm_(transposed == Transposed::left ? "T" : "N", transposed == Transposed::right ? "T" : "N",
           &target.height, &target.width, &depth, &factor, left.first, &left.stride, right.first,
           &right.stride, &one, target.first, &target.stride);
}

void divide_from_left(const DenseMatrix &lower, DenseView target) {
  divide("L", "N", lower, target);
}

void divide_from_right(const DenseMatrix &lower, DenseView target) {
  divide("R", "T", lower, target);
}

std::vector<double> orthonormalize(DenseMatrix &columns) {
  const int height = columns.n_rows();
  const int width = columns.n_columns();
  const int n_work = workspace_for(columns);
  std::vector<double> reflectors(width);
  std::vector<double> work(n_work);
  int status = 0;
  dgeqrf_(&height, &width, columns.column(0), &height, reflectors.data(), work.data(), &n_work,
          &status);
  std::vector<double> distances(width);
  for (int j = 0; j < width; ++j)
    distances[j] = std::abs(columns(j, j));
  dorgqr_(&height, &width, &width, columns.column(0), &height, reflectors.data(), work.data(),
          &n_work, &status);
  return distances;
}

SingularValues::SingularValues(DenseMatrix &tall)
    : values(tall.n_columns()), right_transposed(tall.n_columns(), tall.n_columns()) {
  const int height = tall.n_rows();
  const int width = tall.n_columns();
  const int n_work = workspace_for(tall);
  std::vector<double> work(n_work);
  int status = 0;
  dgesvd_("O", "S", &height, &width, tall.column(0), &height, values.data(), nullptr, &height,
          right_transposed.column(0), &width, work.data(), &n_work, &status);
  if (status != 0)
    throw std::runtime_error("A singular value decomposition did not converge.");
}

} // namespace faultnet
