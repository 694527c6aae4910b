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
      first_forces(settled.force), method(top_level, unknowns, n_stages, log),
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
  if (!prepared)
    prepared = method.make_stiffness(false);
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

void StaticResponse::evaluate(const double *controls, double time, Vector &forces) {
  if (steady) {
    forces.resize(first_forces.size());
    for (std::size_t i = 0; i < forces.size(); ++i)
      forces[i] = steady->forces[i] + time * steady->rates[i];
    return subtract(prepared->times(controls, Part::within_friction), forces);
  }
  forces = first_forces;
  Vector all(controls, controls + n_controls());
  all.resize(unknowns.kept.size());
  if (prepared)
    subtract(prepared->follow(all), forces);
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

Vector StaticResponse::extend(const double *controls) {
  Vector whole(unknowns.is_inner.size());
  for (std::size_t j = 0; j < n_controls(); ++j)
    whole[unknowns.kept[j].dof] = controls[j];
  const Vector inner = method.solver().solve(unknowns.stiffness_times(whole), extension_accuracy);
  for (std::size_t i = 0; i < whole.size(); ++i)
    whole[i] -= inner[i];
  return unknowns.basis.to_nodal(whole);
}

} // namespace faultnet
