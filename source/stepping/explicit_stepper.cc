#include "stepping/explicit_stepper.h"

#include "stepping/fault_works.h"

#include <algorithm>

namespace faultnet {
namespace {

/// A stable step borrows less than this many times the energy that there is.
constexpr double most_borrowed = 10;

/// A layer stores the near field for a while. If it gives back more than this share of what it has
/// taken, it is unstable.
constexpr double most_returned = 0.5;

} // namespace

ExplicitStepper::ExplicitStepper(Leapfrog &bodies, const Faults &faults, const Scales &scales,
                                 ExplicitContact contact)
    : bodies(bodies), faults(faults), scales(scales), contact(std::move(contact)) {}

SolveReport ExplicitStepper::start(const State &from, double duration, double end) {
  ahead = from;
  current = std::make_shared<State>(from);
  return leap({from.time, 0, duration}, end);
}

SolveReport ExplicitStepper::step(double duration, double end) {
  return leap({ahead.time, ahead.time_step, duration}, end);
}

SolveReport ExplicitStepper::leap(const LeapTimes &times, double end) {
  bodies.find_forces(times);
  const SolveReport report =
      contact.solve(ahead, times, current->stress_scale, bodies.trace_displacement(),
                    bodies.free_trace_velocity(), behind);
  if (report.failure != nullptr)
    return report;
  std::swap(ahead, behind);
  ahead.time = end;
  ahead.time_step = times.after;
  const Leapfrog::Energies energies = bodies.leap(contact.trace_force);
  contact.project(bodies.displacement);

  if (!spare || spare.use_count() > 1)
    spare = std::make_shared<State>();
  centre(times, *spare);
  book(energies, times, *spare);
  spare->iterations = {report.n_iterations, 1};
  spare = std::const_pointer_cast<State>(std::exchange(current, spare));
  return report;
}

void ExplicitStepper::centre(const LeapTimes &times, State &next) const {
  next.time = times.now;
  next.time_step = times.before;
  next.map = ahead.map;
  next.loads = ahead.loads;
  next.force = ahead.force;
  next.normal_stress = ahead.normal_stress;
  next.jump.displacement = behind.jump.displacement;
  next.friction_state = behind.friction_state;
  next.processes = behind.processes;
  next.load_points.displacement = bodies.platens.load_points;
  const double of_old = times.before > 0 ? times.after / (times.before + times.after) : 0;
  const auto blend = [&](const Vector &old, const Vector &newer, Vector &between) {
    between.resize(old.size());
    for (std::size_t i = 0; i < old.size(); ++i)
      between[i] = of_old * old[i] + (1 - of_old) * newer[i];
  };
  blend(behind.slip_rate, ahead.slip_rate, next.slip_rate);
  blend(behind.jump.velocity, ahead.jump.velocity, next.jump.velocity);
}

void ExplicitStepper::book(const Leapfrog::Energies &of_bodies, const LeapTimes &times,
                           State &next) {
  const State &old = *current;
  next.energy = old.energy;
  next.watch = old.watch;
  if (times.before == 0) {
    // The radiation damping of static bodies has stood in for the motion that they had.
    if (times.now == 0)
      next.watch.first_kinetic_energy = of_bodies.kinetic;
    else
      next.energy.damping -= of_bodies.kinetic;
    damping = least_damping = first_damping = next.energy.damping;
  } else {
    std::vector<FaultWorks> works;
    for (std::size_t f = 0; f < faults.network.faults.size(); ++f)
      works.push_back(works_on(faults, f, old, next, 0, next.force));
    book_fault_works(std::move(works), next);
    next.energy.strain += of_bodies.strain;
    next.energy.work += of_bodies.work;
    // Whatever is beyond these two bounds shows in the watch as created. A sudden load borrows its
    // energy a step before its work counts.
    const double put_in = std::max(old.watch.scale, std::abs(next.energy.work));
    next.watch.borrowed = std::min(old.watch.borrowed, most_borrowed * put_in) + of_bodies.borrowed;
    damping += of_bodies.damping;
    least_damping = std::max(least_damping, damping - most_returned * (damping - first_damping));
    next.energy.damping = std::max(damping, least_damping);
  }
  next.energy.kinetic = of_bodies.kinetic;
  if (std::exchange(has_changed_model, false))
    next.energy.work += old.watch.lost(old.energy) - next.watch.lost(next.energy);
  next.close_budget(scales);
}

void ExplicitStepper::serialize(Archives archives) {
  serialize_state(archives.section("state"), faults.conditions, scales, current);
  ahead.serialize(archives.section("ahead"), faults.conditions);
  // The loads of a resumed run may have changed, so they count as new.
  if (archives.is_loading())
    ahead.loads = nullptr;
  archives.shared.keep("damping", damping);
  archives.shared.keep("least damping", least_damping);
  archives.shared.keep("first damping", first_damping);
  bodies.serialize(archives.section("bodies"));
}

} // namespace faultnet
