#include "control/switching.h"

#include "base/format.h"
#include "fault/loading_rate.h"

#include <algorithm>
#include <cmath>

namespace faultnet {
namespace {

/// Of the stress scale. Inertia starts to matter where radiation takes as much as the direct effect
/// of friction gives, which is about all of it.
constexpr double radiated_at_start = 0.01;

/// Steady sliding is no event, so the start is this far above the loading rate. But radiation may
/// then take no more than the given share of the stress scale.
constexpr double rate_per_loading = 3;
constexpr double most_radiated = 0.25;

/// An event that lasts so many times as long as the quiet after it, and takes so many steps, may be
/// steady sliding.
constexpr double endless = 100;
constexpr double endless_steps = 1e5;

/// Of the change of traction in an event.
constexpr double sound_jump = 0.1;

class SwitchingEvolution : public Evolution {
public:
  SwitchingEvolution(const Settings &settings, std::unique_ptr<StaticEvolution> between_events,
                     std::unique_ptr<ExplicitSteps> in_events, const BoundaryConditions &boundary,
                     const Faults &faults, const Scales &scales, SetUpLog log)
      : statics(std::move(between_events)), waves(std::move(in_events)), boundary(boundary),
        faults(faults), network(faults.network), log(std::move(log)) {
    measure_faults(scales);
    if (settings.is_set("Start slip rate"))
      given_start = settings.number("Start slip rate");
    if (settings.is_set("End slip rate"))
      given_end = settings.number("End slip rate");
    update_start_rate();
    if (given_end && *given_end > start_rate)
      settings.fail("End slip rate", "Events would be over before they start, at " +
                                         format(start_rate, 3) +
                                         " m/s. Lower this, or raise Start slip rate.");
  }

  void prepare() override { statics->prepare(); }
  void rehearse() override { statics->rehearse(); }

  void step() override {
    const State &now = state();
    const double rate = peak_slip_rate(now);
    if (!is_in_event &&
        (boundary.has_changing_velocities() || faults.conditions.has_changing_slip_rates()))
      update_start_rate();
    if (rate > (is_in_event ? end_rate() : start_rate)) {
      last_fast = now.time;
      if (!is_in_event)
        begin_event(rate);
    } else if (is_in_event && now.time - last_fast >= quiet_time) {
      end_event();
    } else if (!is_in_event) {
      fastest_without_inertia = std::max(fastest_without_inertia, rate);
    }
    if (is_in_event)
      warn_of_endless_event();
    present().step();
    n_rejected = present().n_rejected;
  }

  const State &state() const override { return is_in_event ? waves->state() : statics->state(); }
  const Motion &bulk_at(const std::vector<int> *dofs) override { return present().bulk_at(dofs); }
  std::vector<BoundaryGauge::Reading> read_gauges() override { return present().read_gauges(); }
  bool has_inertia() const override { return is_in_event; }
  std::optional<double> operator_error() const override { return statics->operator_error(); }

  std::optional<std::string> absorbing_layer_at(const Point &point) const override {
    return waves->absorbing_layer_at(point);
  }

  std::vector<std::string> remarks() const override {
    std::vector<std::string> lines = waves->remarks();
    lines.push_back("The bodies get inertia above a slip rate of " + format(start_rate, 3) +
                    " m/s, and lose it after " + format(quiet_time, 3) + " s below " +
                    format(end_rate(), 3) + " m/s.");
    return lines;
  }

  std::vector<Finding> findings() const override {
    if (fastest_without_inertia > unit_rate)
      return {{"Switching", true,
               "A fault slipped at " + format(fastest_without_inertia, 2) +
                   " m/s with no inertia, which matters from about " + format(unit_rate, 2) +
                   " m/s on. Lower Start slip rate."}};
    if (n_events == 0)
      return {{"Switching", false, "No fault slipped fast enough for inertia to matter."}};
    if (n_events == 1 && is_in_event)
      return {{"Switching", false, "The run has ended within its first event."}};
    // In closed bodies the waves are meant to be dropped. Past a layer they should have left.
    const bool is_doubtful = !waves->bodies.layers.empty() && largest_jump > sound_jump;
    return {{"Switching", is_doubtful,
             "Inertia was taken up " +
                 (n_events == 1 ? "once" : std::to_string(n_events) + " times") +
                 ". Dropping it changed the tractions by at most " + format(100 * largest_jump, 2) +
                 "% of the largest change in an event." +
                 (is_doubtful ? " Move the absorbing boundaries further out." : "")}};
  }

  void serialize(Archives archives) override {
    Archive &shared = archives.shared;
    shared.keep("in event", is_in_event);
    shared.keep("events", n_events);
    shared.keep("last fast", last_fast);
    shared.keep("start rate", start_rate);
    shared.keep("fastest without inertia", fastest_without_inertia);
    shared.keep("largest change", largest_change);
    shared.keep("largest jump", largest_jump);
    statics->serialize(archives.section("between events"));
    if (is_in_event)
      waves->serialize(archives.section("in event"));
  }

  void adapt_to_changed_model() override {
    statics->adapt_to_changed_model();
    if (is_in_event)
      waves->adapt_to_changed_model();
    update_start_rate();
  }

private:
  Evolution &present() { return is_in_event ? static_cast<Evolution &>(*waves) : *statics; }

  void measure_faults(const Scales &scales) {
    double damping = 0;
    double slowness = 0;
    for (unsigned node = 0; node < network.n_nodes; ++node) {
      if (faults.conditions.is_frictional(node))
        frictional_nodes.push_back(node);
      else if (scales.frictional_area > 0)
        continue;
      damping = std::max(damping, faults.rock.radiation_damping[node]);
      slowness = std::max(slowness, 1 / faults.rock.mean_at(node, &Properties::s_wave_speed));
    }
    unit_rate = statics->state().stress_scale / network.ranks().max(damping);
    quiet_time = 2 * network.ranks().max(slowness) *
                 (scales.frictional_area > 0 ? scales.frictional_length : scales.length);
  }

  void update_start_rate() {
    const double loading = loading_rate(boundary, faults, state().time);
    start_rate = given_start.value_or(std::clamp(
        rate_per_loading * loading, radiated_at_start * unit_rate, most_radiated * unit_rate));
  }

  double end_rate() const { return given_end.value_or(start_rate / 2); }

  void warn_of_endless_event() {
    if (state().time - statics->state().time >
            std::max(endless * quiet_time, endless_steps * state().time_step) &&
        !std::exchange(has_warned, true))
      log.say("Warning: by t = " + format(state().time, 10) + " s, an event has taken over " +
              format(endless_steps) + " explicit steps of " + format(state().time_step, 2) +
              " s. It ends once the faults stay below " + format(end_rate(), 3) +
              " m/s. If they slide steadily instead, raise Start slip rate, or use the integrator "
              "'automatic'.");
  }

  /// Prescribed slip makes waves too.
  double peak_slip_rate(const State &state) const {
    double largest = 0;
    for (unsigned node = 0; node < network.n_nodes; ++node)
      if (state.map->is_supported(node) && !faults.conditions.is_locked(node))
        largest = std::max(largest, state.slip_rate[node]);
    return network.ranks().max(largest);
  }

  /// The root mean square of the difference of two forces' shear tractions, where friction acts.
  double traction_change(const Vector &from, const Vector &to) const {
    std::array<double, 2> sums{};
    for (const unsigned node : frictional_nodes) {
      for (unsigned k = 0, row = node * network.n_components; k < network.n_tangents; ++k, ++row)
        sums[0] += std::pow(to[row] - from[row], 2) / network.areas[node];
      sums[1] += network.areas[node];
    }
    network.ranks().sum(sums.data(), sums.size());
    return sums[1] > 0 ? std::sqrt(sums[0] / sums[1]) : 0;
  }

  void begin_event(double rate) {
    Motion motion = statics->bulk();
    // Static bodies follow a sudden slip rate at once, and real ones do not.
    for (double &speed : motion.velocity)
      speed *= std::min(2 * start_rate / rate, 1.);
    waves->start(statics->state(), std::move(motion.displacement), motion.velocity);
    is_in_event = true;
    ++n_events;
    log.say("The bodies get inertia at t = " + format(state().time, 12) + " s.");
  }

  void end_event() {
    const State &last = waves->state();
    const double duration = last.time - statics->state().time;
    largest_change = std::max(largest_change, traction_change(statics->state().force, last.force));
    statics->take_over(last, waves->bulk().displacement, [&](const Vector &equilibrium) {
      return waves->bodies.wave_energy(equilibrium);
    });
    is_in_event = false;
    const double jump = traction_change(last.force, statics->state().force);
    largest_jump = std::max(largest_jump, jump / std::max(largest_change, last.stress_scale));
    log.say("The bodies lose their inertia " + format(duration, 4) +
            " s later, which changes the tractions by about " + format(jump, 2) + " Pa.");
  }

  std::unique_ptr<StaticEvolution> statics;
  std::unique_ptr<ExplicitSteps> waves;
  const BoundaryConditions &boundary;
  const Faults &faults;
  const FaultNetwork &network;
  SetUpLog log;
  std::vector<unsigned> frictional_nodes;
  /// The slip rate at which radiation takes the stress scale.
  double unit_rate = 1;
  /// For a shear wave along the faults and back.
  double quiet_time = 0;
  std::optional<double> given_start, given_end;

  double start_rate = 0;
  bool is_in_event = false;
  std::size_t n_events = 0;
  double last_fast = 0;
  double fastest_without_inertia = 0;
  bool has_warned = false;
  /// Of the tractions in an event, in Pa, and at its end, relative to that.
  double largest_change = 0, largest_jump = 0;
};

} // namespace

std::unique_ptr<Evolution> make_switching(const Switching &integrator,
                                          std::unique_ptr<StaticEvolution> between_events,
                                          std::unique_ptr<ExplicitSteps> in_events,
                                          const BoundaryConditions &boundary, const Faults &faults,
                                          const Scales &scales, SetUpLog log) {
  return std::make_unique<SwitchingEvolution>(integrator.settings, std::move(between_events),
                                              std::move(in_events), boundary, faults, scales,
                                              std::move(log));
}

} // namespace faultnet
