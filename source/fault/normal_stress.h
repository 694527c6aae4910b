#pragma once

#include "fault/model.h"

namespace faultnet {

/// The effective normal stress that friction acts on, in all regimes.
class NormalStress {
public:
  /// From the contact map and the forces of the initial equilibrium.
  NormalStress(const Model &model, const ContactMap &map, const Vector &force);

  /// By node, on all faults or on one. It is zero where a fault is open. Where a closed one is in
  /// tension it is Model::least_normal_stress(). Threads may work on different faults at once.
  Vector find(const ContactMap &map, const Vector &force, const Vector &pore_pressure) const;
  void find(std::size_t fault, const ContactMap &map, const Vector &force,
            const Vector &pore_pressure, Vector &stress) const;

  /// The node of a closed fault with friction that is pulled hardest, if any is pulled.
  std::optional<unsigned> node_in_tension(const ContactMap &map, const Vector &force,
                                          const Vector &pore_pressure) const;

private:
  void freeze(std::size_t fault, const ContactMap &map, const Vector &force);
  void hand_to_upper_side(const FaultTraces &fault, const ContactMap &map);
  /// The part that is due to the bodies: the frozen or the present contact pressure.
  void find_pressure(std::size_t fault, const ContactMap &map, const Vector &force,
                     Vector &pressure) const;
  Point facing_point(const ContactMap &map, unsigned node) const;

  const Model &model;
  /// By trace node: the overburden, or the pressure of the initial equilibrium.
  Vector frozen;
  /// By fault: whether the upper side takes that pressure along. A block on a longer base presses
  /// where it is, and not where it was.
  std::vector<char> is_carried;
  /// By fault node: what the upper side's mesh cannot represent of the first pressure, the area
  /// that it had, and the point of that side which faced the node then.
  Vector details, first_areas;
  std::vector<Point> first_facing_points;
};

} // namespace faultnet
