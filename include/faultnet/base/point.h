#pragma once

#include <array>

namespace faultnet {

/// A position in metres. In two dimensions the third coordinate is zero.
using Point = std::array<double, 3>;

} // namespace faultnet
