#include <faultnet/base/vector_math.h>

#include <cmath>

// glibc's libmvec has the vector forms. The loader picks a clone, so the program runs on any
// x86-64.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
extern "C" [[gnu::simd("notinbranch")]] double log(double) noexcept;
extern "C" [[gnu::simd("notinbranch")]] double exp(double) noexcept;
#define FAULTNET_FOR_EACH_CPU [[gnu::target_clones("avx512f", "avx2", "default")]]
#else
#define FAULTNET_FOR_EACH_CPU
#endif

namespace faultnet {

FAULTNET_FOR_EACH_CPU void logarithms(const double *values, double *results, std::size_t n) {
#pragma omp simd
  for (std::size_t i = 0; i < n; ++i)
    results[i] = std::log(values[i]);
}

FAULTNET_FOR_EACH_CPU void exponentials(const double *values, double *results, std::size_t n) {
#pragma omp simd
  for (std::size_t i = 0; i < n; ++i)
    results[i] = std::exp(values[i]);
}

} // namespace faultnet
