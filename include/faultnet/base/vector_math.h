/// @file
/// Vectorized elementary functions, for the batched functions of friction laws.

#pragma once

#include <cstddef>

namespace faultnet {

/// Writes the natural logarithms of `n` values to `results`, which may be the same array as
/// `values`. It uses the widest vector instructions that the processor has.
void logarithms(const double *values, double *results, std::size_t n);

/// Writes the exponentials of `n` values to `results`, in the same way as logarithms().
void exponentials(const double *values, double *results, std::size_t n);

} // namespace faultnet
