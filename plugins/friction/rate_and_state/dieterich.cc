#include "rate_and_state.h"

#include <faultnet/base/vector_math.h>

namespace faultnet::plugins {

class Dieterich : public RateAndState {
public:
  using RateAndState::RateAndState;

  void state_rate(const FrictionPoint &point, double *rate) const override {
    *rate = 1 - point.slip_rate * *point.state * inverse_slips[point.node];
  }

  bool advance(const FrictionBatch &batch, double duration, double *new_state,
               double *by_log_slip_rate) const override {
    age(batch, duration, new_state, by_log_slip_rate);
    return true;
  }

private:
  FAULTNET_VECTORIZED void age(const FrictionBatch &batch, double duration, double *new_state,
                               double *by_log_slip_rate) const {
    const std::size_t n = batch.size;
    const double *states = batch.state;
    with_nodes(batch, [&, rates = batch.slip_rate, inverse = inverse_slips.data()](auto node_of) {
#pragma omp simd
      for (std::size_t i = 0; i < n; ++i)
        by_log_slip_rate[i] = -rates[i] * duration * inverse[node_of(i)];
    });
    exponentials(by_log_slip_rate, new_state, n);
#pragma omp simd
    for (std::size_t i = 0; i < n; ++i) {
      const double slip = -by_log_slip_rate[i];
      const double kept = new_state[i];
      const double state = states[i];
      // The series avoids the cancellation in 1 - exp(-slip).
      const double aged =
          slip > 2e-3 ? (1 - kept) / slip
                      : 1 - slip * (0.5 - slip * (1. / 6 - slip * (1. / 24 - slip * (1. / 120))));
      new_state[i] = state * kept + duration * aged;
      by_log_slip_rate[i] = -slip * state * kept + duration * (kept - aged);
    }
  }
};

FAULTNET_PLUGIN(Dieterich, "dieterich",
                "Rate-and-state friction with the ageing law, d theta / dt = 1 - V theta / L.");

} // namespace faultnet::plugins
