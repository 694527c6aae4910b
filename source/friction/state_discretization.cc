#include <faultnet/friction/state_discretization.h>

namespace faultnet {

void StateDiscretization::linearize(const StateBatch &batch, double *new_state,
                                    double *by_log_slip_rate) const {
  constexpr double change = 1e-5;
  const std::size_t n_states = batch.start.n_states;
  for (std::size_t i = 0; i < batch.start.size; ++i) {
    StateStep step = batch[i];
    double *state = new_state + i * n_states;
    double *derivative = by_log_slip_rate + i * n_states;
    advance(step, state);
    step.new_slip_rate *= 1 + change;
    advance(step, derivative);
    for (std::size_t k = 0; k < n_states; ++k)
      derivative[k] = (derivative[k] - state[k]) / change;
  }
}

} // namespace faultnet
