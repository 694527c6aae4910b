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
  std::size_t f = 0;
  while (node >= faults[f].first_node + faults[f].n_nodes)
    ++f;
  return f;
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
    Workspace &own = workspaces[f];
    if (own.nodes.size() < n) {
      own.nodes.resize(n);
      for (Values *values : {&own.start_rates, &own.stresses, &own.start_states, &own.end_states,
                             &own.state_slopes, &own.by_state})
        values->resize(std::max(n, n * n_states));
    }
    for (std::size_t i = 0; i < n; ++i) {
      const unsigned node = nodes[first + i];
      own.nodes[i] = node - fault.first_node;
      own.stresses[i] = (*normal_stress)[node];
      if (advances)
        own.start_rates[i] = std::max((*old_slip_rate)[node], smallest_slip_rate);
      for (std::size_t k = 0; k < n_states; ++k)
        own.start_states[i * n_states + k] =
            source[fault.first_state + own.nodes[i] * n_states + k];
    }
    FrictionBatch batch{n,
                        n_states,
                        own.nodes.data(),
                        own.start_rates.data(),
                        own.stresses.data(),
                        own.start_states.data()};
    if (advances && n_states > 0) {
      fault.discretization->linearize({batch, slip_rate + first, duration}, own.end_states.data(),
                                      own.state_slopes.data());
      batch.state = own.end_states.data();
    }
    batch.slip_rate = slip_rate + first;
    work(fault, first, batch, own);
    first += n;
  }
}

void FrictionCurves::evaluate(const Nodes &nodes, const double *slip_rate, double *coefficient,
                              double *slope) {
  const bool advances = frozen_state == nullptr;
  for_each_fault(nodes, slip_rate, advances,
                 [&](const FaultFriction &fault, std::size_t first, const FrictionBatch &batch,
                     Workspace &own) {
                   fault.law->linearize(batch, coefficient + first, slope + first,
                                        own.by_state.data());
                   for (std::size_t i = 0; advances && i < batch.size; ++i)
                     for (std::size_t k = i * batch.n_states; k < (i + 1) * batch.n_states; ++k)
                       slope[first + i] += own.by_state[k] * own.state_slopes[k];
                 });
  for (std::size_t i = 0; i < nodes.size(); ++i)
    if (coefficient[i] < 0)
      coefficient[i] = slope[i] = 0;
}

void FrictionCurves::advance(const Nodes &nodes, const double *slip_rate, Values &new_state) {
  for_each_fault(nodes, slip_rate, true,
                 [&](const FaultFriction &fault, std::size_t first, const FrictionBatch &batch,
                     const Workspace & /*own*/) {
                   for (std::size_t i = 0; i < batch.size; ++i)
                     for (std::size_t k = 0; k < batch.n_states; ++k)
                       new_state[fault.state_index(nodes[first + i]) + k] = batch[i].state[k];
                 });
}

} // namespace faultnet
