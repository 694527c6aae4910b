#pragma once

#include "friction/fault_friction.h"

namespace faultnet {

/// For each fault node, the friction coefficient at the end of a step as a function of the slip
/// rate there. The state follows the slip rate, unless it is frozen.
/// Nodes go by this rank's numbers; lists of them must be sorted. Threads may evaluate and
/// advance different faults at once.
class FrictionCurves {
public:
  using Nodes = std::vector<unsigned>;
  using Values = std::vector<double>;

  explicit FrictionCurves(const std::vector<FaultFriction> &faults)
      : faults(faults), workspaces(faults.size()) {}

  /// The arrays, with values for all nodes, must outlive the step.
  void start_step(const Values &slip_rate, const Values &state, double step_duration);
  void freeze(const Values &state);
  void set_normal_stress(const Values &stress) { normal_stress = &stress; }

  /// The coefficient and its derivative by the logarithm of the slip rate, for each listed node.
  void evaluate(const Nodes &nodes, const double *slip_rate, double *coefficient, double *slope);

  /// Writes the listed nodes' state at the end of the step into the array for all nodes.
  void advance(const Nodes &nodes, const double *slip_rate, Values &new_state);

  /// The fault that a node is on.
  std::size_t fault_of(unsigned node) const;

private:
  struct alignas(64) Workspace {
    Nodes nodes;
    Values start_rates, start_states, stresses, end_states, state_slopes, by_state;
  };

  /// Calls work(fault, first, batch, workspace) for each fault's part of the list, with the new
  /// state.
  template <typename Work>
  void for_each_fault(const Nodes &nodes, const double *slip_rate, bool advances, const Work &work);

  const std::vector<FaultFriction> &faults;
  const Values *old_slip_rate = nullptr;
  const Values *old_state = nullptr;
  const Values *frozen_state = nullptr;
  const Values *normal_stress = nullptr;
  double duration = 0;

  std::vector<Workspace> workspaces;
};

} // namespace faultnet
