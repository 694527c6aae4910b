#include "stepping/leapfrog.h"

#include "base/threads.h"
#include "waves/leap.h"

#include <algorithm>
#include <cmath>

namespace faultnet {
namespace {

/// Of the largest force in the base. Less is what the static solve has left out of balance.
constexpr double faint_force = 1e-8;

Vector entries_at(const std::vector<int> &dofs, const Vector &vector) {
  Vector entries(dofs.size());
  std::transform(dofs.begin(), dofs.end(), entries.begin(), [&](int dof) { return vector[dof]; });
  return entries;
}

double largest_entry(const Communicator &ranks, const Vector &vector) {
  double largest = 0;
  for (const double entry : vector)
    largest = std::max(largest, std::abs(entry));
  return ranks.max(largest);
}

} // namespace

double Leapfrog::SparseForce::times(const Vector &vector) const {
  double sum = 0;
  for (std::size_t i = 0; i < dofs.size(); ++i)
    sum += values[i] * vector[dofs[i]];
  return sum;
}

void Leapfrog::SparseForce::add_to(double factor, Vector &vector) const {
  for (std::size_t i = 0; i < dofs.size(); ++i)
    vector[dofs[i]] += factor * values[i];
}

Leapfrog::Leapfrog(const Bulk &bulk, const Faults &faults, const ShortWaveDamping &damping,
                   bool is_static_between_events)
    : layers(bulk.bodies, bulk.boundary, faults, is_static_between_events),
      cells(bulk.bodies, layers, damping), edges(bulk.bodies, bulk.boundary, layers, cells.mass),
      platens(bulk.boundary.platens, cells.mass),
      stable_step(bulk.bodies, cells, edges, platens.frequency_squared()),
      displacement(cells.make_vector()), bulk(bulk), network(faults.network),
      counts_steady_work(!is_static_between_events), end_time(faults.conditions.end_time),
      velocity(displacement), force(displacement) {
  const BoundaryConditions &boundary = bulk.boundary;
  reactions = {boundary.dirichlet_dofs, Vector(boundary.dirichlet_dofs.size())};
  traction_changes = {boundary.changing_traction_dofs,
                      Vector(boundary.changing_traction_dofs.size())};
  if (boundary.has_changing_velocities())
    boundary_values.resize(cells.mass.size());
}

void Leapfrog::set_step(double step) {
  regular_step = step;
  edges.add_mass(step, cells.mass);
}

void Leapfrog::start(Vector base_displacement, const Vector &first_velocity, const State &from) {
  base = std::move(base_displacement);
  if (largest_entry(bulk.ranks(), base) == 0)
    base = {};
  find_preload();
  std::fill(displacement.begin(), displacement.end(), 0.);
  std::copy(first_velocity.begin(), first_velocity.end(), velocity.begin());
  bulk.boundary.set_velocities(from.time, velocity);
  platens.start(base, from.load_points.displacement, velocity);
  held_velocities = entries_at(reactions.dofs, velocity);
  cells.forget();
  edges.start(velocity);
  totals = {};
}

void Leapfrog::find_preload() {
  Vector load = bulk.load(0);
  steady_load = counts_steady_work && largest_entry(bulk.ranks(), load) > 0 ? load : Vector();
  if (bulk.ranks().any(!base.empty())) {
    Vector from_base = base;
    Vector rest = cells.make_vector();
    Vector elastic = rest;
    from_base.resize(rest.size());
    cells.apply(from_base, rest, 0, elastic);
    std::transform(load.begin(), load.end(), elastic.begin(), load.begin(), std::plus<>());
  }
  preload = {};
  const double faint = faint_force * largest_entry(bulk.ranks(), load);
  for (std::size_t dof = 0; dof < load.size(); ++dof)
    if (std::abs(load[dof]) > faint) {
      preload.dofs.push_back(static_cast<int>(dof));
      preload.values.push_back(-load[dof]);
    }
}

void Leapfrog::find_forces(const LeapTimes &leap_times) {
  times = leap_times;
  of_cells = cells.apply(displacement, velocity, regular_step, force);
  edge_power = edges.subtract(velocity, regular_step, force);
  preload.add_to(-1, force);
  if (bulk.boundary.has_changing_tractions()) {
    traction_changes.values = bulk.boundary.traction_changes(std::min(times.now, end_time));
    traction_changes.add_to(1, force);
  }
  platens.pull(displacement, force);
  platens.level(force);
  hold_boundaries();
}

// The reaction is what brings the force to the one that gives the prescribed velocity.
void Leapfrog::hold_boundaries() {
  if (bulk.boundary.has_changing_velocities()) {
    bulk.boundary.set_velocities(std::min(times.now + times.after / 2, end_time), boundary_values);
    held_velocities = entries_at(reactions.dofs, boundary_values);
  }
  for (std::size_t i = 0; i < reactions.dofs.size(); ++i) {
    const int dof = reactions.dofs[i];
    const double needed = cells.mass[dof] * (held_velocities[i] - velocity[dof]) / times.impulse();
    reactions.values[i] = needed - std::exchange(force[dof], needed);
  }
}

Vector Leapfrog::trace_displacement() const {
  Vector trace = network.owned_trace_of(displacement);
  if (!base.empty()) {
    const Vector of_base = network.owned_trace_of(base);
    std::transform(trace.begin(), trace.end(), of_base.begin(), trace.begin(), std::plus<>());
  }
  return trace;
}

Vector Leapfrog::free_trace_velocity() const {
  const unsigned n = network.n_components;
  Vector trace(std::size_t{network.n_owned} * n);
  for (std::size_t node = 0; node < network.n_owned; ++node) {
    const int first = network.first_dof(node);

    for (unsigned c = 0; c < n; ++c)
      trace[node * n + c] =
          velocity[first + c] + times.impulse() * force[first + c] / cells.mass[first + c];
  }
  return trace;
}

Vector Leapfrog::trace_mobility() const {
  Vector mobility(cells.mass.size());
  for (std::size_t dof = 0; dof < mobility.size(); ++dof)
    mobility[dof] = 1 / cells.mass[dof];
  for (const int dof : reactions.dofs)
    mobility[dof] = 0;
  return network.owned_trace_of(mobility);
}

std::vector<PlatenOnTraces> Leapfrog::platens_on_traces() const {
  const Vector masses = platens.platens.sums(cells.mass);
  std::vector<PlatenOnTraces> found;
  for (std::size_t p = 0; p < masses.size(); ++p) {
    const std::vector<int> &dofs = platens.platens.list[p].dofs;
    PlatenOnTraces platen{{}, 1 / masses[p]};
    for (std::size_t i = 0; i < std::size_t{network.n_owned} * network.n_components; ++i)
      if (std::binary_search(dofs.begin(), dofs.end(),
                             network.first_dof(i / network.n_components) +
                                 i % network.n_components))
        platen.entries.push_back(i);
    if (bulk.ranks().any(!platen.entries.empty()))
      found.push_back(platen);
  }
  return found;
}

Leapfrog::Energies Leapfrog::leap(const Vector &trace_force) {
  const Vector held_forces = entries_at(reactions.dofs, force);
  network.add_to_bulk(-1, trace_force, force);
  platens.level(force);
  for (std::size_t i = 0; i < held_forces.size(); ++i)
    reactions.values[i] += held_forces[i] - std::exchange(force[reactions.dofs[i]], held_forces[i]);

  struct Sums {
    Totals now;
    /// At the velocity before the leap.
    double power, edge_power, lossy_power;
  };
  std::vector<Sums> all(1);
  auto &[now, power_before, edge_power_before, lossy_power] = all[0];
  power_before = reactions.times(velocity) + traction_changes.times(velocity);
  edge_power_before = edge_power;
  lossy_power = of_cells.lossy_power;
  now.strain = of_cells.strain;
  now.viscous_strain = of_cells.viscous_strain;
  now.cross_strain = preload.times(displacement);

  std::vector<std::array<double, 4>> parts(cells.mass.size() / stretch_size + 1);
  for_each_stretch(cells.mass.size(), [&](Span span) {
    const std::size_t i = span.first;
    const double steady_work =
        steady_load.empty() ? 0 : local_dot(&steady_load[i], &displacement[i], span.size());
    const LeapSums sums = faultnet::leap(span.size(), &cells.mass[i], &velocity[i], times.impulse(),
                                         times.after, &force[i], &displacement[i]);
    parts[i / stretch_size] = {sums[0], sums[1], sums[2], steady_work};
  });
  velocity.swap(force);
  const double half = times.before / 2;
  for (const auto &[twice_kinetic, power, inertial, steady_work] : parts) {
    now.kinetic += twice_kinetic / 2 + half * power + half * half * inertial / 2;
    now.inertial += inertial;
    now.steady_work += steady_work;
  }
  now.power = reactions.times(velocity) + traction_changes.times(velocity);
  now.edge_power = edges.power(velocity);
  bulk.ranks().sum_members(all);

  const Totals old = std::exchange(totals, now);
  const double steady_work = now.steady_work - old.steady_work;
  const auto [stored, of_springs] = platens.leap(times, end_time);
  return {now.kinetic,
          now.strain - old.strain + now.cross_strain - old.cross_strain + steady_work + stored,
          half * (old.power + power_before) + steady_work + of_springs + stored,
          half * (old.edge_power + edge_power_before) + times.before * lossy_power -
              (now.viscous_strain - old.viscous_strain),
          half * half * (now.inertial - old.inertial) / 2};
}

void Leapfrog::write_motion(const std::vector<int> *dofs, Motion &motion) const {
  motion.displacement.resize(cells.mass.size());
  motion.velocity.resize(cells.mass.size());
  const double of_new = times.before / (times.before + times.after);
  for (std::size_t i = 0; i < (dofs != nullptr ? dofs->size() : cells.mass.size()); ++i) {
    const std::size_t dof = dofs != nullptr ? (*dofs)[i] : i;
    motion.displacement[dof] =
        displacement[dof] - times.after * velocity[dof] + (base.empty() ? 0 : base[dof]);
    motion.velocity[dof] = of_new * velocity[dof] + (1 - of_new) * force[dof];
  }
}

std::vector<BoundaryGauge::Reading> Leapfrog::read_gauges(Motion &motion) const {
  std::vector<BoundaryGauge::Reading> readings;
  for (const BoundaryGauge &gauge : bulk.boundary.gauges) {
    write_motion(&gauge.dofs, motion);
    readings.push_back({gauge.mean_of(motion.displacement)});
    auto place = reactions.dofs.begin();
    for (const int dof : gauge.held_dofs) {
      place = std::lower_bound(place, reactions.dofs.end(), dof);
      readings.back().reaction += reactions.values[place - reactions.dofs.begin()];
    }
  }
  return readings;
}

double Leapfrog::strain_energy(Vector of_displacement) {
  Vector rest = cells.make_vector();
  Vector ignored = rest;
  of_displacement.resize(rest.size());
  return bulk.ranks().sum(cells.apply(of_displacement, rest, 0, ignored).strain);
}

// What the motion has strained the layers by has been booked as lost already.
double Leapfrog::wave_energy(const Vector &equilibrium) {
  Vector moved(equilibrium.size());
  Vector waves(equilibrium.size());
  for (std::size_t dof = 0; dof < moved.size(); ++dof) {
    moved[dof] = displacement[dof] - times.after * velocity[dof];
    waves[dof] = moved[dof] - (equilibrium[dof] - (base.empty() ? 0 : base[dof]));
  }
  return totals.kinetic + strain_energy(waves) + platens.energy_beyond(equilibrium) -
         (strain_energy(moved) - totals.strain);
}

void Leapfrog::serialize(Archives archives) {
  for (const auto &[name, vector] : {std::pair("displacement", &displacement),
                                     {"velocity", &velocity},
                                     {"earlier velocity", &force}}) {
    const std::size_t size = vector->size();
    vector->resize(cells.mass.size());
    archives.nodal.keep(name, *vector);
    vector->resize(size);
  }
  archives.nodal.keep("base", base);
  edges.serialize(archives.nodal.section("edges"), cells.mass.size());
  cells.serialize(archives.nodal.section("cells"));
  platens.serialize(archives.shared.section("platens"));
  for (const auto &[name, number] : {std::pair("time", &times.now),
                                     {"step before", &times.before},
                                     {"step after", &times.after},
                                     {"kinetic energy", &totals.kinetic},
                                     {"strain energy", &totals.strain},
                                     {"viscous strain energy", &totals.viscous_strain},
                                     {"cross strain energy", &totals.cross_strain},
                                     {"steady work", &totals.steady_work},
                                     {"inertial sum", &totals.inertial},
                                     {"power", &totals.power},
                                     {"edge power", &totals.edge_power}})
    archives.shared.keep(name, *number);
  if (!archives.is_loading())
    return;
  find_preload();
  Vector held(cells.mass.size());
  bulk.boundary.set_velocities(std::min(times.now, end_time), held);
  held_velocities = entries_at(reactions.dofs, held);
}

} // namespace faultnet
