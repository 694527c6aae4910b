#include "algebra/dense_view.h"

#include <cmath>
#include <mutex>

// NOLINTBEGIN(readability-identifier-naming)
extern "C" {
using Flag = const char *;
using Size = const int *;
using In = const double *;
using Out = double *;
void dtrtri_(Flag, Flag, Size, Out, Size, int *);
void dgeqrf_(Size, Size, Out, Size, Out, Out, Size, int *);
void dorgqr_(Size, Size, Size, Out, Size, In, Out, Size, int *);
void dgesvd_(Flag, Flag, Size, Size, Out, Size, Out, Out, Size, Out, Size, Out, Size, int *);
}
// NOLINTEND(readability-identifier-naming)

namespace faultnet {
namespace {

/// Not every LAPACK can be called by two threads at once, and none says so.
std::mutex lapack;

/// A triangle is multiplied in strips of so many rows, each as far as the diagonal.
constexpr std::size_t strip_height = 96;

/// Returns the entries, and leaves zeros.
DenseMatrix take(DenseView entries) {
  DenseMatrix copy(entries.height, entries.width);
  for (int j = 0; j < entries.width && entries.height > 0; ++j)
    std::swap_ranges(copy.column(j), copy.column(j + 1), &entries(0, j));
  return copy;
}

template <typename Work>
void for_each_strip(const DenseMatrix &triangle, const Work &work) {
  const std::size_t n = triangle.n_rows();
  for (std::size_t first = 0; first < n; first += strip_height) {
    const Span rows{first, std::min(n, first + strip_height)};
    work(rows, Span{0, rows.end}, ConstDenseView(triangle).rows(rows).columns({0, rows.end}));
  }
}

/// Enough for LAPACK's blocked algorithms.
int workspace_for(const DenseMatrix &matrix) {
  return matrix.n_rows() + matrix.n_columns() * (matrix.n_columns() + 96);
}

} // namespace

InverseFactor::InverseFactor(DenseMatrix matrix) : inverse(std::move(matrix)) {
  const int n = inverse.n_rows();
  for (int j = 0; j < n; ++j)
    std::fill_n(inverse.column(j), j, 0.);
  const std::lock_guard lock(lapack);
  inverse.factorize();
  int status = 0;
  if (n > 0)
    dtrtri_("L", "N", &n, inverse.column(0), &n, &status);
}

void InverseFactor::divide_from_left(DenseView target) const {
  const DenseMatrix old = take(target);
  for_each_strip(inverse, [&](Span rows, Span columns, ConstDenseView strip) {
    add_product(1, strip, ConstDenseView(old).rows(columns), Transposed::neither,
                target.rows(rows));
  });
}

void InverseFactor::divide_from_right(DenseView target) const {
  const DenseMatrix old = take(target);
  for_each_strip(inverse, [&](Span rows, Span columns, ConstDenseView strip) {
    add_product(1, ConstDenseView(old).columns(columns), strip, Transposed::right,
                target.columns(rows));
  });
}

std::vector<double> orthonormalize(DenseMatrix &columns) {
  const int height = columns.n_rows();
  const int width = columns.n_columns();
  const int n_work = workspace_for(columns);
  std::vector<double> reflectors(width);
  std::vector<double> work(n_work);
  int status = 0;
  const std::lock_guard lock(lapack);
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
  const std::lock_guard lock(lapack);
  dgesvd_("O", "S", &height, &width, tall.column(0), &height, values.data(), nullptr, &height,
          right_transposed.column(0), &width, work.data(), &n_work, &status);
  if (status != 0)
    throw std::runtime_error("A singular value decomposition did not converge.");
}

} // namespace faultnet
