#include "base/point_arithmetic.h"
#include "base/threads.h"
#include "time/automatic.h"
#include "time/instability_limit.h"
#include "time/state_distance.h"
#include "time/step_controls.h"

#include <algorithm>
#include <cmath>
#include <deque>

namespace faultnet {
namespace {

/// An error in a wave's phase passes, while one in strength or load decides when a fault fails.
/// So waves are measured against the whole normal stress, not against 1% of it.
constexpr double wave_allowance = 100;

/// Steps aim at this share of the tolerance, so that few are rejected.
constexpr double aim = 0.5;

constexpr unsigned no_node = ~0U;

/// One source of error in a step.
struct Estimate {
  /// Relative to the tolerance.
  double error;
  unsigned order;
  unsigned node;
  const char *reason;

  /// The factor of the step size that would meet the aim.
  double factor() const {
    return std::isnan(error) ? 0 : std::pow(std::max(error / aim, 1e-30), -1. / (order + 1));
  }
};

class EmbeddedControl : public DynamicEvolution {
public:
  EmbeddedControl(DynamicStepper dynamic_stepper, const StepLimits &limits, State settled)
      : DynamicEvolution(std::move(dynamic_stepper), limits, std::move(settled)),
        model(limits.model), curves(model.faults.friction), instability(model, *current),
        earlier(stepper.integrator.order()) {
    double area = 0;
    for (unsigned node = 0; node < model.faults.n_nodes; ++node)
      area +=
          model.faults.drive[node] == Faults::Drive::friction ? model.mortar.full_areas[node] : 0;
    // Rock far from the faults must not dilute the error.
    const double nearby = std::pow(area, model.bodies.dimension / (model.bodies.dimension - 1.));
    compliance = (area > 0 ? std::min(nearby, model.matrices.volume) : model.matrices.volume) /
                 model.mean_shear_modulus();
    if (dynamic_cast<const Automatic *>(&stepper.integrator) != nullptr)
      slip_error_factor = 12 * stepper.integrator.error_constant();
    for (const FaultFriction &fault : model.faults.friction)
      state_order = std::min(state_order, fault.discretization->order());
  }

  void step() override {
    const double allowed = limits.tolerance * model.stress_scale(current->normal_stress);
    for (n_rejected = 0;; ++n_rejected) {
      const double length = limits.fit(current->time, rung_below(duration));
      Estimate worst{limits.load_error(current->time, length) / allowed, 2, no_node,
                     "a load changed too abruptly"};
      // A jump in a traction looks the same at any step size, and no wave would see a shorter one.
      worst.error = length < model.instant() ? 0 : worst.error;
      const Trial trial = worst.error <= 1 ? try_step(current, length) : Trial();
      if (trial.report.failure != nullptr)
        worst = {8 * aim, 2, trial.report.failed_node, trial.report.failure};
      bool is_accepted = trial.state != nullptr;
      if (trial.state) {
        const unsigned fastest = trial.state->fastest_node();
        const auto [share, node] = instability.share_used(*current, *trial.state);
        for (const Estimate &other :
             {Estimate{share, 0, node, "it could have hidden an instability"},
              state_error(*trial.state, fastest, allowed / slip_error_factor),
              bulk_error(*trial.state, fastest, wave_allowance * allowed),
              slip_error(*trial.state, wave_allowance * allowed)}) {
          is_accepted = is_accepted && other.error <= 1;
          worst = other.factor() < worst.factor() ? other : worst;
        }
      }

      duration = length * std::clamp(worst.factor(), 0.1, n_rejected > 0 ? 1. : 2.);
      if (is_accepted) {
        earlier.pop_back();
        earlier.push_front(current);
        current = trial.state;
        return;
      }
      limits.check(*current, duration, worst.node == no_node ? current->fastest_node() : worst.node,
                   worst.reason);
    }
  }

  void keep(Archives archives) override {
    DynamicEvolution::keep(archives);
    for (std::size_t k = 0; k < earlier.size(); ++k)
      keep_state(archives.section("earlier " + std::to_string(k)), earlier[k]);
  }

  // The steps so far say nothing about the changed model.
  void adapt_to_changed_model() override {
    duration = std::min(duration, limits.first);
    std::fill(earlier.begin(), earlier.end(), nullptr);
  }

private:
  /// Steps are powers of the root of two, or the longest one, so that factorizations come back.
  double rung_below(double length) const {
    return length >= limits.longest ? limits.longest
                                    : std::exp2(std::floor(2 * std::log2(length) + 1e-9) / 2);
  }

  /// The last states, newest first, and the weights that make the step's error of them.
  struct Differences {
    std::vector<const State *> states;
    Vector weights;
  };

  Differences differences_to(const State &next) const {
    std::vector<const State *> states = {&next, current.get()};
    Vector ages = {0, 1};
    for (const StatePointer &state : earlier) {
      ages.push_back(ages.back() + states.back()->time_step / next.time_step);
      states.push_back(state.get());
    }
    Vector weights(states.size(), stepper.integrator.error_constant() * std::tgamma(states.size()));
    for (std::size_t k = 1; k < states.size(); ++k)
      for (std::size_t other = 0; other < states.size(); ++other)
        weights[k] /= other == k ? 1 : ages[k] - ages[other];
    return {states, weights};
  }

  /// The highest divided difference of each fault's mean slip. This sees what strains nothing and
  /// changes no state, such as a body that begins to slide off.
  Estimate slip_error(const State &next, double allowed) const {
    Estimate estimate{0, stepper.integrator.order(), next.fastest_node(),
                      "the slip was not resolved"};
    if (!earlier.back() || next.time_step < model.instant())
      return estimate;
    const auto [states, weights] = differences_to(next);
    const Faults &faults = model.faults;
    for (std::size_t f = 0; f < faults.friction.size(); ++f) {
      Point error{};
      Point slip{};
      double area = 0;
      for (auto [node, end] = model.traces.faults[f].lower.entries(); node < end; ++node) {
        // The slip of a node that enters or leaves the contact has a kink.
        if (faults.drive[node] != Faults::Drive::friction ||
            !model.mortar.is_supported(*next.map, node) ||
            !model.mortar.is_supported(*states.back()->map, node))
          continue;
        const double share = next.map->areas[node];
        area += share;
        for (std::size_t row = node * faults.n_components, k = 0; k < faults.n_tangents;
             ++k, ++row) {
          const double last = next.jump.displacement[row];
          slip[k] += share * (last - current->jump.displacement[row]);
          for (std::size_t i = 1; i < states.size(); ++i)
            error[k] += share * weights[i] * (states[i]->jump.displacement[row] - last);
        }
      }
      if (area > 0)
        estimate.error = std::max(estimate.error, norm(error) / (area * allowed / limits.stiffness +
                                                                 limits.tolerance * norm(slip)));
    }
    return estimate;
  }

  /// The root-mean-square stress of the displacement's highest divided difference. Differences of
  /// the velocity would insist on resolving waves however faint.
  Estimate bulk_error(const State &next, unsigned fastest, double allowed) const {
    Estimate estimate{0, stepper.integrator.order(), fastest,
                      "the bodies' motion was not resolved"};
    if (!earlier.back() || next.time_step < model.instant())
      return estimate;
    // Where the faults bear next to no stress, that of the motion itself is the measure.
    allowed = std::max(allowed, limits.tolerance * std::sqrt(2 * next.energy.kinetic / compliance));
    const Differences differences = differences_to(next);
    const std::vector<const State *> &states = differences.states;
    const Vector &weights = differences.weights;
    const auto [square] = sum_over_chunks(next.load.size(), [&](Span span) {
      const auto [first, end] = span;
      std::array<double, chunk_size> displacement{};
      std::array<double, chunk_size> force{};
      // The weights add up to zero, so differences from the newest state serve.
      for (std::size_t k = 1; k < states.size(); ++k)
        for (std::size_t i = first; i < end; ++i) {
          displacement[i - first] +=
              weights[k] * (states[k]->bulk.displacement[i] - next.bulk.displacement[i]);
          force[i - first] += weights[k] * (states[k]->elastic_force[i] - next.elastic_force[i]);
        }
      return std::array{local_dot(displacement.data(), force.data(), end - first)};
    });
    estimate.error = std::sqrt(std::abs(model.ranks().sum(square)) / compliance) / allowed;
    return estimate;
  }

  /// Takes the state over the last two steps at once, with the slip rates that are known by now. A
  /// first step is compared with one at the old slip rates, which is of first order.
  Estimate state_error(const State &next, unsigned fastest, double allowed) {
    const bool is_first = !earlier.front();
    Estimate estimate{0, is_first ? 1 : state_order, 0, "the friction state was not resolved"};
    const State &start = is_first ? *current : *earlier.front();
    const double earlier_step = is_first ? 0 : current->time_step;
    FrictionCurves::Nodes nodes;
    Vector rates;
    // A node that slipped a million times slower than the fastest adds nothing.
    const double negligible = 1e-6 * next.slip_rate[fastest];
    for (unsigned node = 0; node < model.faults.n_nodes; ++node)
      if (next.slip_rate[node] > negligible && (is_first || evolved(node, start, *current)) &&
          evolved(node, *current, next)) {
        nodes.push_back(node);
        rates.push_back(std::max((is_first ? start : next).slip_rate[node], smallest_slip_rate));
      }
    Vector at_once = next.friction_state;
    curves.set_normal_stress(next.normal_stress);
    curves.start_step(start.slip_rate, start.friction_state, earlier_step + next.time_step);
    curves.advance(nodes, rates.data(), at_once);
    Vector errors = strength_differences(curves, nodes, next, next.friction_state, at_once);
    // The stress of an impact grows as the step shrinks, and is gone in the next.
    for (std::size_t i = 0; i < nodes.size(); ++i)
      if (const double lasting =
              std::min(start.normal_stress[nodes[i]], current->normal_stress[nodes[i]]);
          lasting < next.normal_stress[nodes[i]])
        errors[i] *= lasting / next.normal_stress[nodes[i]];

    // By fault, the root mean square.
    Vector squares(model.faults.friction.size());
    for (std::size_t i = 0; i < nodes.size(); ++i)
      squares[model.faults.fault_of[nodes[i]]] += next.map->areas[nodes[i]] * errors[i] * errors[i];
    const double ratio = earlier_step / next.time_step;
    const double excess =
        is_first ? 1 : std::pow(1 + ratio, state_order + 1) - std::pow(ratio, state_order + 1) - 1;
    for (std::size_t f = 0; f < squares.size(); ++f)
      if (const double error =
              std::sqrt(squares[f] / frictional_area(f, *next.map)) / excess / allowed;
          squares[f] != 0 && (error > estimate.error || std::isnan(error)))
        estimate.error = error;
    if (!nodes.empty())
      estimate.node = nodes[std::max_element(errors.begin(), errors.end()) - errors.begin()];
    return estimate;
  }

  double frictional_area(std::size_t fault, const ContactMap &map) const {
    double area = 0;
    for (auto [node, end] = model.traces.faults[fault].lower.entries(); node < end; ++node)
      area += model.faults.drive[node] == Faults::Drive::friction ? map.areas[node] : 0;
    return area;
  }

  bool evolved(unsigned node, const State &before, const State &after) const {
    const FaultFriction &fault = model.faults.friction[model.faults.fault_of[node]];
    return fault.n_states() > 0 && before.friction_state[fault.state_index(node)] !=
                                       after.friction_state[fault.state_index(node)];
  }

  const Model &model;
  FrictionCurves curves;
  InstabilityLimit instability;
  /// The states before the current one, newest first. Null at the start of a run.
  std::deque<StatePointer> earlier;
  /// The estimate for the state is that of the trapezoidal rule. Backward differences make a larger
  /// error in the slip that goes with it.
  double slip_error_factor = 1;
  double compliance;
  unsigned state_order = ~0U;
};

} // namespace

std::unique_ptr<Evolution> make_embedded_control(DynamicStepper stepper, const StepLimits &limits,
                                                 State settled) {
  return std::make_unique<EmbeddedControl>(std::move(stepper), limits, std::move(settled));
}

} // namespace faultnet
