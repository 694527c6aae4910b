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
  const Vector &gaps;
  Vector pore_pressure;
  /// What the solver's force on a row that may open is to the step's mean force.
  double mean_factor = 1;
};

/// Decides what the interface law is on each row. The solver's force is the state's less an offset,
/// which takes care of prestress, pore pressure and forces that are known beforehand.
class ContactRules {
public:
  explicit ContactRules(const Model &model);

  /// Set the kinds, targets and compliances of `law`, and the offsets. Threads may prepare
  /// different faults for a step at once.
  void for_step(std::size_t fault, const State &old, const ContactStep &step, InterfaceLaw &law);
  void for_settling(const State &old, const ContactStep &step, bool locks_all, InterfaceLaw &law);

  /// Keeps the tractions of the initial equilibrium. Steps come after this.
  void end_settling(const State &settled);

  /// The effective normal stress by node, not negative, on all faults or on one.
  Vector normal_stress(const ContactMap &map, const Vector &force, const Vector &pore_pressure);
  void find_normal_stress(std::size_t fault, const ContactMap &map, const Vector &force,
                          const Vector &pore_pressure, Vector &stress);

  /// A node that has been found in tension, or -1.
  int node_in_tension() const;

  Vector offsets;

private:
  void for_normal_row(unsigned node, const State &old, const ContactStep &step, InterfaceLaw &law);
  void for_held_and_uncovered(unsigned node, const ContactMap &map, InterfaceLaw &law);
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
  /// By fault, the first one, or -1.
  std::vector<int> nodes_in_tension;
  bool is_settling = true;
};

} // namespace faultnet
