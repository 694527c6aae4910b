#pragma once

#include <faultnet/base/point.h>

#include <cmath>

namespace faultnet::plugins {

/// Whether a side with this mean outward normal is the lower one: it faces up, or on a vertical
/// fault toward +x, or on one along x toward +y.
///
/// Any such rule must change its answer somewhere as a fault turns over. This one does so at 5.7
/// degrees off the axes, so that a fault that is about vertical behaves as a vertical one.
inline bool faces_as_lower_side(const Point &normal, unsigned dimension) {
  const double least = 0.1 * std::hypot(normal[0], normal[1], normal[2]);
  for (const unsigned d : {dimension - 1, 0U})
    if (std::abs(normal[d]) > least)
      return normal[d] > 0;
  return normal[1] > 0;
}

/// The rule of faultnet 0.1.0, which changes its answer right at the vertical.
inline bool faces_up(const Point &normal, unsigned dimension) {
  return normal[dimension - 1] + 1e-3 * normal[0] + 1e-6 * normal[1] > 0;
}

} // namespace faultnet::plugins
