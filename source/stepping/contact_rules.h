#pragma once

#include "solver/interface_law.h"
#include "stepping/contact_kinematics.h"
#include "stepping/normal_stress.h"

namespace faultnet {

/// The faults during one stage.
struct ContactStep {
  const ContactMap &map;
  const Stage &stage;
  double time;
  const FaultLoads &loads;
  const ContactKinematics &kinematics;
};

/// Decides what the interface law is on each row. The solver's force is the state's less an offset,
/// which takes care of prestress, pore pressure and forces that are known beforehand.
///
/// At the edge of contact, a row that would be rigid is a spring (edge_compliance()). Contact
/// that a node gains comes free of stress, and contact that it loses takes its share of the force
/// along. Neither adds to the spring's energy, and the force vanishes with the area.
class ContactRules {
public:
  ContactRules(const Faults &faults, const Scales &scales);

  /// Set the kinds, targets and compliances of `law`, and the offsets. Threads may prepare
  /// different faults for a step at once.
  void for_step(std::size_t fault, const State &old, const ContactStep &step, InterfaceLaw &law);
  /// `jumps` are those so far, by row. `locks_all` corrects an equilibrium that has been ended.
  /// This and the next are collective.
  void for_settling(const State &state, const Vector &jumps, bool locks_all, InterfaceLaw &law);

  /// Keeps the tractions of the initial equilibrium. Steps, and corrections, come after this.
  void end_settling(const State &settled, const ContactMap &undeformed);

  const NormalStress &normal_stress() const { return *effective_stress; }

  Vector offsets;
  /// By row: the share of the old force that the new one stands in for, in the stage's mean force.
  /// At 1 the law gives that mean, and springs and impacts then gain no energy (Kane, Repetto,
  /// Ortiz and Marsden 1999).
  Vector implicit_shares;

private:
  void make_elastic(std::size_t row, double imposed_slip, const State &old, const ContactStep &step,
                    InterfaceLaw &law);
  void make_unilateral(std::size_t row, const State &old, const ContactStep &step,
                       InterfaceLaw &law);
  void find_settled_tractions(const State &state);

  const Faults &faults;
  const Scales &scales;
  const FaultNetwork &network;
  const FaultConditions &conditions;
  unsigned n;
  /// By row, the traction of the initial equilibrium, which Dirichlet rows go on bearing.
  Vector settled_tractions;
  std::optional<NormalStress> effective_stress;
};

} // namespace faultnet
