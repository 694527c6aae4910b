#include "stepping/static_response.h"

namespace faultnet {
namespace {

using Role = StaticUnknowns::Role;

/// For the output's displacements, which feed nothing back.
constexpr double extension_accuracy = 1e-10;

} // namespace

StaticResponse::StaticResponse(const Settings &top_level, const Bulk &bulk, const Faults &faults,
                               const State &settled, double n_stages, const SetUpLog &log)
    : unknowns(bulk, faults, settled.map), slip_rows(unknowns.slip_rows),
      first_forces(settled.force), boundary(bulk.boundary),
      method(top_level, unknowns, n_stages, log), loads(boundary, unknowns, method),
      places(slip_rows.begin(), slip_rows.end()) {
  while (places.size() < n_controls()) {
    places.push_back(first_forces.size());
    first_forces.push_back(0);
  }
  places.insert(places.end(), unknowns.normal_rows.begin(), unknowns.normal_rows.end());

  Vector residual = settled.load;
  bulk.matrices.stiffness.apply_add(-1, settled.bulk.displacement.data(), residual.data());
  settled.map->add_force(settled.force, residual);
  restrict_dirichlet(residual, first_forces.data() + settled.force.size());
}

void StaticResponse::prepare() {
  try {
    if (!prepared)
      prepared = std::make_unique<SprungStiffness>(method.make_stiffness(false), unknowns);
  } catch (const NotPositiveDefinite &) {
    method.fail_as_loose();
  }
}

bool StaticResponse::drop_if(bool is_outdated) {
  if (is_outdated) {
    prepared.reset();
    steady.reset();
  }
  return is_outdated;
}

void StaticResponse::assume_steady_loading(const Vector &start, const Vector &rates) {
  if (!prepared->has_parts())
    return;
  const auto product_of = [&](Vector controls, Span nonzero) {
    controls.resize(unknowns.kept.size());
    Span{0, nonzero.first}.clear(controls);
    Span{nonzero.end, controls.size()}.clear(controls);
    return prepared->times(controls.data(), Part::all);
  };
  steady = SteadyLoading{first_forces, Vector(first_forces.size()), {}};
  subtract(product_of(start, {0, n_controls()}), steady->forces);
  const std::array<Span, 2> parts = {Span{0, slip_rows.size()},
                                     Span{slip_rows.size(), n_controls()}};
  for (std::size_t k = 0; k < parts.size(); ++k) {
    const Vector product = product_of(rates, parts[k]);
    subtract(product, steady->rates);
    for (std::size_t j = 0; j < slip_rows.size(); ++j)
      steady->rates_on_slips[k].push_back(unknowns.kept[j].role == Role::frictional ? product[j]
                                                                                    : 0);
  }
}

void StaticResponse::subtract(const Vector &of_kept, Vector &forces) const {
  for (std::size_t i = 0; i < of_kept.size(); ++i)
    forces[places[i]] -= of_kept[i];
}

void StaticResponse::follow_tractions(double time) {
  if (!prepared || !boundary.has_changing_tractions())
    return;
  const Vector changes = boundary.traction_changes(time);
  const StaticLoads::Effect held = loads.effect_at(time, changes);
  tractions.forces = held.forces;
  Vector of_platens(n_controls());
  prepared->release(tractions.forces, &of_platens);
  tractions.energy =
      unknowns.ranks().sum(local_dot(changes.data(), held.displacement.data(), changes.size()) +
                           local_dot(held.forces.data(), of_platens.data(), n_controls())) /
      2;
}

void StaticResponse::evaluate(const double *controls, double time, Vector &forces) {
  if (steady) {
    forces.resize(first_forces.size());
    for (std::size_t i = 0; i < forces.size(); ++i)
      forces[i] = steady->forces[i] + time * steady->rates[i];
    subtract(prepared->times(controls, Part::within_friction), forces);
  } else {
    forces = first_forces;
    Vector all(controls, controls + n_controls());
    all.resize(unknowns.kept.size());
    if (prepared)
      subtract(prepared->follow(all), forces);
  }
  follow_tractions(time);
  for (std::size_t i = 0; i < tractions.forces.size(); ++i)
    forces[places[i]] += tractions.forces[i];
}

double StaticResponse::strain_energy(const double *controls, const Vector &forces) const {
  double energy = 0;
  for (std::size_t j = 0; j < n_controls(); ++j)
    energy -= controls[j] * (first_forces[places[j]] + forces[places[j]]) / 2;
  return unknowns.ranks().sum(energy + power_of_tractions(controls) / 2) + tractions.energy;
}

double StaticResponse::power_of_tractions(const double *rates) const {
  return tractions.forces.empty() ? 0 : local_dot(tractions.forces.data(), rates, n_controls());
}

void StaticResponse::complete(const double *controls, Vector &forces) {
  if (steady)
    subtract(prepared->times(controls, Part::onto_given), forces);
}

// Since S is symmetric, rates^T S slips needs no product beyond the known S rates.
std::array<double, 2> StaticResponse::missing_powers(const double *controls) const {
  if (!steady)
    return {};
  return {-local_dot(steady->rates_on_slips[0].data(), controls, slip_rows.size()),
          -local_dot(steady->rates_on_slips[1].data(), controls, slip_rows.size())};
}

Vector StaticResponse::force_changes(const double *controls) const {
  Vector forces(first_forces.size());
  subtract(prepared->times(controls, Part::within_friction), forces);
  return forces;
}

// A Dirichlet unknown of a fault node is the nodal one along an axis, which is its column of T.
void StaticResponse::restrict_dirichlet(Vector nodal, double *dirichlet_values) const {
  unknowns.basis.transpose_in_place(nodal);
  for (std::size_t j = slip_rows.size(); j < n_controls(); ++j)
    *dirichlet_values++ = nodal[unknowns.kept[j].dof];
}

Vector StaticResponse::actual_controls(const double *controls, const Vector &changes) const {
  if (!prepared)
    return {controls, controls + n_controls()};
  Vector actual = prepared->with_platens(controls);
  if (boundary.has_changing_tractions()) {
    Vector forces = loads.known_effect(changes).forces;
    prepared->release(forces, &actual);
  }
  return actual;
}

Vector StaticResponse::extend(const double *controls, const Vector &changes) {
  const Vector actual = actual_controls(controls, changes);
  Vector whole(unknowns.is_inner.size());
  for (std::size_t j = 0; j < n_controls(); ++j)
    whole[unknowns.kept[j].dof] = actual[j];
  Vector load(whole.size());
  for (std::size_t i = 0; i < changes.size(); ++i)
    load[boundary.changing_traction_dofs[i]] = changes[i];
  unknowns.basis.transpose_in_place(load);
  const Vector elastic = unknowns.stiffness_times(whole);
  std::transform(load.begin(), load.end(), elastic.begin(), load.begin(), std::minus<>());
  const Vector inner = method.solver().solve(load, extension_accuracy);
  std::transform(whole.begin(), whole.end(), inner.begin(), whole.begin(), std::plus<>());
  return unknowns.basis.to_nodal(whole);
}

std::vector<BoundaryGauge::Reading> StaticResponse::read_gauges(const double *controls, double time,
                                                                const Vector &forces) {
  const std::size_t n_dirichlet = n_controls() - slip_rows.size();
  for (std::size_t g = gauge_weights.size(); g < boundary.gauges.size(); ++g) {
    const BoundaryGauge &gauge = boundary.gauges[g];
    gauge_weights.push_back({loads.effect_of(gauge.dofs, gauge.weights), Vector(n_dirichlet)});
    Vector is_held(unknowns.is_inner.size());
    for (const int dof : gauge.held_dofs)
      is_held[dof] = 1;
    restrict_dirichlet(std::move(is_held), gauge_weights.back().reaction.data());
  }
  const Vector changes = boundary.traction_changes(time);
  const Vector actual = actual_controls(controls, changes);
  std::vector<BoundaryGauge::Reading> readings;
  for (const auto &[mean, reaction] : gauge_weights)
    readings.push_back(
        {local_dot(mean.forces.data(), actual.data(), actual.size()) +
             local_dot(mean.displacement.data(), changes.data(), changes.size()),
         -local_dot(reaction.data(), forces.data() + forces.size() - n_dirichlet, n_dirichlet)});
  return readings;
}

} // namespace faultnet
