#pragma once

#include <faultnet/base/point.h>

#include <cstdint>
#include <cstring>

// Checkpoints hold the results of these functions, so their formulas must stay as they are.

namespace faultnet {

/// A number whose bits all depend on all those of the arguments, by SplitMix64's finalizer (Steele,
/// Lea and Flood 2014).
inline std::uint64_t scramble(std::uint64_t key, std::uint64_t number) {
  key += (number + 1) * 0x9e3779b97f4a7c15;
  key = (key ^ key >> 30U) * 0xbf58476d1ce4e5b9;
  key = (key ^ key >> 27U) * 0x94d049bb133111eb;
  return key ^ key >> 31U;
}

inline std::uint64_t scramble(std::uint64_t hash, const Point &position) {
  for (const double coordinate : position) {
    const double without_sign_of_zero = coordinate + 0.;
    std::uint64_t bits = 0;
    std::memcpy(&bits, &without_sign_of_zero, sizeof bits);
    hash = (hash ^ hash >> 31U) * 0x9e3779b97f4a7c15 + bits;
    hash = (hash ^ hash >> 29U) * 0xbf58476d1ce4e5b9;
  }
  return hash ^ hash >> 32U;
}

} // namespace faultnet
