#include "control/step_controls.h"
#include "stepping/state_distance.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace faultnet {
namespace {

/// Of the stress scale. This control's own tolerance is no stress.
constexpr double process_tolerance = 4e-3;

class StepDoubling : public DynamicEvolution {
public:
  using DynamicEvolution::DynamicEvolution;

  void step() override {
    n_rejected = 0;
    if (pass_jump())
      ahead = nullptr;
    // A further step would reach past the break, and could not be compared.
    if (ahead && ahead->time < limits.end_time &&
        ahead->time == limits.breaks.next_stop(current->time) && resolves_processes(*ahead)) {
      current = std::exchange(ahead, nullptr);
      return;
    }
    if (const double fitted =
            limits.fit(current->time, std::min(duration, limits.longest_from(current->time)));
        fitted != duration)
      std::tie(duration, ahead) = std::pair(fitted, nullptr);
    // A step that was taken ahead has not been moved to a stop.
    if (ahead && ahead->time != limits.end_of(current->time, duration))
      ahead = nullptr;
    Comparison best = compare(duration, ahead, nullptr);
    while (best.passes && 2 * duration <= limits.longest_from(current->time) &&
           limits.end_of(current->time, 2 * duration) < limits.breaks.next_stop(current->time)) {
      Comparison longer = compare(2 * duration, best.both_at_once, nullptr);
      if (!longer.passes)
        break;
      best = longer;
      duration *= 2;
    }
    while (!best.passes) {
      if (limits.is_too_short(current->time, duration /= 2))
        limits.give_up(*current, duration,
                       failure.failure != nullptr ? failure.failed_node
                                                  : current->fastest_node(limits.network),
                       failure.failure != nullptr
                           ? failure.failure
                           : "two steps and a double one gave different states");
      ++n_rejected;
      best = compare(duration, nullptr, best.first);
    }
    current = best.first;
    ahead = best.second;
  }

  void serialize(Archives archives) override {
    DynamicEvolution::serialize(archives);
    DynamicEvolution::serialize(archives.section("ahead"), ahead);
  }

  void adapt_to_changed_model() override {
    ahead = nullptr;
    duration = std::min(duration, limits.first);
  }

private:
  struct Comparison {
    StatePointer first, second, both_at_once;
    bool passes = false;
  };

  bool resolves_processes(const State &next) const {
    return limits.process_error(next, process_tolerance * current->stress_scale) <= 1;
  }

  /// Takes the trials that are not known already. They may reach past the end time.
  Comparison compare(double length, const StatePointer &first, const StatePointer &both_at_once) {
    failure = {};
    const auto take = [&](const StatePointer &from, double size, double end) {
      const Trial trial =
          failure.failure == nullptr ? try_step(from, size, end) : Trial{nullptr, failure};
      failure = trial.report;
      return trial.state;
    };
    const double middle = limits.end_of(current->time, length);
    Comparison result{first ? first : take(current, length, middle), nullptr, nullptr};
    const double stop = limits.end_of(middle, length);
    const double end = stop < limits.end_time && std::abs(stop - middle - length) < 1e-6 * length
                           ? stop
                           : middle + length;
    result.second = take(result.first, length, end);
    result.both_at_once = both_at_once ? both_at_once : take(current, 2 * length, end);
    result.passes =
        failure.failure == nullptr &&
        state_distance(limits.conditions, *result.second->map, result.second->friction_state,
                       result.both_at_once->friction_state) <= limits.tolerance &&
        resolves_processes(*result.first);
    return result;
  }

  /// The second of the two steps that were compared last, which is the next first one.
  StatePointer ahead;
  SolveReport failure;
};

} // namespace

std::unique_ptr<Evolution> make_step_doubling(DynamicStepper stepper, const StepLimits &limits,
                                              const EnergyCheck &energy_check, State settled) {
  return std::make_unique<StepDoubling>(std::move(stepper), limits, energy_check,
                                        std::move(settled));
}

} // namespace faultnet
