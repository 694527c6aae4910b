#pragma once

#include "solver/interface_law.h"
#include "time/state.h"

namespace faultnet {

/// The faults during one solve.
struct ContactStep {
  const ContactMap &map;
  double time;
  double duration;
  /// The gap at the end is `gaps` (on normal rows) plus this factor times the new jump.
  double displacement_factor;
  Vector gaps;
  /// The weight of the old force in the step's mean force, that of the new one being 1.
  double carry = 0;
};

/// Decides what the interface law is on each row. The solver's force is the state's less an offset,
/// which takes care of prestress, pore pressure and forces that are known beforehand.
class ContactRules {
public:
  explicit ContactRules(const Model &model);

  /// Sets the kinds, targets and compliances of `law`, and the offsets.
  void for_step(const State &old, const ContactStep &step, InterfaceLaw &law);
  void for_settling(const State &old, const ContactStep &step, bool locks_all, InterfaceLaw &law);

  /// Takes the contact pressure of the initial equilibrium.
  void freeze_pressure(const State &settled);

  /// The effective normal stress by node, not negative. Uses the offsets of the last step set up.
  Vector normal_stress(const ContactMap &map, const Vector &force, double time);

  Vector offsets;
  /// The first node that was found in tension, or -1.
  int node_in_tension = -1;

private:
  void for_normal_row(unsigned node, const State &old, const ContactStep &step, InterfaceLaw &law);
  void for_held_and_uncovered(const State &old, const ContactMap &map, InterfaceLaw &law);
  bool is_firm(const ContactMap &map, unsigned node, unsigned k) const;
  /// The mean of value(node) over the firm nodes next to a row's node. Zero if there are none.
  template <typename Function>
  double mean_nearby(const ContactMap &map, unsigned node, unsigned k, const Function &value) const;
  double traction_nearby(const State &old, unsigned node, unsigned k) const;

  const Model &model;
  const Faults &faults;
  unsigned n;
  std::vector<std::vector<unsigned>> neighbours;
  Vector frozen_stress;
  Vector pore_pressure;
  /// That of the last step set up; negative while settling.
  double carry = -1;
};

} // namespace faultnet
