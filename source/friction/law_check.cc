#include "friction/law_check.h"

#include "base/format.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>

namespace faultnet {
namespace {

using Values = std::vector<double>;

class LawCheck {
public:
  explicit LawCheck(const FaultFriction &fault) : law(*fault.law), n(fault.n_states()) {}

  void check_at(const FrictionPoint &at) {
    point = at;
    const double value = law.coefficient(point);
    Values rate(n);
    law.state_rate(point, rate.data());
    if (!std::isfinite(value) ||
        !std::all_of(rate.begin(), rate.end(), [](double x) { return std::isfinite(x); }))
      return note("The coefficient or the state rate is not finite");
    if (law.coefficient({point.node, 1.01 * point.slip_rate, point.normal_stress, point.state}) <
        value - 1e-13)
      note("The coefficient falls as the slip rate rises at a fixed state");
    check_derivatives(value);
    check_closed_form();
  }

  std::map<std::string, std::string> flaws;

private:
  static constexpr double change = 1e-6;

  FrictionBatch batch(const double &slip_rate, const double *state) const {
    return {1, n, &point.node, &slip_rate, &point.normal_stress, state};
  }

  void note(const std::string &flaw) {
    std::vector<std::string> state;
    for (std::size_t k = 0; k < n; ++k)
      state.push_back(format(point.state[k]));
    flaws.emplace(flaw, ", for instance at V = " + format(point.slip_rate) + " m/s and the state " +
                            join(state) + ".");
  }

  /// Either one-sided difference will do, since a law may have a kink here.
  static bool agrees(double claimed, double scale, const std::function<double(double)> &function) {
    const auto is_near = [&](double step) {
      return std::abs((function(step) - function(0)) / step - claimed) <=
             1e-3 * std::abs(claimed) + 1e-7 * scale;
    };
    return is_near(change) || is_near(-change);
  }

  void check_derivatives(double value) {
    double coefficient = 0;
    double by_log_slip_rate = 0;
    Values by_state(n);
    law.linearize(batch(point.slip_rate, point.state), &coefficient, &by_log_slip_rate,
                  by_state.data());
    if (!(std::abs(coefficient - value) <= 1e-12))
      note("linearize() and coefficient() give different coefficients");
    if (!agrees(by_log_slip_rate, 1, [&](double x) {
          return law.coefficient(
              {point.node, point.slip_rate * std::exp(x), point.normal_stress, point.state});
        }))
      note("The derivative by the logarithm of the slip rate disagrees with differences");
    for (std::size_t k = 0; k < n; ++k)
      if (!agrees(by_state[k] * point.state[k], 1, [&](double x) {
            Values state(point.state, point.state + n);
            state[k] *= 1 + x;
            return law.coefficient(
                {point.node, point.slip_rate, point.normal_stress, state.data()});
          }))
        note("The derivative by the state disagrees with differences");
  }

  void check_closed_form() {
    const auto advanced = [&](double slip_rate, double duration, Values &slopes) {
      Values state(n);
      return law.advance(batch(slip_rate, point.state), duration, state.data(), slopes.data())
                 ? state
                 : Values();
    };
    Values slopes(n);
    Values ignored(n);
    Values rate(n);
    for (const double slip : {1e-7, 1e-5, 1e-3, 1e-1}) {
      const double duration = slip / point.slip_rate;
      const Values state = advanced(point.slip_rate, duration, slopes);
      if (state.empty())
        return;
      law.state_rate({point.node, point.slip_rate, point.normal_stress, state.data()}, rate.data());
      for (std::size_t k = 0; k < n; ++k) {
        const double scale = std::abs(state[k]) * (1 + slip / 1e-4);
        if (!agrees(rate[k] * duration, scale,
                    [&](double x) {
                      return advanced(point.slip_rate, duration * std::exp(x), ignored)[k];
                    }) ||
            !(std::abs(advanced(point.slip_rate, 0, ignored)[k] - point.state[k]) <=
              1e-12 * std::abs(point.state[k])))
          note("advance() does not solve the equation of state_rate()");
        if (!agrees(slopes[k], scale, [&](double x) {
              return advanced(point.slip_rate * std::exp(x), duration, ignored)[k];
            }))
          note("The derivative that advance() gives disagrees with differences");
      }
    }
  }

  const FrictionLaw &law;
  std::size_t n;
  FrictionPoint point{};
};

/// Advances the state by sliding for `duration`. The steps are cut until one agrees with its two
/// halves, since a step that is too long can land on a state that the law never reaches.
void slide(const FaultFriction &fault, FrictionPoint point, double duration, Values &state) {
  const auto advanced = [&](const Values &from, double length) {
    Values to(from.size());
    point.state = from.data();
    fault.discretization->advance({point, point.slip_rate, length}, to.data());
    return to;
  };
  constexpr unsigned max_attempts = 2000;
  double elapsed = 0;
  double length = duration;
  for (unsigned attempt = 0; attempt < max_attempts && elapsed < duration; ++attempt) {
    length = std::min(length, duration - elapsed);
    const Values whole = advanced(state, length);
    const Values halves = advanced(advanced(state, length / 2), length / 2);
    bool agree = true;
    for (std::size_t k = 0; k < state.size(); ++k)
      agree = agree && std::abs(whole[k] - halves[k]) <=
                           1e-3 * std::abs(halves[k]) + (fault.variables[k].is_positive ? 0 : 1e-9);
    // What even the shortest step leads to is the law's own doing.
    const bool is_shortest = elapsed + length / 2 == elapsed;
    if (agree || is_shortest)
      state = halves;
    if (is_shortest && !agree)
      return;
    elapsed += agree ? length : 0;
    length *= agree ? 1.5 : 0.25;
  }
}

} // namespace

std::vector<std::string> check_law(const FaultFriction &fault, const FrictionPoint &start) {
  LawCheck check(fault);
  for (const double sliding : {1e-9, 1e-5, 1e-1}) {
    Values state(start.state, start.state + fault.n_states());
    for (const double slip : {0., 1e-6, 1e-4, 1e-2}) {
      slide(fault, {start.node, sliding, start.normal_stress, nullptr}, slip / sliding, state);
      for (int decade = -12; decade <= 1; ++decade)
        check.check_at({start.node, std::pow(10., decade), start.normal_stress, state.data()});
    }
  }
  std::vector<std::string> lines;
  for (const auto &[flaw, place] : check.flaws)
    lines.push_back(flaw + place);
  return lines;
}

} // namespace faultnet
