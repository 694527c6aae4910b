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
    const unsigned *list = &nodes[first];
    FrictionBatch batch{n,
                        n_states,
                        &fault.law_nodes[list[0] - fault.first_node],
                        space.start_rates.data(),
                        &(*normal_stress)[list[0]],
                        source.data() + fault.state_index(list[0])};
    // A list without gaps needs no copies.
    if (list[n - 1] - list[0] != n - 1) {
      const double *states = source.data() + fault.first_state;
      for (std::size_t i = 0; i < n; ++i) {
        space.nodes[i] = fault.law_node(list[i]);
        space.stresses[i] = (*normal_stress)[list[i]];
      }
      for (std::size_t k = 0; k < n_states; ++k)
        for (std::size_t i = 0, offset = fault.first_node; i < n; ++i)
          space.start_states[i * n_states + k] = states[(list[i] - offset) * n_states + k];
      batch.node = space.nodes.data();
      batch.normal_stress = space.stresses.data();
      batch.state = space.start_states.data();
    }
    for (std::size_t i = 0; i < n && advances; ++i)
      space.start_rates[i] = std::max((*old_slip_rate)[list[i]], smallest_slip_rate);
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
  for_each_fault(
      nodes, slip_rate, advances,
      [&](const FaultFriction &fault, std::size_t first, const FrictionBatch &batch,
          Workspace &space) {
        fault.law->linearize(batch, coefficient + first, slope + first, space.by_state.data());
        for (std::size_t k = 0, n = batch.n_states; advances && k < n; ++k)
          for (std::size_t i = 0; i < batch.size; ++i)
            slope[first + i] += space.by_state[i * n + k] * space.state_slopes[i * n + k];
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
