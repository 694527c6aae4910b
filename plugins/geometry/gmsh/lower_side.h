#pragma once

#include <faultnet/base/point.h>

#include <cmath>
#include <optional>

namespace faultnet::plugins {

/// Whether a side with this mean outward normal is the lower one: it faces up, or on a vertical
/// fault toward +x, or on one along x toward +y.
///
/// Any such rule must change its answer somewhere as a fault turns over. This one does so some
/// degrees off the axes, so that a fault that is about vertical behaves as a vertical one. Close to
/// that change it gives no answer.
inline std::optional<bool> faces_as_lower_side(const Point &normal, unsigned dimension) {
  const double length = std::hypot(normal[0], normal[1], normal[2]);
  const auto answer = [&](double slack_in_degrees) {
    const double least = length * std::sin(slack_in_degrees * M_PI / 180);
    for (const unsigned d : {dimension - 1, 0U})
      if (std::abs(normal[d]) > least)
        return normal[d] > 0;
    return normal[1] > 0;
  };
  const bool is_lower = answer(5.5);
  return is_lower == answer(7.5) ? std::optional(is_lower) : std::nullopt;
}

} // namespace faultnet::plugins
