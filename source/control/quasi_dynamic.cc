#include "control/quasi_dynamic.h"

#include "base/format.h"
#include "stepping/process_step.h"
#include "stepping/quasi_dynamic_archive.h"
#include "stepping/quasi_dynamic_implicit.h"
#include "stepping/quasi_dynamic_jacobian.h"

#include <faultnet/base/error.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace faultnet {
namespace {

/// Of the stress scale. It is a tenth of what the verdict accepts.
constexpr double allowed_operator_error = 0.01;

/// Takes explicit steps, and implicit ones while those go further for the same work. That is so
/// where friction has little direct effect, and only the radiation damping resists the slip rate.
class QuasiDynamic : public StaticEvolution {
public:
  QuasiDynamic(const QuasiDynamicIntegrator &integrator,
               std::unique_ptr<QuasiDynamicEquation> of_model, const StepLimits &limits,
               const EnergyCheck &energy_check, State settled)
      : tableau(integrator.tableau()), order(integrator.order()), limits(limits),
        energy_check(energy_check), owned_equation(std::move(of_model)), equation(*owned_equation),
        settled_displacement(std::move(settled.bulk.displacement)),
        y(equation.first_vector(settled)), rates(tableau.error.size()), duration(limits.first),
        implicit_cost(4 + 2 * std::sqrt(equation.n_friction_nodes)), patience(implicit_cost),
        steps_to_wait(patience) {
    settled.bulk = {};
    settled.load = {};
    if (const int failed = equation.evaluate(y, settled, rates[0]); failed >= 0)
      throw RunError("The run cannot start: on " + limits.network.describe(failed) +
                     ", the friction law gave no usable value.");
    equation.complete(y, settled);
    first_scale = settled.stress_scale;
    accept(std::move(settled));
  }

  void prepare() override {
    if (!std::exchange(is_prepared, true))
      equation.prepare();
  }

  void rehearse() override { equation.statics.rehearse(); }

  void step() override {
    prepare();
    n_rejected = 0;
    if (limits.breaks.jump_after(current->time)) {
      find_first_rates();
      // The processes' forecast is linear in a step.
      duration = current->processes ? limits.longest_from(current->time) : duration;
    }
    if (is_implicit ? step_implicitly() : --steps_to_wait <= 0 && turn_implicit())
      return;
    step_explicitly();
  }

  const State &state() const override { return *current; }

  const Motion &bulk_at(const std::vector<int> * /*dofs*/) override {
    if (!motion) {
      Motion found;
      found.displacement =
          equation.statics.extend(y.data(), equation.boundary.traction_changes(current->time));
      found.velocity = equation.statics.extend(rates[0].data(), traction_rates());
      std::transform(settled_displacement.begin(), settled_displacement.end(),
                     found.displacement.begin(), found.displacement.begin(), std::plus<>());
      motion = std::move(found);
    }
    return *motion;
  }

  std::vector<BoundaryGauge::Reading> read_gauges() override {
    auto readings = equation.statics.read_gauges(y.data(), current->time, forces);
    for (std::size_t g = 0; g < readings.size(); ++g)
      readings[g].displacement += equation.boundary.gauges[g].mean_of(settled_displacement);
    return readings;
  }

  std::optional<double> operator_error() const override {
    return equation.statics.traction_error(y.data());
  }

  void serialize(Archives archives) override {
    QuasiDynamicArchive vectors(equation, archives.shared);
    const std::shared_ptr<const ContactMap> map = current->map;
    serialize_state(archives.section("state"), limits.conditions, limits.scales, current);
    vectors.keep("vector", y);
    vectors.keep("rate", rates[0]);
    if (!archives.is_loading() || archives.shared.contains("given start"))
      vectors.keep("given start", equation.given_start);
    else
      equation.restart_given_motion(y, current->time);
    archives.shared.keep("next step", duration);
    archives.shared.keep("last error", last_error);
    if (!archives.shared.is_loading() || archives.shared.contains("implicit")) {
      archives.shared.keep("implicit", is_implicit);
      archives.shared.keep("patience", patience);
      archives.shared.keep("steps to wait", steps_to_wait);
      archives.shared.keep("stalled steps", n_stalled_steps);
      archives.shared.keep("stalled since", stalled_since);
    }
    motion.reset();
    equation.statics.serialize_method(archives.shared.section("static bodies"));
    is_prepared = is_prepared && !archives.is_loading();
    prepare();
    equation.statics.stiffness().serialize(archives.section("static bodies"));
    if (!vectors.has_surplus())
      return;
    State state = *current;
    state.map = map;
    equation.evaluate(y, state, rates[0]);
    current = std::make_shared<State>(std::move(state));
  }

  void take_over(const State &later, const Vector &displacement,
                 const std::function<double(const Vector &)> &wave_energy) override {
    Vector moved = displacement;
    std::transform(moved.begin(), moved.end(), settled_displacement.begin(), moved.begin(),
                   std::minus<>());
    y = equation.vector_of(later, std::move(moved));
    // The loading may have been changed during the event.
    equation.restart_given_motion(y, later.time);
    equation.prepare();
    equation.statics.stiffness().forget();
    State state = later;
    state.map = current->map;
    if (const int failed = equation.evaluate(y, state, rates[0]); failed >= 0)
      throw RunError("After an event, on " + limits.network.describe(failed) +
                     ", the friction law gave no usable value.");
    accept(state);
    equation.add_radiated(wave_energy(bulk().displacement) - std::exchange(state.watch.borrowed, 0),
                          y);
    const std::vector<int> &loaded = equation.boundary.changing_traction_dofs;
    const Vector changes = equation.boundary.traction_changes(state.time);
    double work = 0;
    for (std::size_t i = 0; i < loaded.size(); ++i)
      work += changes[i] * (bulk().displacement[loaded[i]] - displacement[loaded[i]]);
    equation.add_work(limits.network.ranks().sum(work), y);
    equation.complete(y, state);
    accept(std::move(state));
    duration = limits.first;
    is_implicit = false;
    wait_afresh();
  }

  void adapt_to_changed_model() override {
    equation.restart_given_motion(y, current->time);
    equation.prepare();
    equation.statics.stiffness().forget();
    turn_explicit();
  }

private:
  /// For the state that the equation has evaluated last.
  void accept(State state) {
    current = std::make_shared<State>(std::move(state));
    forces = equation.last_forces();
    motion.reset();
  }

  /// Where the loads jump, a step starts from the rates after the jump.
  void find_first_rates() {
    State state = *current;
    state.time = limits.breaks.jump_after(state.time).value_or(state.time);
    equation.evaluate(y, state, rates[0]);
  }

  /// By a difference over a small part of the last step.
  Vector traction_rates() const {
    const double earlier = current->time - 1e-3 * current->time_step;
    Vector changes = equation.boundary.traction_changes(current->time);
    const Vector before = equation.boundary.traction_changes(earlier);
    for (std::size_t i = 0; i < changes.size(); ++i)
      changes[i] =
          earlier < current->time ? (changes[i] - before[i]) / (current->time - earlier) : 0;
    return changes;
  }

  StepTolerances tolerances() const {
    // A fault that has lost its strength would otherwise ask for errors of next to nothing.
    const double scale = std::max(current->stress_scale, first_scale / 100);
    // An implicit step's errors in stress go with the square of those in the slip rate.
    return {limits.tolerance * scale, std::sqrt(limits.tolerance) / 4,
            1e-3 * limits.tolerance * scale / limits.longest, 10 * scale};
  }

  /// It takes many products, and most runs never need it.
  double softest() {
    if (!least)
      least = least_stiffness(equation);
    return *least;
  }

  /// Makes a more accurate operator if the errors of this one would show at `next_y`.
  bool tighten_operator_for(const Vector &next_y) {
    const double error = equation.statics.traction_error(next_y.data()).value_or(0);
    if (error <= allowed_operator_error * std::max(current->stress_scale, first_scale) ||
        !equation.statics.tighten())
      return false;
    equation.prepare();
    least.reset();
    State state = *current;
    equation.evaluate(y, state, rates[0]);
    equation.complete(y, state);
    accept(std::move(state));
    find_first_rates();
    return true;
  }

  /// Tries a step and takes it if its error is at most 1. `length` becomes that of the step.
  TrialStep attempt(bool implicitly, double &length) {
    length = limits.fit(current->time, std::min(length, limits.longest));
    const StepTolerances allowed = tolerances();
    State next = *current;
    next.time_step = length;
    next.time = limits.end_of(current->time, length);
    next.processes = forecast_processes(equation.faults, *current, next.time);
    TrialStep trial = implicitly
                          ? try_implicit_step(equation, allowed, softest(), y, rates[0], next)
                          : try_explicit_step(allowed, next);
    if (length > 1e-3 * limits.first)
      trial.error.include(limits.load_error(current->time, length) / allowed.stress,
                          trial.error.node);
    trial.error.value = std::max(trial.error.value, 1e-10);
    if (trial.error.value > 1) {
      ++n_rejected;
      return trial;
    }
    if (tighten_operator_for(trial.y))
      return attempt(implicitly, length);
    equation.complete(trial.y, next);
    next.processes = correct_processes(equation.faults, *current, next);
    // That error is of the second order, and the step sizes follow this one's.
    trial.error.include(std::pow(limits.process_error(next, allowed.stress),
                                 (implicitly ? implicit_error_order : order) / 2.),
                        next.processes ? next.processes->error.node : 0);
    if (trial.error.value > 1) {
      ++n_rejected;
      return {{}, {}, trial.error, ProcessState::reason};
    }
    if (energy_check.objects_to(*current, next, [&]() -> const Motion & { return bulk(); })) {
      ++n_rejected;
      return {{}, {}, {8, next.fastest_node(limits.network)}, EnergyCheck::reason};
    }
    accept(std::move(next));
    y.swap(trial.y);
    rates[0].swap(trial.rate);
    return trial;
  }

  void step_explicitly() {
    for (bool is_retry = false;; is_retry = true) {
      const TrialStep trial = attempt(false, duration);
      const double error = trial.error.value;
      if (error <= 1) {
        // A proportional-integral controller, since stability rather than accuracy often sets the
        // step.
        duration *=
            std::clamp(0.85 * std::pow(error, -0.7 / order) * std::pow(last_error, 0.4 / order),
                       0.2, is_retry ? 1. : 4.);
        last_error = std::max(error, 1e-4);
        return;
      }
      duration *= std::max(0.8 * std::pow(error, -1. / order), 0.2);
      // An age that starts near zero doubles with the time that has passed, however short that is.
      const bool keeps_pace = duration > std::max(1e-3 * current->time, 1e-30 * limits.first);
      if (limits.is_too_short(current->time, duration) && !keeps_pace)
        limits.give_up(*current, duration, trial.error.node, trial.reason);
    }
  }

  /// Returns false, with no step taken, once explicit steps would be cheaper.
  bool step_implicitly() {
    const QuasiDynamicJacobian jacobian(equation, *current);
    const double relaxation = jacobian.relaxation_rate(*current, tolerances().stress).value;
    // A longer step would damp an instability that is still too small for the error to show.
    duration = std::min({duration, limits.longest, 1 / jacobian.growth_rate(softest()).value});
    for (bool is_retry = false; duration * relaxation > implicit_cost; is_retry = true) {
      const double error = attempt(true, duration).error.value;
      duration *=
          std::clamp(0.85 * std::pow(error, -1. / implicit_error_order), 0.2, is_retry ? 1. : 4.);
      if (error <= 1)
        return true;
    }
    if (relaxation > 0)
      duration = std::min(duration, 1 / relaxation);
    turn_explicit();
    return false;
  }

  /// If stability limits the explicit steps, tries an implicit one that is long enough to pay.
  bool turn_implicit() {
    const QuasiDynamicJacobian jacobian(equation, *current);
    const NodalMaximum relaxation = jacobian.relaxation_rate(*current, tolerances().stress);
    if (current->time_step * relaxation.value < 0.25) {
      wait_afresh();
      return false;
    }
    double length = 4 * implicit_cost / relaxation.value;
    if (length > limits.longest) {
      wait_afresh();
      return false;
    }
    const bool could_grow = length * jacobian.growth_rate(softest()).value > 1;
    const TrialStep trial = could_grow ? TrialStep{{}, {}, {1e300}, "the fault weakens too fast"}
                                       : attempt(true, length);
    if (trial.error.value <= 1) {
      is_implicit = true;
      duration = length;
      return true;
    }
    check_progress(relaxation.node, trial.reason);
    // Failed trials must stay a small part of the work.
    steps_to_wait = patience = std::min(2 * patience, 32 * implicit_cost);
    return false;
  }

  void turn_explicit() {
    is_implicit = false;
    wait_afresh();
    find_first_rates();
  }

  void wait_afresh() {
    steps_to_wait = patience = implicit_cost;
    n_stalled_steps = 0;
    stalled_since = current->time;
  }

  /// Stops a run that neither kind of step would ever finish. A rupture, in which the radiation
  /// damping bears a stress that counts, is short-lived and no stall.
  void check_progress(unsigned node, const std::string &reason) {
    const double negligible = tolerances().stress;
    const auto &nodes = equation.friction_nodes;
    if (limits.network.ranks().any(std::any_of(nodes.begin(), nodes.end(), [&](const auto &at) {
          return at.damping * current->slip_rate[at.node] > negligible;
        }))) {
      n_stalled_steps = 0;
      stalled_since = current->time;
      return;
    }
    n_stalled_steps += patience;
    const double mean_step = (current->time - stalled_since) / n_stalled_steps;
    if (n_stalled_steps < 1e5 || limits.end_time - current->time < 1e9 * mean_step)
      return;
    throw StepFailure(
        "The run has stalled at t = " + format(current->time, 10) + " s, with steps of " +
        format(mean_step, 3) + " s and over a billion to go.\n  On " +
        limits.network.describe(node) + ", under an effective normal stress of " +
        format(limits.network.value_at(node, current->normal_stress), 3) +
        " Pa, friction has too little direct effect for longer explicit steps. Implicit ones "
        "failed because " +
        reason +
        ".\n  Likely causes: a load that changes this fast throughout, a friction law that "
        "weakens with no direct effect, or an End time in the wrong unit.");
  }

  Vector combine(Vector sum, double length, const Vector &weights) const {
    for (std::size_t stage = 0; stage < weights.size(); ++stage)
      add_multiple(length * weights[stage], rates[stage].data(), sum.data(), sum.size());
    return sum;
  }

  TrialStep try_explicit_step(const StepTolerances &allowed, State &next) {
    const double end = next.time;
    const double length = next.time_step;
    next.iterations = {static_cast<unsigned>(tableau.rows.size()), 0};
    TrialStep trial;
    for (std::size_t stage = 0; stage < tableau.rows.size(); ++stage) {
      const Vector &weights = tableau.rows[stage];
      const bool is_last = stage + 1 == tableau.rows.size();
      next.time = is_last ? end
                          : std::min(current->time + length * std::accumulate(weights.begin(),
                                                                              weights.end(), 0.),
                                     end);
      trial.y = combine(y, length, weights);
      if (const int failed = equation.evaluate(trial.y, next, rates[stage + 1]); failed >= 0)
        return {{},
                {},
                {1e300, static_cast<unsigned>(failed)},
                "the friction law gave no usable value"};
    }
    trial.error = equation.measure(next, combine(trial.y, -length, tableau.error), trial.y, allowed,
                                   current.get());
    trial.error.value /= allowed.stress;
    trial.rate.swap(rates.back());
    return trial;
  }

  Tableau tableau;
  unsigned order;
  StepLimits limits;
  EnergyCheck energy_check;
  std::unique_ptr<QuasiDynamicEquation> owned_equation;
  QuasiDynamicEquation &equation;
  bool is_prepared = false;
  Vector settled_displacement;
  StatePointer current;
  Vector y;
  std::vector<Vector> rates;
  /// Those of the current state, for the gauges.
  Vector forces;
  double duration;
  double last_error = 1;
  double first_scale = 0;
  std::optional<double> least;
  /// The work of an implicit step in explicit ones. Most is in the iterations of linear solves.
  double implicit_cost;
  bool is_implicit = false;
  /// The explicit steps from one trial of an implicit step to the next, and those still to go.
  double patience, steps_to_wait;
  /// The steps, and the time, since stability began to limit them with no help in sight.
  double n_stalled_steps = 0, stalled_since = 0;
  std::optional<Motion> motion;
};

} // namespace

std::unique_ptr<StaticEvolution> make_quasi_dynamic(const QuasiDynamicIntegrator &integrator,
                                                    std::unique_ptr<QuasiDynamicEquation> equation,
                                                    const StepLimits &limits,
                                                    const EnergyCheck &energy_check,
                                                    State settled) {
  return std::make_unique<QuasiDynamic>(integrator, std::move(equation), limits, energy_check,
                                        std::move(settled));
}

} // namespace faultnet
