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

template <typename Work>
void FrictionCurves::for_each_fault(const Nodes &nodes, const double *slip_rate, bool advances,
                                    const Work &work) {
  const Values &source = advances ? *old_state : *frozen_state;
  std::size_t first = 0;
  for (const FaultFriction &fault : faults) {
    const std::size_t n =
        std::lower_bound(nodes.begin(), nodes.end(), fault.first_node + fault.n_nodes) -
        nodes.begin() - first;
    if (n == 0)
      continue;
    const std::size_t n_states = fault.n_states();
    if (local_nodes.size() < n || by_state.size() < n * n_states) {
      local_nodes.resize(std::max(n, local_nodes.size()));
      for (Values *values :
           {&start_rates, &stresses, &start_states, &end_states, &state_slopes, &by_state})
        values->resize(std::max({n, n * n_states, values->size()}));
    }
    for (std::size_t i = 0; i < n; ++i) {
      const unsigned node = nodes[first + i];
      local_nodes[i] = node - fault.first_node;
      stresses[i] = (*normal_stress)[node];
      if (advances)
        start_rates[i] = std::max((*old_slip_rate)[node], smallest_slip_rate);
      for (std::size_t k = 0; k < n_states; ++k)
        start_states[i * n_states + k] = source[fault.first_state + local_nodes[i] * n_states + k];
    }
    FrictionBatch batch{
        n, n_states, local_nodes.data(), start_rates.data(), stresses.data(), start_states.data()};
    if (advances && n_states > 0) {
      fault.discretization->linearize({batch, slip_rate + first, duration}, end_states.data(),
                                      state_slopes.data());
      batch.state = end_states.data();
    }
    batch.slip_rate = slip_rate + first;
    work(fault, first, batch);
    first += n;
  }
}

void FrictionCurves::evaluate(const Nodes &nodes, const double *slip_rate, double *coefficient,
                              double *slope) {
  const bool advances = frozen_state == nullptr;
  for_each_fault(nodes, slip_rate, advances,
                 [&](const FaultFriction &fault, std::size_t first, const FrictionBatch &batch) {
                   fault.law->linearize(batch, coefficient + first, slope + first, by_state.data());
                   for (std::size_t i = 0; advances && i < batch.size; ++i)
                     for (std::size_t k = i * batch.n_states; k < (i + 1) * batch.n_states; ++k)
                       slope[first + i] += by_state[k] * state_slopes[k];
                 });
  for (std::size_t i = 0; i < nodes.size(); ++i)
    if (coefficient[i] < 0)
      coefficient[i] = slope[i] = 0;
}

void FrictionCurves::advance(const Nodes &nodes, const double *slip_rate, Values &new_state) {
  for_each_fault(nodes, slip_rate, true,
                 [&](const FaultFriction &fault, std::size_t first, const FrictionBatch &batch) {
                   for (std::size_t i = 0; i < batch.size; ++i)
                     for (std::size_t k = 0; k < batch.n_states; ++k)
                       new_state[fault.state_index(nodes[first + i]) + k] = batch[i].state[k];
                 });
}

} // namespace faultnet
