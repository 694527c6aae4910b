#include <faultnet/friction/friction_law.h>

#include <algorithm>

namespace faultnet::plugins {

class SlipWeakening : public FrictionLaw {
public:
  static void declare_parameters(Declarations &declarations) {
    declarations.field("Static friction", "The coefficient before any slip.",
                       Range::non_negative());
    declarations.field("Dynamic friction", "The coefficient after the weakening distance.",
                       Range::non_negative());
    declarations.field("Weakening distance", "In m.", Range::positive());
  }

  SlipWeakening(const Settings &settings, const FaultNodes &fault)
      : peak(settings.field("Static friction").at(fault.points)),
        residual(settings.field("Dynamic friction").at(fault.points)),
        distance(settings.field("Weakening distance").at(fault.points)) {}

  std::vector<StateVariable> state_variables() const override { return {{"slip_path", false}}; }

  double coefficient(const FrictionPoint &point) const override {
    const unsigned i = point.node;
    return peak[i] + (residual[i] - peak[i]) * std::min(*point.state / distance[i], 1.);
  }

  void state_rate(const FrictionPoint &point, double *rate) const override {
    *rate = point.slip_rate;
  }

  void linearize(const FrictionBatch &batch, double *coefficients, double *by_log_slip_rate,
                 double *by_state) const override {
    for (std::size_t k = 0; k < batch.size; ++k) {
      const unsigned i = batch.node[k];
      coefficients[k] = coefficient(batch[k]);
      by_log_slip_rate[k] = 0;
      by_state[k] = batch.state[k] < distance[i] ? (residual[i] - peak[i]) / distance[i] : 0;
    }
  }

  bool advance(const FrictionBatch &batch, double duration, double *new_state,
               double *by_log_slip_rate) const override {
    for (std::size_t k = 0; k < batch.size; ++k) {
      by_log_slip_rate[k] = duration * batch.slip_rate[k];
      new_state[k] = batch.state[k] + by_log_slip_rate[k];
    }
    return true;
  }

private:
  std::vector<double> peak, residual, distance;
};

FAULTNET_PLUGIN(SlipWeakening, "slip weakening",
                "The coefficient changes linearly with the distance slid, which is the state.");

} // namespace faultnet::plugins
