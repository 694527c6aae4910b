#include "stepping/process_step.h"

#include "base/profile.h"

#include <cmath>

namespace faultnet {
namespace {

constexpr std::size_t width = Sliding().size();

Vector sliding_of(const FaultNetwork &network, const State &state) {
  Vector all(width * network.n_nodes);
  for (unsigned node = 0; node < network.n_nodes; ++node) {
    const double area = state.map->areas[node];
    if (area == 0)
      continue;
    double square = 0;
    for (unsigned k = 0, row = node * network.n_components; k < network.n_tangents; ++k, ++row)
      square += std::pow(state.force[row] / area + state.loads->prestress[row], 2);
    const Sliding sliding = {state.slip_rate[node], std::sqrt(square), state.normal_stress[node]};
    std::copy(sliding.begin(), sliding.end(), &all[width * node]);
  }
  return all;
}

/// The slip is known better than its rates at the two ends.
Vector mean_sliding(const FaultNetwork &network, const State &old, const State &next) {
  Vector mean = sliding_of(network, old);
  const Vector at_end = sliding_of(network, next);
  for (std::size_t i = 0; i < mean.size(); ++i)
    mean[i] = (mean[i] + at_end[i]) / 2;
  for (unsigned node = 0; node < network.n_nodes; ++node) {
    double square = 0;
    for (unsigned k = 0, row = node * network.n_components; k < network.n_tangents; ++k, ++row)
      square += std::pow(next.jump.displacement[row] - old.jump.displacement[row], 2);
    mean[width * node] = next.map->areas[node] > 0 ? std::sqrt(square) / next.time_step : 0;
  }
  return mean;
}

/// A while later by a trend, which may at most double or end a value.
Vector extrapolated(Vector sliding, const Vector &trend, double time) {
  for (std::size_t i = 0; i < trend.size(); ++i)
    sliding[i] += std::clamp(time * trend[i], -sliding[i], sliding[i]);
  return sliding;
}

/// In strength, between two sets of fields.
void include_errors(const Faults &faults, const State &state, const Vector &one,
                    const Vector &other, NodalMaximum &worst) {
  const FaultProcesses &processes = faults.conditions.processes;
  Vector errors(faults.network.n_nodes);
  for (const auto &[fields, sign] : {std::pair(&one, 1.), {&other, -1.}}) {
    processes.show_to_laws(*fields);
    for (unsigned node = 0; node < errors.size(); ++node)
      if (processes.is_read_by_law(faults.network.fault_of[node]) &&
          faults.conditions.is_frictional(node)) {
        const FaultFriction &fault = faults.conditions.friction_at(node);
        FrictionPoint point = state.friction_point(fault, node);
        point.slip_rate = std::max(point.slip_rate, smallest_slip_rate);
        errors[node] += sign * point.normal_stress * fault.law->coefficient(point);
      }
  }
  for (unsigned node = 0; node < errors.size(); ++node) {
    double error = std::abs(errors[node]);
    if (const std::optional<std::size_t> field =
            processes.pressure_field(faults.network.fault_of[node]))
      error +=
          std::abs(one[processes.place_of(node, *field)] - other[processes.place_of(node, *field)]);
    worst.include(error, node);
  }
}

/// Heat that takes away the strength which makes it would overshoot in a step. Where the pressure
/// changes by more than this share of the normal stress, the step allows for that.
constexpr double most_lagged_pressure = 0.02;

/// By node, and zero on faults that have no pressure.
Vector pressure_changes(const Faults &faults, const ProcessState &from, const ProcessState &to) {
  const FaultProcesses &processes = faults.conditions.processes;
  Vector changes(faults.network.n_nodes);
  for (unsigned node = 0; node < changes.size(); ++node)
    if (const std::optional<std::size_t> field =
            processes.pressure_field(faults.network.fault_of[node])) {
      const std::size_t place = processes.place_of(node, *field);
      changes[node] = to.fields[place] - from.fields[place];
    }
  return changes;
}

/// The mean share of its strength that a node keeps during a step. The pressure would rise by
/// `unheated` with no shear stress, and by `heating` more with the full one, both relative to the
/// normal stress. This is exact if the rise is in proportion to the strength that is left.
double mean_strength(double unheated, double heating) {
  const double lateness = heating > 1e-4 ? -1 / std::expm1(-heating) - 1 / heating : 0.5;
  return std::max(1 - lateness * unheated, 0.) / (1 + lateness * std::max(heating, 0.));
}

} // namespace

std::shared_ptr<const ProcessState> forecast_processes(const Faults &faults, const State &old,
                                                       double end) {
  if (!old.processes)
    return nullptr;
  const Timed timed(Activity::friction);
  const ProcessState &known = *old.processes;
  const double duration = end - old.time;
  auto next = std::make_shared<ProcessState>(ProcessState{
      known.fields, known.memories, known.forecast, {}, old.time, end, {}, {}, {}, {}});
  faults.conditions.processes.advance(
      duration, end,
      known.end == 0 ? sliding_of(faults.network, old)
                     : extrapolated(known.sliding, known.trend, (end - known.start) / 2),
      *next);
  next->forecast = std::move(next->fields);
  return next;
}

std::shared_ptr<const ProcessState> correct_processes(const Faults &faults, const State &old,
                                                      const State &next) {
  if (!old.processes)
    return nullptr;
  const Timed timed(Activity::friction);
  const FaultProcesses &processes = faults.conditions.processes;
  const ProcessState &known = *old.processes;
  const ProcessState &guess = *next.processes;
  auto result = std::make_shared<ProcessState>(ProcessState{known.fields,
                                                            known.memories,
                                                            guess.earlier_forecast,
                                                            guess.forecast,
                                                            guess.start,
                                                            guess.end,
                                                            mean_sliding(faults.network, old, next),
                                                            {},
                                                            {},
                                                            {}});
  result->trend.resize(result->sliding.size());
  for (std::size_t i = 0; i < known.sliding.size(); ++i)
    result->trend[i] = (result->sliding[i] - known.sliding[i]) / ((guess.end - known.start) / 2);

  const double half = (guess.end - guess.start) / 2;
  processes.advance(half, guess.start + half, result->sliding, *result);
  const Vector middle = result->fields;
  processes.advance(half, guess.end, result->sliding, *result);
  Vector chord = known.fields;
  for (std::size_t i = 0; i < chord.size(); ++i)
    chord[i] = (chord[i] + result->fields[i]) / 2;
  faults.network.ranks().agree_on_errors([&] {
    include_errors(faults, next, middle, chord, result->own_error);
    include_errors(faults, next, result->fields, result->forecast, result->own_error);
  });
  result->error = faults.network.over_ranks(result->own_error);
  return result;
}

std::shared_ptr<const ProcessState> leap_processes(const Faults &faults, const State &old,
                                                   const LeapTimes &times, const State &next) {
  if (!old.processes)
    return nullptr;
  const ProcessState &known = *old.processes;
  auto result = std::make_shared<ProcessState>(ProcessState{known.fields,
                                                            known.memories,
                                                            {},
                                                            {},
                                                            times.now,
                                                            times.now + times.after,
                                                            sliding_of(faults.network, next),
                                                            {},
                                                            {},
                                                            {}});
  // The stresses are those of the leap, half a step before the slip rate.
  Vector centred = result->sliding;
  for (std::size_t i = 0; i < known.sliding.size() && times.before > 0; ++i)
    if (i % width > 0)
      centred[i] =
          std::max(centred[i] + (centred[i] - known.sliding[i]) * times.after / (2 * times.before),
                   centred[i] / 2);
  const auto advance_with = [&](const Vector &sliding) {
    faults.conditions.processes.advance(times.after, result->end, sliding, *result);
    return pressure_changes(faults, known, *result);
  };
  const auto start_again = [&] {
    result->fields = known.fields;
    result->memories = known.memories;
  };
  const Vector heated = advance_with(centred);
  std::vector<unsigned> fast_nodes;
  for (unsigned node = 0; node < heated.size(); ++node)
    if (centred[width * node + 1] > 0 && next.normal_stress[node] > 0 &&
        std::abs(heated[node]) > most_lagged_pressure * next.normal_stress[node])
      fast_nodes.push_back(node);
  if (faults.network.ranks().any(!fast_nodes.empty())) {
    Vector unloaded = centred;
    for (const unsigned node : fast_nodes)
      unloaded[width * node + 1] = 0;
    start_again();
    const Vector unheated = advance_with(unloaded);
    for (const unsigned node : fast_nodes) {
      const double present = result->sliding[width * node + 1];
      const double normal_stress = next.normal_stress[node];
      double &stress = centred[width * node + 1];
      const double heating = (heated[node] - unheated[node]) * present / stress;
      stress = present * mean_strength(unheated[node] / normal_stress, heating / normal_stress);
    }
    start_again();
    advance_with(centred);
  }
  result->earlier_forecast = result->forecast = result->fields;
  return result;
}

} // namespace faultnet
