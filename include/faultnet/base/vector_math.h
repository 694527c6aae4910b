#pragma once

#include <cstddef>

namespace faultnet {

/// The natural logarithm and the exponential of n values, with the widest vector instructions that
/// the CPU has. `results` may be `values`.
void logarithms(const double *values, double *results, std::size_t n);
void exponentials(const double *values, double *results, std::size_t n);

} // namespace faultnet
