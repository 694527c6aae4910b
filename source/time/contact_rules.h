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
  /// What the solver's force on a row that may open is to the step's mean force.
  double mean_factor = 1;
};

/// Decides what the interface law is on each row. The solver's force is the state's less an offset,
/// which takes care of prestress, pore pressure and forces that are known beforehand.
class ContactRules {
public:
  explicit ContactRules(const Model &model);

  /// Sets the kinds, targets and compliances of `law`, and the offsets.
  void for_step(const State &old, const ContactStep &step, InterfaceLaw &law);
  void for_settling(const State &old, const ContactStep &step, bool locks_all, InterfaceLaw &law);

  /// Takes the tractions of the initial equilibrium.
  void freeze_pressure(const State &settled);

  /// The effective normal stress by node, not negative.
  Vector normal_stress(const ContactMap &map, const Vector &force, double time);

  Vector offsets;
  /// The first node that was found in tension, or -1.
  int node_in_tension = -1;

private:
  void for_normal_row(unsigned node, const State &old, const ContactStep &step, InterfaceLaw &law);
  void for_held_and_uncovered(const ContactMap &map, InterfaceLaw &law);
  bool is_held(unsigned row) const {
    return (is_settling ? model.mortar.is_held_while_settling : model.mortar.is_held)[row] != 0;
  }
  bool is_firm(const ContactMap &map, unsigned node, unsigned k) const;
  /// The mean of value(node) over the firm nodes next to a row's node. Zero if there are none.
  template <typename Function>
  double mean_nearby(const ContactMap &map, unsigned node, unsigned k, const Function &value) const;

  const Model &model;
  const Faults &faults;
  unsigned n;
  std::vector<std::vector<unsigned>> neighbours;

  /// By row, the traction of the initial equilibrium, which held and fading rows go on bearing. One
  /// that followed their neighbours would feed energy into undamped bodies.
  Vector settled_tractions;
  Vector frozen_stress;
  Vector pore_pressure;
  bool is_settling = true;
};

} // namespace faultnet
