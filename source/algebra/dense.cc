#include "algebra/dense.h"

// The Fortran names, since deal.II also links GSL, whose slow CBLAS would take the C names.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" {
using Flag = const char *;
using Size = const int *;
using In = const double *;
void dgemv_(Flag, Size, Size, In, In, Size, In, Size, In, double *, Size);
void dsymv_(Flag, Size, In, In, Size, In, Size, In, double *, Size);
void dtrsv_(Flag, Flag, Flag, Size, In, Size, double *, Size);
void dtrsm_(Flag, Flag, Flag, Flag, Size, Size, In, In, Size, double *, Size);
void dsyrk_(Flag, Flag, Size, Size, In, In, Size, In, double *, Size);
void dpotrf_(Flag, Size, double *, Size, int *);
void dpotri_(Flag, Size, double *, Size, int *);
}
// NOLINTEND(readability-identifier-naming)

namespace faultnet {
namespace {

const int stride = 1;
const double one = 1;
const double minus_one = -1;

} // namespace

void DenseMatrix::apply_add(double factor, const double *x, double *y) const {
  if (!entries.empty())
    dgemv_("N", &height, &width, &factor, column(0), &height, x, &stride, &one, y, &stride);
}

void DenseMatrix::apply_transposed_add(double factor, const double *x, double *y) const {
  if (!entries.empty())
    dgemv_("T", &height, &width, &factor, column(0), &height, x, &stride, &one, y, &stride);
}

void DenseMatrix::apply_symmetric_add(double factor, const double *x, double *y) const {
  if (!entries.empty())
    dsymv_("L", &height, &factor, column(0), &height, x, &stride, &one, y, &stride);
}

void DenseMatrix::subtract_gram(const DenseMatrix &z) {
  if (!z.entries.empty())
    dsyrk_("L", "T", &height, &z.height, &minus_one, z.column(0), &z.height, &one, column(0),
           &height);
}

void DenseMatrix::factorize() {
  int status = 0;
  if (!entries.empty())
    dpotrf_("L", &height, column(0), &height, &status);
  if (status != 0)
    throw NotPositiveDefinite();
}

void DenseMatrix::solve_lower(double *x) const {
  if (!entries.empty())
    dtrsv_("L", "N", "N", &height, column(0), &height, x, &stride);
}

void DenseMatrix::solve_upper(double *x) const {
  if (!entries.empty())
    dtrsv_("L", "T", "N", &height, column(0), &height, x, &stride);
}

void DenseMatrix::solve(double *x) const {
  solve_lower(x);
  solve_upper(x);
}

void DenseMatrix::solve_lower(DenseMatrix &x) const {
  if (!x.entries.empty())
    dtrsm_("L", "L", "N", "N", &height, &x.width, &one, column(0), &height, x.column(0), &height);
}

void DenseMatrix::invert_from_factor() {
  int status = 0;
  if (!entries.empty())
    dpotri_("L", &height, column(0), &height, &status);
  if (status != 0)
    throw NotPositiveDefinite();
  for (int j = 0; j < width; ++j)
    for (int i = 0; i < j; ++i)
      (*this)(i, j) = (*this)(j, i);
}

} // namespace faultnet
