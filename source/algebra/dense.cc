#include "algebra/dense.h"

// The Fortran names, since deal.II also links GSL, whose slow CBLAS would take the C names.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" {
using Flag = const char *;
using Size = const int *;
using In = const double *;
void dgemv_(Flag, Size, Size, In, In, Size, In, Size, In, double *, Size);
void dtrsv_(Flag, Flag, Flag, Size, In, Size, double *, Size);
void dsyrk_(Flag, Flag, Size, Size, In, In, Size, In, double *, Size);
void dpotrf_(Flag, Size, double *, Size, int *);
}
// NOLINTEND(readability-identifier-naming)

namespace faultnet {
namespace {

const int stride = 1;
const double one = 1;

} // namespace

void DenseMatrix::apply_add(double factor, const double *x, double *y) const {
  if (!entries.empty())
    dgemv_("N", &height, &width, &factor, column(0), &height, x, &stride, &one, y, &stride);
}

DenseMatrix DenseMatrix::times_own_transpose() const {
  DenseMatrix product(height, height);
  if (!entries.empty())
    dsyrk_("L", "N", &height, &width, &one, column(0), &height, &one, product.column(0), &height);
  for (int j = 0; j < height; ++j)
    for (int i = 0; i < j; ++i)
      product(i, j) = product(j, i);
  return product;
}

void DenseMatrix::factorize() {
  int status = 0;
  if (!entries.empty())
    dpotrf_("L", &height, column(0), &height, &status);
  if (status != 0)
    throw NotPositiveDefinite();
}

void DenseMatrix::solve(double *x) const {
  for (const char *transposed : {"N", "T"})
    if (!entries.empty())
      dtrsv_("L", transposed, "N", &height, column(0), &height, x, &stride);
}

} // namespace faultnet
