#pragma once

#include "algebra/cholesky_pattern.h"

/// The triangular solves with a factor's `blocks`, over some stretches of its block columns.
namespace faultnet {

/// With L.
void eliminate(const CholeskyPattern &pattern, const Vector &blocks,
               const std::vector<Span> &columns, double *y);

/// The same for a `y` that is mostly zero.
void eliminate_sparse(const CholeskyPattern &pattern, const Vector &blocks,
                      const std::vector<Span> &columns, double *y);

/// With L^T.
void substitute(const CholeskyPattern &pattern, const Vector &blocks,
                const std::vector<Span> &columns, double *y);

} // namespace faultnet
