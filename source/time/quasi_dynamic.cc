#include "time/quasi_dynamic.h"

#include "time/quasi_dynamic_equation.h"

#include <faultnet/base/error.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace faultnet {
namespace {

class QuasiDynamic : public Evolution {
public:
  QuasiDynamic(const QuasiDynamicIntegrator &integrator, ContactRules &rules,
               const StepLimits &limits, State settled)
      : tableau(integrator.tableau()), order(integrator.order()), limits(limits),
        equation(limits.model, rules, settled),
        settled_displacement(std::move(settled.bulk.displacement)),
        y(equation.first_vector(settled)), rates(tableau.error.size()), duration(limits.first) {
    settled.bulk = {};
    settled.load = {};
    if (const int failed = equation.evaluate(y, settled, rates[0]); failed >= 0)
      throw RunError("The run cannot start: on " + limits.model.traces.describe(failed) +
                     ", the friction law gave no usable value.");
    equation.complete(y, settled);
    current = std::make_shared<State>(std::move(settled));
  }

  void step() override {
    const double allowed = limits.tolerance * limits.model.stress_scale(current->normal_stress);
    for (n_rejected = 0;; ++n_rejected) {
      const double length = limits.fit(current->time, std::min(duration, limits.longest));
      const auto next = std::make_shared<State>(*current);
      Vector next_y;
      const int failed = take_stages(length, *next, next_y);
      auto [error, node] =
          failed >= 0 ? std::pair<double, unsigned>(1e300, failed)
                      : equation.measure(*next, combine(next_y, -length, tableau.error), next_y);
      if (length > 1e-3 * limits.first)
        error = std::max(error, limits.load_error(current->time, length));
      error = std::max(error / allowed, 1e-10);
      if (error <= 1) {
        // A proportional-integral controller, since stability rather than accuracy often sets the
        // step.
        duration = length * std::clamp(0.85 * std::pow(error, -0.7 / order) *
                                           std::pow(last_error, 0.4 / order),
                                       0.2, n_rejected > 0 ? 1. : 4.);
        last_error = std::max(error, 1e-4);
        equation.complete(next_y, *next);
        current = next;
        y = std::move(next_y);
        rates.front().swap(rates.back());
        motion = {};
        return;
      }
      duration = length * std::max(0.8 * std::pow(error, -1. / order), 0.2);
      limits.check(*current, duration, node,
                   failed >= 0 ? "the friction law gave no usable value"
                               : "slip, state or load were not resolved");
    }
  }

  const State &state() const override { return *current; }

  const Motion &bulk() override {
    if (motion.displacement.empty()) {
      motion.displacement = equation.statics.extend(y.data());
      motion.velocity = equation.statics.extend(rates[0].data());
      std::transform(settled_displacement.begin(), settled_displacement.end(),
                     motion.displacement.begin(), motion.displacement.begin(), std::plus<>());
    }
    return motion;
  }

  void keep(Archives archives) override {
    equation.statics.keep(archives.shared);
    keep_state(archives.section("state"), current);
    archives.shared.keep("vector", y);
    archives.shared.keep("rate", rates[0]);
    archives.shared.keep("next step", duration);
    archives.shared.keep("last error", last_error);
    motion = {};
  }

  void adapt_to_changed_model() override {
    State state = *current;
    equation.evaluate(y, state, rates[0]);
  }

private:
  Vector combine(Vector sum, double length, const Vector &weights) const {
    for (std::size_t stage = 0; stage < weights.size(); ++stage)
      for (std::size_t i = 0; i < sum.size(); ++i)
        sum[i] += length * weights[stage] * rates[stage][i];
    return sum;
  }

  int take_stages(double length, State &next, Vector &next_y) {
    next.time_step = length;
    next.iterations = {static_cast<unsigned>(tableau.rows.size()), 0};
    for (std::size_t stage = 0; stage < tableau.rows.size(); ++stage) {
      const Vector &weights = tableau.rows[stage];
      const bool is_last = stage + 1 == tableau.rows.size();
      next.time =
          is_last ? limits.end_of(current->time, length)
                  : current->time + length * std::accumulate(weights.begin(), weights.end(), 0.);
      next_y = combine(y, length, weights);
      if (const int failed = equation.evaluate(next_y, next, rates[stage + 1]); failed >= 0)
        return failed;
    }
    return -1;
  }

  Tableau tableau;
  unsigned order;
  StepLimits limits;
  QuasiDynamicEquation equation;
  Vector settled_displacement;
  StatePointer current;
  Vector y;
  std::vector<Vector> rates;
  double duration;
  double last_error = 1;
  Motion motion;
};

} // namespace

std::unique_ptr<Evolution> make_quasi_dynamic(const QuasiDynamicIntegrator &integrator,
                                              ContactRules &rules, const StepLimits &limits,
                                              State settled) {
  return std::make_unique<QuasiDynamic>(integrator, rules, limits, std::move(settled));
}

} // namespace faultnet
