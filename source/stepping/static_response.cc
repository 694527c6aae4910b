#include "stepping/static_response.h"

#include "algebra/cholmod_factor.h"
#include "base/profile.h"

#include <faultnet/base/error.h>

#include <deal.II/base/exceptions.h>

#include <algorithm>
#include <cmath>

namespace faultnet {

StaticResponse::StaticResponse(const Bulk &bulk, const Faults &faults, const ContactMap &undeformed,
                               const State &settled)
    : n_components(bulk.bodies.n_components), to_nodal(bulk.matrices.mass), from_nodal(to_nodal),
      stiffness(to_nodal) {
  const FaultNetwork &network = faults.network;
  AssertDimension(network.ranks().size(), 1);
  const MortarBasis basis(SolverContext(bulk, faults), settled.map);
  to_nodal = basis.to_nodal();
  from_nodal = to_nodal.transposed();
  stiffness = from_nodal * (bulk.matrices.stiffness * to_nodal);
  choose_unknowns(faults, basis);
  for (unsigned node = 0; node < network.n_nodes; ++node)
    if (settled.map->areas[node] == 0 && undeformed.areas[node] > 0)
      edge_nodes.push_back(network.bulk_nodes[node]);

  const DenseMatrix whole = schur_complement(rows_of(stiffness), retained);
  const Vector diagonal = stiffness.diagonal();
  for (const int dof : retained)
    scales.push_back(diagonal[dof]);
  // Rows are scaled, so that small cells get as exact a force as large ones.
  DenseMatrix part(static_cast<int>(retained.size()), static_cast<int>(controls.size()));
  for (int j = 0, source = 0; j < part.n_columns(); ++j) {
    while (retained[source] != controls[j])
      ++source;
    diagonal_stiffness.push_back(whole(source, source));
    for (int i = 0; i < part.n_rows(); ++i)
      part(i, j) = whole(i, source) / scales[i];
  }
  condensed = CompressedMatrix(part, 1e-9);

  Vector residual = settled.load;
  bulk.matrices.stiffness.apply_add(-1, settled.bulk.displacement.data(), residual.data());
  settled.map->add_force(settled.force, residual);
  first_forces = settled.force;
  for (std::size_t j = slip_rows.size(); j < controls.size(); ++j)
    first_forces.push_back(from_nodal.rows().dot(controls[j], residual.data()));
}

void StaticResponse::choose_unknowns(const Faults &faults, const MortarBasis &basis) {
  const FaultNetwork &network = faults.network;
  const unsigned n = network.n_components;
  const Vector is_free = basis.free_mask();
  is_inner = is_free;
  for (const auto &[node, first] : basis.nodes)
    for (unsigned k = 0; k < n; ++k)
      if (const int dof = first + static_cast<int>(k);
          faults.frames.is_passive[node * n + k] == 0) {
        is_inner[dof] = 0;
        retained.push_back(dof);
        places.push_back(node * n + k);
        if (k < network.n_tangents) {
          controls.push_back(dof);
          slip_rows.push_back(node * n + k);
        }
      }
  for (int dof = 0; dof < static_cast<int>(is_free.size()); ++dof)
    if (is_free[dof] == 0) {
      retained.push_back(dof);
      places.push_back(network.n_rows() + controls.size() - slip_rows.size());
      controls.push_back(dof);
    }
}

std::vector<std::size_t> StaticResponse::serialize(Archive archive) const {
  std::vector<int> stored = controls;
  archive.keep("drivers", stored);
  std::vector<std::size_t> surplus;
  for (std::size_t j = stored.size(); j-- > 0 && stored.size() > controls.size();)
    if (std::count(edge_nodes.begin(), edge_nodes.end(), stored[j] / n_components) > 0 &&
        std::count(controls.begin(), controls.end(), stored[j]) == 0) {
      surplus.push_back(j);
      stored.erase(stored.begin() + j);
    }
  if (stored != controls)
    throw InputError("A quasi-dynamic run cannot resume with other boundaries or components held. "
                     "Undo that change, or start afresh.");
  return surplus;
}

Vector StaticResponse::add_forces(const double *control_values, Vector sum) const {
  const Timed timed(Activity::products);
  Vector change(retained.size());
  condensed.apply_add(-1, control_values, change.data());
  for (std::size_t i = 0; i < retained.size(); ++i)
    sum[places[i]] += scales[i] * change[i];
  return sum;
}

Vector StaticResponse::forces(const double *control_values) const {
  return add_forces(control_values, first_forces);
}

Vector StaticResponse::force_changes(const double *control_values) const {
  return add_forces(control_values, Vector(first_forces.size()));
}

// A Dirichlet unknown of a fault node is the nodal one along an axis, which is its column of T.
void StaticResponse::restrict_dirichlet(const Vector &nodal, double *dirichlet_values) const {
  for (std::size_t j = slip_rows.size(); j < controls.size(); ++j)
    *dirichlet_values++ = from_nodal.rows().dot(controls[j], nodal.data());
}

Vector StaticResponse::extend(const double *control_values) {
  if (!inner)
    inner = std::make_unique<Cholesky>(rows_of(constrained(stiffness, is_inner)), n_components);
  Vector given(is_inner.size());
  for (std::size_t j = 0; j < controls.size(); ++j)
    given[controls[j]] = control_values[j];
  Vector rest(given.size());
  stiffness.apply_add(-1, given.data(), rest.data());
  for (std::size_t i = 0; i < rest.size(); ++i)
    rest[i] = is_inner[i] != 0 ? rest[i] : given[i];
  inner->solve(rest.data());
  to_nodal.apply(rest.data(), given.data());
  return given;
}

} // namespace faultnet
