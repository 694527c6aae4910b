#include "rate_and_state.h"

#include <cmath>

namespace faultnet::plugins {

class Dieterich : public RateAndState {
public:
  using RateAndState::RateAndState;

  void state_rate(const FrictionPoint &point, double *rate) const override {
    *rate = 1 - point.slip_rate * *point.state * inverse_slip(point.node);
  }

  bool advance(const FrictionBatch &batch, double duration, double *new_state,
               double *by_log_slip_rate) const override {
    for (std::size_t i = 0; i < batch.size; ++i) {
      const double slip = batch.slip_rate[i] * duration * inverse_slip(batch.node[i]);
      // The series spares locked nodes the exponential, and the cancellation in 1 - exp(-slip).
      double aged = 1 - slip / 2 * (1 - slip / 3 * (1 - slip / 4 * (1 - slip / 5)));
      double kept = 1 - slip * aged;
      if (slip > 2e-3) {
        kept = std::exp(-slip);
        aged = (1 - kept) / slip;
      }
      new_state[i] = batch.state[i] * kept + duration * aged;
      by_log_slip_rate[i] = -slip * batch.state[i] * kept + duration * (kept - aged);
    }
    return true;
  }
};

FAULTNET_PLUGIN(Dieterich, "dieterich",
                "Rate-and-state friction with the ageing law, d theta / dt = 1 - V theta / L.");

} // namespace faultnet::plugins
