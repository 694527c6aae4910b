/// @file
/// The type of positions and vectors.

#pragma once

#include <array>

namespace faultnet {

/// A position in metres, or a vector. It always has three components: in two dimensions the third
/// coordinate of a position is zero.
using Point = std::array<double, 3>;

} // namespace faultnet
