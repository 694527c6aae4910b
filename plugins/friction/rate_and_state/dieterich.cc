#include "rate_and_state.h"

#include <faultnet/base/vector_math.h>

namespace faultnet::plugins {

class Dieterich : public RateAndState {
public:
  using RateAndState::RateAndState;

  void state_rate(const FrictionPoint &point, double *rate) const override {
    *rate = 1 - point.slip_rate * *point.state * inverse_slip(point.node);
  }

  bool advance(const FrictionBatch &batch, double duration, double *new_state,
               double *by_log_slip_rate) const override {
    for (std::size_t i = 0; i < batch.size; ++i)
      by_log_slip_rate[i] = -batch.slip_rate[i] * duration * inverse_slip(batch.node[i]);
    exponentials(by_log_slip_rate, new_state, batch.size);
    for (std::size_t i = 0; i < batch.size; ++i) {
      const double slip = -by_log_slip_rate[i];
      const double kept = new_state[i];
      // The series avoids the cancellation in 1 - exp(-slip).
      const double aged =
          slip > 2e-3 ? (1 - kept) / slip
                      : 1 - slip * (0.5 - slip * (1. / 6 - slip * (1. / 24 - slip * (1. / 120))));
      new_state[i] = batch.state[i] * kept + duration * aged;
      by_log_slip_rate[i] = -slip * batch.state[i] * kept + duration * (kept - aged);
    }
    return true;
  }
};

FAULTNET_PLUGIN(Dieterich, "dieterich",
                "Rate-and-state friction with the ageing law, d theta / dt = 1 - V theta / L.");

} // namespace faultnet::plugins
