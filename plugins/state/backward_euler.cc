#include <faultnet/friction/state_discretization.h>

#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>

namespace faultnet::plugins {

class BackwardEulerState : public StateDiscretization {
public:
  BackwardEulerState(const Settings & /*settings*/, const FrictionLaw &law)
      : law(law), variables(law.state_variables()), rate(variables.size()) {}

  unsigned order() const override { return 1; }

  void advance(const StateStep &step, double *new_state) const override {
    const std::size_t n = variables.size();
    std::copy_n(step.start.state, n, new_state);
    // Several variables take turns until none moves.
    for (unsigned sweep = 0; sweep < 100; ++sweep) {
      bool has_moved = false;
      for (std::size_t k = 0; k < n; ++k) {
        const double before = new_state[k];
        solve_for(k, step, new_state);
        has_moved = has_moved || std::abs(new_state[k] - before) > 1e-12 * std::abs(before);
      }
      if (n == 1 || !has_moved)
        return;
    }
    std::fill_n(new_state, n, std::nan(""));
  }

private:
  /// A positive variable is advanced in its logarithm, where the problem is convex.
  void solve_for(std::size_t k, const StateStep &step, double *state) const {
    const FrictionPoint end{step.start.node, step.new_slip_rate, step.start.normal_stress, state};
    const bool is_logarithmic = variables[k].is_positive;
    const auto set = [&](double change) {
      state[k] =
          is_logarithmic ? step.start.state[k] * std::exp(change) : step.start.state[k] + change;
    };
    const auto defect = [&](double change) {
      set(change);
      law.state_rate(end, rate.data());
      return change - step.duration * rate[k] / (is_logarithmic ? state[k] : 1);
    };

    // The explicit step overshoots a relaxing variable, and so brackets the root.
    const double at_start = defect(0);
    if (at_start == 0)
      return;
    double far = is_logarithmic ? std::clamp(-at_start, -4., 4.) : -at_start;
    double at_far = defect(far);
    for (unsigned i = 0; i < 60 && at_far != 0 && (at_far > 0) == (at_start > 0); ++i)
      at_far = defect(far *= 2);
    if (at_far == 0)
      return;
    if (!std::isfinite(at_far) || (at_far > 0) == (at_start > 0))
      return set(std::nan(""));

    const double resolution = 1e-14 * (is_logarithmic ? 1 : std::abs(far));
    const auto is_close = [&](double a, double b) { return std::abs(a - b) <= resolution; };
    std::uintmax_t n_iterations = 100;
    using boost::math::tools::toms748_solve;
    const auto root =
        far > 0 ? toms748_solve(defect, 0., far, at_start, at_far, is_close, n_iterations)
                : toms748_solve(defect, far, 0., at_far, at_start, is_close, n_iterations);
    set((root.first + root.second) / 2);
  }

  const FrictionLaw &law;
  std::vector<StateVariable> variables;
  mutable std::vector<double> rate;
};

FAULTNET_PLUGIN(BackwardEulerState, "backward euler",
                "The implicit Euler method for log theta, as in the paper. First order.");

} // namespace faultnet::plugins
