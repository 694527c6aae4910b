#include "stepping/quasi_dynamic_implicit.h"

#include "stepping/quasi_dynamic_jacobian.h"

#include <algorithm>
#include <cmath>

namespace faultnet {
namespace {

// A diagonally implicit Runge-Kutta method of order 2, with stages at g, 1 - g and 1 and
// the weights 1 - 2 g, g and g. The last stage is a backward Euler step from the
// second, so the slip rate that it reports cannot overshoot where a node has begun to slide.
const double g = (1 - 1 / std::sqrt(3.)) / 2;

constexpr unsigned max_iterations = 15;

Vector moved(Vector y, double duration, const Vector &rate) {
  for (std::size_t i = 0; i < y.size(); ++i)
    y[i] += duration * rate[i];
  return y;
}

double magnitude(const Vector &vector, Span span) {
  return std::sqrt(local_dot(&vector[span.first], &vector[span.first], span.end - span.first));
}

class ImplicitStep {
public:
  ImplicitStep(QuasiDynamicEquation &equation, const StepTolerances &tolerances,
               double least_stiffness, State &next)
      : equation(equation), network(equation.network), nodes(equation.friction_nodes),
        tolerances(tolerances), least_stiffness(least_stiffness), next(next),
        stage_duration(g * next.time_step) {}

  TrialStep take(const Vector &y, const Vector &first_guess) {
    const double end = next.time;
    const double duration = next.time_step;
    next.iterations = {};
    Vector first = first_guess;
    if (!solve_stage(y, end - (1 - g) * duration, first))
      return trial;
    const Vector after_first = moved(y, (1 - 2 * g) * duration, first);
    Vector second = first;
    if (!solve_stage(after_first, end - g * duration, second))
      return trial;
    const Vector after_second = moved(after_first, stage_duration, second);
    trial.rate = second;
    if (!solve_stage(after_second, end, trial.rate))
      return trial;
    trial.y = moved(after_second, stage_duration, trial.rate);

    const Vector change = moved(trial.rate, -1, first);
    measure_stresses(change);
    measure_slip_rates(change, moved(trial.rate, -1, second));
    measure_weakening(y);
    return trial;
  }

private:
  bool fail(unsigned node, const char *reason) {
    trial.error = {1e300, node};
    trial.reason = reason;
    return false;
  }

  /// By friction node: slip rates too small to matter, or to be told from round-off.
  Vector negligible_rates(const Vector &y, double relative_error) const {
    Vector rates = equation.round_off(y, next);
    for (std::size_t i = 0; i < nodes.size(); ++i)
      rates[i] = rates[i] / (nodes[i].damping + stage_duration * nodes[i].stiffness) +
                 relative_error * tolerances.negligible_stress_rate / nodes[i].stiffness;
    return rates;
  }

  /// Finds the rate that y has after moving from `start` at that rate, by Newton's method.
  bool solve_stage(const Vector &start, double time, Vector &rate) {
    next.time = time;
    equation.write_given_rates(time, rate);
    Vector answer;
    for (unsigned iteration = 0;; ++iteration) {
      ++next.iterations.solver;
      const Vector y = moved(start, stage_duration, rate);
      if (const int failed = equation.evaluate_stage(y, rate, stage_duration, next, answer);
          failed >= 0)
        return fail(failed, "the friction law gave no usable value");
      jacobian.emplace(equation, next);
      if (const int unstable = jacobian->set_stage(stage_duration); unstable >= 0)
        return fail(unstable, "the fault weakens too fast");
      const Vector local = jacobian->local_correction(moved(answer, -1, rate));
      const NodalMaximum imbalance = measure_imbalance(y, local);
      if (imbalance.value <= 1) {
        // A stiff state's rate magnifies the error that is left, so it comes from the correction.
        for (const auto &at : nodes)
          for (auto [j, end] = at.states; j < end; ++j)
            answer[j] = rate[j] + local[j];
        rate = answer;
        return true;
      }
      const std::optional<Vector> correction =
          iteration < max_iterations
              ? jacobian->couple(local, std::max(0.1 / imbalance.value, 1e-4))
              : std::nullopt;
      if (!correction)
        return fail(imbalance.node, "Newton's method found no slip rate");
      rate = moved(rate, 1, *correction);
    }
  }

  NodalMaximum measure_imbalance(const Vector &y, const Vector &correction) const {
    // The smoothest error exceeds the local correction by the ratio of their resistances.
    const double accuracy =
        std::min(1e-4, 1e-2 / jacobian->condition(least_stiffness)) * tolerances.slip_rate;
    const Vector negligible = negligible_rates(y, accuracy);
    const Vector noise = equation.round_off(y, next);
    double flux = 0;
    double area = 0;
    for (const auto &at : nodes) {
      flux += at.area * next.slip_rate[at.node];
      area += at.area;
    }
    const double mean_rate = network.ranks().sum(flux) / network.ranks().sum(area);
    NodalMaximum worst;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      const auto &at = nodes[i];
      worst.include(magnitude(correction, at.slips) /
                        (accuracy * (next.slip_rate[at.node] + mean_rate) + negligible[i]),
                    at.node);
      // In a stiff sample, a small share of the slip is a large stress.
      worst.include(magnitude(correction, at.slips) * stage_duration * at.stiffness /
                        (tolerances.stress + noise[i]),
                    at.node);
      for (std::size_t k = 0, j = at.states.first; j < at.states.end; ++k, ++j) {
        // A hundredth of friction is about what a factor of e in theta makes.
        const double unit =
            equation.is_logarithmic(j) ? 1 : 100 * jacobian->friction_by_state(i, k);
        worst.include(std::abs(unit * stage_duration * correction[j]) / accuracy, at.node);
      }
    }
    return network.over_ranks(worst);
  }

  /// Compares with the step of order 1 that has the first stage's rate in place of the last one's.
  /// The difference is passed through the last stage, which takes out what relaxes at once.
  void measure_stresses(const Vector &change) {
    Vector tractions(change.size());
    for (const auto &at : nodes)
      for (auto [j, end] = at.slips; j < end; ++j)
        tractions[j] = -stage_duration * at.stiffness * change[j];
    const Vector local = jacobian->local_correction(change, tractions);
    const Vector error = jacobian->couple(local, 1e-2).value_or(change);
    trial.error = equation.measure(next, moved(trial.y, -stage_duration, error), trial.y,
                                   tolerances, nullptr);
    trial.error.value /= tolerances.stress;
  }

  /// The last stage's slip rate is a mean over it, and lags by half its duration. Both differences
  /// give that lag if the slip is smooth. It is summed over the faults, since each node that begins
  /// to slide makes a kink, and resolving them all would take too long.
  void measure_slip_rates(const Vector &since_first, const Vector &since_second) {
    const double of_first = g / 2 / (1 - g);
    const double of_second = g / (1 - 2 * g);
    const Vector negligible = negligible_rates(trial.y, tolerances.slip_rate);
    double lag = 0;
    double allowed = 0;
    NodalMaximum largest;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      const auto &at = nodes[i];
      const double of_node = std::max(of_first * magnitude(since_first, at.slips),
                                      of_second * magnitude(since_second, at.slips));
      largest.include(of_node, at.node);
      lag += at.area * of_node;
      allowed += at.area * (tolerances.slip_rate * next.slip_rate[at.node] + negligible[i]);
    }
    lag = network.ranks().sum(lag);
    if (lag > 0)
      trial.error.include(std::pow(lag / network.ranks().sum(allowed), implicit_error_order),
                          network.locate(largest));
  }

  /// A step that took a patch through all its weakening would pass over its rupture unseen.
  void measure_weakening(const Vector &old_y) {
    const Vector changes = equation.friction_differences(next, old_y);
    NodalMaximum worst;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      const double share =
          std::min(next.normal_stress[nodes[i].node] / tolerances.least_normal_stress, 1.);
      worst.include(
          std::pow(share * changes[i] / (0.4 * tolerances.slip_rate), implicit_error_order),
          nodes[i].node);
    }
    worst = network.over_ranks(worst);
    trial.error.include(worst.value, worst.node);
  }

  QuasiDynamicEquation &equation;
  const FaultNetwork &network;
  const std::vector<QuasiDynamicEquation::FrictionNode> &nodes;
  const StepTolerances &tolerances;
  double least_stiffness;
  State &next;
  double stage_duration;
  std::optional<QuasiDynamicJacobian> jacobian;
  TrialStep trial;
};

} // namespace

TrialStep try_implicit_step(QuasiDynamicEquation &equation, const StepTolerances &tolerances,
                            double least_stiffness, const Vector &y, const Vector &rate,
                            State &next) {
  return ImplicitStep(equation, tolerances, least_stiffness, next).take(y, rate);
}

} // namespace faultnet
