#include "time/static_response.h"

#include "algebra/cholmod_factor.h"
#include "base/profile.h"

#include <faultnet/base/error.h>

#include <algorithm>
#include <cmath>

namespace faultnet {

StaticResponse::StaticResponse(const Model &model, const State &settled)
    : n_components(model.bodies.n_components), to_nodal(model.matrices.mass), from_nodal(to_nodal),
      stiffness(to_nodal) {
  const MortarBasis basis(SolverContext(model), settled.map);
  to_nodal = basis.to_nodal();
  from_nodal = to_nodal.transposed();
  stiffness = from_nodal * (model.matrices.stiffness * to_nodal);
  choose_unknowns(model, basis);
  for (unsigned node = 0; node < model.faults.n_nodes; ++node)
    if (settled.map->areas[node] == 0 && model.mortar.undeformed->areas[node] > 0)
      edge_nodes.push_back(model.traces.bulk_nodes[node]);

  const DenseMatrix whole = schur_complement(rows_of(stiffness), kept);
  const Vector diagonal = stiffness.diagonal();
  for (const int dof : kept)
    scales.push_back(diagonal[dof]);
  // Rows are scaled, so that small cells get as exact a force as large ones.
  DenseMatrix part(static_cast<int>(kept.size()), static_cast<int>(drivers.size()));
  for (int j = 0, source = 0; j < part.n_columns(); ++j) {
    while (kept[source] != drivers[j])
      ++source;
    own_stiffness.push_back(whole(source, source));
    for (int i = 0; i < part.n_rows(); ++i)
      part(i, j) = whole(i, source) / scales[i];
  }
  condensed = CompressedMatrix(part, 1e-9);

  Vector residual = settled.load;
  model.matrices.stiffness.apply_add(-1, settled.bulk.displacement.data(), residual.data());
  model.add_fault_force(*settled.map, settled.force, residual);
  first_forces = settled.force;
  for (std::size_t j = slip_rows.size(); j < drivers.size(); ++j)
    first_forces.push_back(from_nodal.rows().dot(drivers[j], residual.data()));
}

void StaticResponse::choose_unknowns(const Model &model, const MortarBasis &basis) {
  const unsigned n = model.faults.n_components;
  const Vector is_free = basis.free_mask();
  is_inner = is_free;
  for (const auto &[node, first] : basis.nodes)
    for (unsigned k = 0; k < n; ++k)
      if (const int dof = first + static_cast<int>(k); is_free[dof] != 0) {
        is_inner[dof] = 0;
        kept.push_back(dof);
        places.push_back(node * n + k);
        if (k < model.faults.n_tangents) {
          drivers.push_back(dof);
          slip_rows.push_back(node * n + k);
        }
      }
  for (int dof = 0; dof < model.bodies.dofs.size(); ++dof)
    if (is_free[dof] == 0) {
      kept.push_back(dof);
      places.push_back(model.mortar.is_held.size() + drivers.size() - slip_rows.size());
      drivers.push_back(dof);
    }
}

std::vector<std::size_t> StaticResponse::keep(Archive archive) const {
  std::vector<int> stored = drivers;
  archive.keep("drivers", stored);
  std::vector<std::size_t> surplus;
  for (std::size_t j = stored.size(); j-- > 0 && stored.size() > drivers.size();)
    if (std::count(edge_nodes.begin(), edge_nodes.end(), stored[j] / n_components) > 0 &&
        std::count(drivers.begin(), drivers.end(), stored[j]) == 0) {
      surplus.push_back(j);
      stored.erase(stored.begin() + j);
    }
  if (stored != drivers)
    throw InputError("A quasi-dynamic run cannot resume with other boundaries or components held. "
                     "Undo that change, or start afresh.");
  return surplus;
}

Vector StaticResponse::add_forces(const double *driver_values, Vector sum) const {
  const Timed timed(Activity::products);
  Vector change(kept.size());
  condensed.apply_add(-1, driver_values, change.data());
  for (std::size_t i = 0; i < kept.size(); ++i)
    sum[places[i]] += scales[i] * change[i];
  return sum;
}

Vector StaticResponse::forces(const double *driver_values) const {
  return add_forces(driver_values, first_forces);
}

Vector StaticResponse::force_changes(const double *driver_values) const {
  return add_forces(driver_values, Vector(first_forces.size()));
}

// A held unknown of a fault node is the nodal one along an axis, which is its column of T.
void StaticResponse::restrict_held(const Vector &nodal, double *held_values) const {
  for (std::size_t j = slip_rows.size(); j < drivers.size(); ++j)
    *held_values++ = from_nodal.rows().dot(drivers[j], nodal.data());
}

Vector StaticResponse::extend(const double *driver_values) {
  if (!inner)
    inner = std::make_unique<Cholesky>(rows_of(constrained(stiffness, is_inner)), n_components);
  Vector given(is_inner.size());
  for (std::size_t j = 0; j < drivers.size(); ++j)
    given[drivers[j]] = driver_values[j];
  Vector rest(given.size());
  stiffness.apply_add(-1, given.data(), rest.data());
  for (std::size_t i = 0; i < rest.size(); ++i)
    rest[i] = is_inner[i] != 0 ? rest[i] : given[i];
  inner->solve(rest.data());
  to_nodal.apply(rest.data(), given.data());
  return given;
}

} // namespace faultnet
