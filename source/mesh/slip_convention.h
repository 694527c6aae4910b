#pragma once

#include <faultnet/base/point.h>

#include <string>
#include <vector>

namespace faultnet {

/// What lies beyond a fault's lower side. All but the first are for a fault on the outer surface.
enum class OtherSide { meshed, mirror, rigid };

/// What the rules for sides and signs came to on one fault.
struct SlipConvention {
  bool left_lateral_is_positive = false;
  /// On the outer surface, the meshed side always carries the friction. If it would be the upper
  /// side in the whole model, slip is counted as it would be there.
  bool is_meshed_side_upper = false;
  /// Whether a turn of a few degrees would exchange the sides.
  bool is_in_doubt = false;
  /// Both are empty unless the fault lies between just two bodies.
  std::string lower_body, upper_body;
  /// From the lower side to the upper: the mean unit normal of each set of pieces that face about
  /// the same way, the largest first. Zero for closed ones.
  std::vector<Point> normals;
};

} // namespace faultnet
