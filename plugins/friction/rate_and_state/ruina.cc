#include "rate_and_state.h"

#include <cmath>

namespace faultnet::plugins {

class Ruina : public RateAndState {
public:
  using RateAndState::RateAndState;

  void state_rate(const FrictionPoint &point, double *rate) const override {
    const double ratio = point.slip_rate * *point.state * inverse_slips[point.node];
    *rate = -ratio * std::log(ratio);
  }

  bool advance(const FrictionBatch &batch, double duration, double *new_state,
               double *by_log_slip_rate) const override {
    for (std::size_t i = 0; i < batch.size; ++i) {
      const double frequency = batch.slip_rate[i] * inverse_slips[batch.node[i]];
      const double slip = frequency * duration;
      const double distance = std::log(frequency * batch.state[i]);
      const double relaxed = -std::expm1(-slip);
      new_state[i] = batch.state[i] * std::exp(-distance * relaxed);
      by_log_slip_rate[i] = -new_state[i] * (relaxed + distance * slip * (1 - relaxed));
    }
    return true;
  }
};

FAULTNET_PLUGIN(Ruina, "ruina",
                "Rate-and-state friction with the slip law, "
                "d theta / dt = -(V theta / L) ln(V theta / L).");

} // namespace faultnet::plugins
