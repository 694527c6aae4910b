#include "mortar/triangle_rule.h"

#include <algorithm>
#include <boost/math/special_functions/legendre.hpp>
#include <cmath>

namespace faultnet {
namespace {

constexpr int highest_order = 20;

/// Radon's seven points, exact to degree five.
std::vector<TrianglePoint> radon_rule() {
  std::vector<TrianglePoint> rule = {{1. / 3, 1. / 3, 9. / 40}};
  for (const double root : {-std::sqrt(15.), std::sqrt(15.)}) {
    const double a = (6 + root) / 21;
    const double weight = (155 + root) / 1200;
    rule.insert(rule.end(), {{a, a, weight}, {a, 1 - 2 * a, weight}, {1 - 2 * a, a, weight}});
  }
  return rule;
}

/// Gauss's n by n points on a square, one of whose sides is collapsed.
std::vector<TrianglePoint> collapsed_rule(int n) {
  std::vector<std::pair<double, double>> line;
  for (const double zero : boost::math::legendre_p_zeros<double>(n)) {
    const double weight =
        1 / ((1 - zero * zero) * std::pow(boost::math::legendre_p_prime(n, zero), 2));
    line.emplace_back((1 + zero) / 2, weight);
    if (zero != 0)
      line.emplace_back((1 - zero) / 2, weight);
  }
  std::vector<TrianglePoint> rule;
  for (const auto &[x, x_weight] : line)
    for (const auto &[y, y_weight] : line)
      rule.push_back({x, (1 - x) * y, 2 * (1 - x) * x_weight * y_weight});
  return rule;
}

} // namespace

const std::vector<TrianglePoint> &triangle_rule(double distortion) {
  static const auto rules = [] {
    std::vector<std::vector<TrianglePoint>> all = {radon_rule()};
    for (int n = 4; n <= highest_order; ++n)
      all.push_back(collapsed_rule(n));
    return all;
  }();
  // Gauss's error falls with the power 2n of the distortion.
  const double order =
      distortion > 1e-3 ? std::ceil(std::log(1e-12) / (2 * std::log(std::min(distortion, 0.9)))) + 1
                        : 3;
  return rules[static_cast<std::size_t>(std::clamp<double>(order, 3, highest_order)) - 3];
}

} // namespace faultnet
