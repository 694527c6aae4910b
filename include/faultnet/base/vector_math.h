/// @file
/// Vectorized elementary functions, for the batched functions of friction laws.

#pragma once

#include <cstddef>

/// Put before the definition of a function, this compiles it and all that it inlines for AVX2 too.
/// The loader picks the version that the processor can run, and both give the same numbers. The
/// function must not be virtual, and must not throw.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define FAULTNET_VECTORIZED [[gnu::target_clones("avx2", "default"), gnu::flatten]]
#else
#define FAULTNET_VECTORIZED
#endif

namespace faultnet {

/// Writes the natural logarithms of `n` values to `results`, which may be the same array as
/// `values`. It uses the widest vector instructions that the processor has.
void logarithms(const double *values, double *results, std::size_t n);

/// Writes the exponentials of `n` values to `results`, in the same way as logarithms().
void exponentials(const double *values, double *results, std::size_t n);

} // namespace faultnet
