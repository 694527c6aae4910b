#pragma once

#include <cstring>

/// The two unknowns of a node in one register, for kernels that the compiler does not vectorize by
/// itself.
namespace faultnet {

using Pair [[gnu::vector_size(2 * sizeof(double))]] = double;

inline Pair pair_at(const double *place) {
  Pair pair;
  std::memcpy(&pair, place, sizeof(pair));
  return pair;
}

inline void store(Pair pair, double *place) {
  std::memcpy(place, &pair, sizeof(pair));
}

} // namespace faultnet
