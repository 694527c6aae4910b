#pragma once

#include <array>
#include <cstddef>

namespace faultnet {

/// Sums over the unknowns of m v v, v f and f f / m, with the velocity before the leap.
using LeapSums = std::array<double, 3>;

/// The step of the leapfrog on n unknowns, in one pass. The force acts for `impulse_time`, and is
/// replaced by the new velocity. The displacement follows that for `step`.
LeapSums leap(std::size_t n, const double *mass, const double *velocity, double impulse_time,
              double step, double *force, double *displacement);

} // namespace faultnet
