#include "friction/friction_curves.h"

#include <algorithm>

namespace faultnet {

void FrictionCurves::start_step(const Values &slip_rate, const Values &state,
                                double step_duration) {
  old_slip_rate = &slip_rate;
  old_state = &state;
  frozen_state = nullptr;
  duration = step_duration;
}

void FrictionCurves::freeze(const Values &state) {
  frozen_state = &state;
}

std::size_t FrictionCurves::fault_of(unsigned node) const {
  return std::partition_point(
             faults.begin(), faults.end(),
             [&](const FaultFriction &fault) { return fault.first_node + fault.n_nodes <= node; }) -
         faults.begin();
}

template <typename Work>
void FrictionCurves::for_each_fault(const Nodes &nodes, const double *slip_rate, bool advances,
                                    const Work &work) {
  const Values &source = advances ? *old_state : *frozen_state;
  for (std::size_t first = 0; first < nodes.size();) {
    const std::size_t f = fault_of(nodes[first]);
    const FaultFriction &fault = faults[f];
    const std::size_t n =
        std::lower_bound(nodes.begin(), nodes.end(), fault.first_node + fault.n_nodes) -
        nodes.begin() - first;
    const std::size_t n_states = fault.n_states();
    Workspace &space = workspaces[f];
    if (space.nodes.size() < n) {
      space.nodes.resize(n);
      for (Values *values : {&space.start_rates, &space.stresses, &space.start_states,
                             &space.end_states, &space.state_slopes, &space.by_state})
        values->resize(std::max(n, n * n_states));
    }
    for (std::size_t i = 0; i < n; ++i) {
      const unsigned node = nodes[first + i];
      space.nodes[i] = fault.law_node(node);
      space.stresses[i] = (*normal_stress)[node];
      if (advances)
        space.start_rates[i] = std::max((*old_slip_rate)[node], smallest_slip_rate);
      for (std::size_t k = 0; k < n_states; ++k)
        space.start_states[i * n_states + k] =
            source[fault.first_state + (node - fault.first_node) * n_states + k];
    }
    FrictionBatch batch{n,
                        n_states,
                        space.nodes.data(),
                        space.start_rates.data(),
                        space.stresses.data(),
                        space.start_states.data()};
    if (advances && n_states > 0) {
      fault.discretization->linearize({batch, slip_rate + first, duration}, space.end_states.data(),
                                      space.state_slopes.data());
      batch.state = space.end_states.data();
    }
    batch.slip_rate = slip_rate + first;
    work(fault, first, batch, space);
    first += n;
  }
}

void FrictionCurves::evaluate(const Nodes &nodes, const double *slip_rate, double *coefficient,
                              double *slope) {
  const bool advances = frozen_state == nullptr;
  for_each_fault(nodes, slip_rate, advances,
                 [&](const FaultFriction &fault, std::size_t first, const FrictionBatch &batch,
                     Workspace &space) {
                   fault.law->linearize(batch, coefficient + first, slope + first,
                                        space.by_state.data());
                   for (std::size_t i = 0; advances && i < batch.size; ++i)
                     for (std::size_t k = i * batch.n_states; k < (i + 1) * batch.n_states; ++k)
                       slope[first + i] += space.by_state[k] * space.state_slopes[k];
                 });
  for (std::size_t i = 0; i < nodes.size(); ++i)
    if (coefficient[i] < 0)
      coefficient[i] = slope[i] = 0;
}

void FrictionCurves::advance(const Nodes &nodes, const double *slip_rate, Values &new_state) {
  for_each_fault(nodes, slip_rate, true,
                 [&](const FaultFriction &fault, std::size_t first, const FrictionBatch &batch,
                     const Workspace & /*space*/) {
                   for (std::size_t i = 0; i < batch.size; ++i)
                     for (std::size_t k = 0; k < batch.n_states; ++k)
                       new_state[fault.state_index(nodes[first + i]) + k] = batch[i].state[k];
                 });
}

} // namespace faultnet
