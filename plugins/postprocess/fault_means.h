#pragma once

#include <faultnet/postprocess/postprocessor.h>

#include <algorithm>
#include <cmath>

namespace faultnet::plugins {

/// Slip is commonly called seismic above this rate, in m/s.
constexpr double seismic_slip_rate = 1e-3;

/// A fault has come to rest once it has been slow this many times as long as it was fast.
constexpr double rest_per_spell = 3;

/// The length of a node's vector of one or two tangential components.
inline double magnitude(const std::vector<double> &field, std::size_t node, unsigned n_tangents) {
  const double *value = &field[node * n_tangents];
  return n_tangents == 1 ? std::abs(value[0])
                         : std::sqrt(value[0] * value[0] + value[1] * value[1]);
}

/// The mean of value(node) over the part of a fault that is in contact.
template <typename Function>
double area_mean(const FaultFields &fields, const Function &value) {
  double sum = 0;
  double area = 0;
  for (std::size_t node = 0; node < fields.areas.size(); ++node) {
    sum += fields.areas[node] * value(node);
    area += fields.areas[node];
  }
  return area > 0 ? sum / area : 0;
}

inline double mean_slip_rate(const FaultFields &fields) {
  return area_mean(fields, [&](std::size_t node) { return fields.slip_rate[node]; });
}

inline double max_slip_rate(const FaultFields &fields) {
  return *std::max_element(fields.slip_rate.begin(), fields.slip_rate.end());
}

} // namespace faultnet::plugins
