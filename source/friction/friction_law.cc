#include <faultnet/friction/friction_law.h>

#include <algorithm>
#include <cmath>

namespace faultnet {

void FrictionLaw::linearize(const FrictionBatch &batch, double *coefficients,
                            double *by_log_slip_rate, double *by_state) const {
  constexpr double step = 1e-6;
  std::vector<double> state(batch.n_states);
  for (std::size_t i = 0; i < batch.size; ++i) {
    const FrictionPoint point = batch[i];
    coefficients[i] = coefficient(point);

    FrictionPoint moved = point;
    moved.slip_rate *= 1 + step;
    by_log_slip_rate[i] = (coefficient(moved) - coefficients[i]) / step;

    moved = point;
    moved.state = state.data();
    for (std::size_t k = 0; k < batch.n_states; ++k) {
      std::copy_n(point.state, batch.n_states, state.begin());
      const double change = step * (state[k] != 0 ? std::abs(state[k]) : step);
      state[k] += change;
      by_state[i * batch.n_states + k] = (coefficient(moved) - coefficients[i]) / change;
    }
  }
}

bool FrictionLaw::advance(const FrictionBatch & /*batch*/, double /*duration*/,
                          double * /*new_state*/, double * /*by_log_slip_rate*/) const {
  return false;
}

} // namespace faultnet
