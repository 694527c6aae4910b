#pragma once

#include "algebra/layout.h"

#include <algorithm>
#include <cmath>
#include <random>

namespace faultnet::tests {

inline Vector random_vector(std::size_t n, std::mt19937 &random) {
  Vector values(n);
  std::generate(values.begin(), values.end(),
                [&] { return std::normal_distribution<double>()(random); });
  return values;
}

/// NaN if any difference is.
inline double largest_difference(const Vector &a, const Vector &b) {
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i)
    if (const double difference = std::abs(a[i] - b[i]);
        difference > largest || std::isnan(difference))
      largest = difference;
  return largest;
}

} // namespace faultnet::tests
