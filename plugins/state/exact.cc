#include <faultnet/friction/state_discretization.h>

#include <algorithm>
#include <cmath>

namespace faultnet::plugins {

class Exact : public StateDiscretization {
public:
  Exact(const Settings & /*settings*/, const FrictionLaw &law)
      : law(law), variables(law.state_variables()) {
    for (auto *values : {&state, &probe, &rate, &moved_rate, &diagonal, &closed_form_slope})
      values->resize(variables.size());
  }

  unsigned order() const override { return 2; }

  void advance(const StateStep &step, double *new_state) const override {
    FrictionPoint middle = step.start;
    middle.slip_rate = (step.start.slip_rate + step.new_slip_rate) / 2;
    const FrictionBatch one{
        1, variables.size(), &middle.node, &middle.slip_rate, &middle.normal_stress, middle.state};
    if (law.advance(one, step.duration, new_state, closed_form_slope.data()))
      return;
    for (unsigned n_parts = 1; n_parts <= 256; n_parts *= 4) {
      std::copy_n(middle.state, variables.size(), new_state);
      bool is_valid = true;
      for (unsigned part = 0; part < n_parts && is_valid; ++part)
        is_valid = exponential_midpoint(middle, step.duration / n_parts, new_state);
      if (is_valid)
        return;
    }
    std::fill_n(new_state, variables.size(), std::nan(""));
  }

  void linearize(const StateBatch &batch, double *new_state,
                 double *by_log_slip_rate) const override {
    FrictionBatch middle = batch.start;
    middle_rates.resize(middle.size);
    for (std::size_t i = 0; i < middle.size; ++i)
      middle_rates[i] = (batch.start.slip_rate[i] + batch.new_slip_rate[i]) / 2;
    middle.slip_rate = middle_rates.data();
    if (!law.advance(middle, batch.duration, new_state, by_log_slip_rate))
      return StateDiscretization::linearize(batch, new_state, by_log_slip_rate);
    for (std::size_t i = 0; i < middle.size; ++i)
      middle_rates[i] = batch.new_slip_rate[i] / (2 * middle_rates[i]);
    for (std::size_t k = 0; k < middle.n_states; ++k)
      for (std::size_t i = 0; i < middle.size; ++i)
        by_log_slip_rate[i * middle.n_states + k] *= middle_rates[i];
  }

private:
  static double phi(double z) { return z == 0 ? 1 : std::expm1(z) / z; }

  /// Of second order, stable at any step, and exact if each rate is linear in its own variable.
  /// Advances `values` and returns whether they remain admissible.
  bool exponential_midpoint(FrictionPoint point, double duration, double *values) const {
    const std::size_t n = variables.size();
    point.state = state.data();
    for (std::size_t k = 0; k < n; ++k) {
      std::copy_n(values, n, state.begin());
      const double change = 1e-4 * (values[k] != 0 ? std::abs(values[k]) : 1e-4);
      state[k] = values[k] + change;
      law.state_rate(point, moved_rate.data());
      state[k] = values[k] - change;
      law.state_rate(point, rate.data());
      diagonal[k] = std::min((moved_rate[k] - rate[k]) / (2 * change), 0.);
    }
    point.state = values;
    law.state_rate(point, rate.data());
    for (std::size_t k = 0; k < n; ++k)
      probe[k] = values[k] + duration / 2 * phi(duration / 2 * diagonal[k]) * rate[k];
    point.state = probe.data();
    law.state_rate(point, rate.data());
    bool is_valid = true;
    for (std::size_t k = 0; k < n; ++k) {
      values[k] +=
          duration * phi(duration * diagonal[k]) * (rate[k] - diagonal[k] * (probe[k] - values[k]));
      is_valid =
          is_valid && std::isfinite(values[k]) && (values[k] > 0 || !variables[k].is_positive);
    }
    return is_valid;
  }

  const FrictionLaw &law;
  std::vector<StateVariable> variables;
  mutable std::vector<double> state, probe, rate, moved_rate, diagonal, closed_form_slope,
      middle_rates;
};

FAULTNET_PLUGIN(Exact, "exact",
                "The law's closed form at the mid-step slip rate, or an exponential midpoint rule "
                "if it has none. Second order.");

} // namespace faultnet::plugins
