#pragma once

#include <cstring>

/// The two unknowns of a node in one register, and a block of two by two in another, for kernels
/// that the compiler does not vectorize by itself.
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

/// Two pairs. It is not passed by value, since how that is done depends on the processor.
using Quad [[gnu::vector_size(4 * sizeof(double))]] = double;

/// Adds each half of a block times x, entry by entry.
inline void add_halves_times(const double *block, Pair x, Quad &sums) {
  Quad entries;
  std::memcpy(&entries, block, sizeof(entries));
  sums += entries * Quad{x[0], x[1], x[0], x[1]};
}

inline Pair sums_of_halves(const Quad &sums) {
  return Pair{sums[0], sums[2]} + Pair{sums[1], sums[3]};
}

} // namespace faultnet
