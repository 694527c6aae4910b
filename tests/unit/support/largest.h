#pragma once

#include <cmath>

namespace faultnet::tests {

/// Raises `largest` to `value`. Unlike std::max, it keeps a NaN, which then fails every bound.
inline void keep_largest(double &largest, double value) {
  if (value > largest || std::isnan(value))
    largest = value;
}

} // namespace faultnet::tests
