#pragma once

#include "fault/network.h"

namespace faultnet {

/// The materials of the lower and the upper body at each fault node. Where an expression jumps at
/// the fault, each side has its own value. Without a meshed upper side, both are the lower one's.
class WallRock {
public:
  /// `sides` are those of the network. Collective.
  WallRock(const Bodies &bodies, const FaultNetwork &network, const std::vector<WholeSide> &sides);

  /// The harmonic mean of a property over the two sides, which act in series.
  double mean_at(unsigned node, const std::function<double(const Properties &)> &property) const;

  /// All by fault node.
  std::vector<std::array<Properties, 2>> materials;
  Vector shear_moduli;
  /// The traction per slip rate that the waves of both sides carry off.
  Vector radiation_damping;
};

} // namespace faultnet
