#pragma once

#include "fault/scales.h"
#include "mortar/mortar.h"

namespace faultnet {

/// The effective normal stress that friction acts on, in all regimes.
class NormalStress {
public:
  /// From the contact map and the forces of the initial equilibrium. Collective.
  NormalStress(const Faults &faults, const Scales &scales, const ContactMap &undeformed,
               const ContactMap &map, const Vector &force);

  /// By node. It is zero where a fault is open. Where a closed one is in tension it is
  /// Scales::least_normal_stress(). Collective.
  Vector find(const ContactMap &map, const Vector &force, const FaultLoads &loads) const;

  /// The global number of the node that is pulled hardest, if a closed fault with friction is
  /// pulled anywhere. Collective.
  std::optional<unsigned> node_in_tension(const ContactMap &map, const Vector &force,
                                          const FaultLoads &loads) const;

private:
  void freeze(const ContactMap &map, const Vector &force);
  void hand_to_upper_side(const ContactMap &map);

  /// The part that is due to the bodies: the frozen or the present contact pressure.
  Vector find_pressure(const ContactMap &map, const Vector &force) const;
  double carried_pressure(const ContactMap &map, unsigned node) const;
  Point facing_point(const ContactMap &map, unsigned node) const;

  const FaultNetwork &network;
  const Neighbours &neighbours;
  const FaultFrames &frames;
  const FaultConditions &conditions;
  const Scales &scales;
  /// By trace node: the overburden, or the pressure of the initial equilibrium. It gains ghosts as
  /// the network does.
  mutable Vector frozen;
  /// By fault: whether the upper side takes that pressure along. A block on a longer base presses
  /// where it is, and not where it was.
  std::vector<char> is_carried;
  /// By fault node: what the upper side's mesh cannot represent of the first pressure, the area
  /// that it had, and the point of that side which faced the node then.
  Vector details, first_areas;
  std::vector<Point> first_facing_points;
};

} // namespace faultnet
