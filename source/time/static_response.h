#pragma once

#include "algebra/cholesky.h"
#include "algebra/compressed.h"
#include "solver/mortar_basis.h"
#include "time/state.h"

namespace faultnet {

/// The static bodies, condensed onto what drives them: the slip on the faults and the displacement
/// of the held unknowns. Those are the *drivers*, the slip first. On one rank.
class StaticResponse {
public:
  /// Throws NotPositiveDefinite if the drivers leave a body free to move.
  StaticResponse(const Model &model, const State &settled);

  std::size_t n_drivers() const { return drivers.size(); }

  /// Throws an InputError if a checkpoint has other drivers. One of faultnet 0.1.0 also has the
  /// slip at the edges of contact; this returns the places of those drivers, the last first.
  std::vector<std::size_t> keep(Archive archive) const;

  /// The forces on all fault rows, followed by the held unknowns' reactions with their signs
  /// reversed.
  Vector forces(const double *driver_values) const;

  /// What the drivers add to the `first_forces`.
  Vector force_changes(const double *driver_values) const;

  /// The held drivers' part of a nodal vector.
  void restrict_held(const Vector &nodal, double *held_values) const;

  /// The nodal vector that goes with the drivers' values or rates.
  Vector extend(const double *driver_values);

  /// The fault row of each driver that is a slip.
  std::vector<unsigned> slip_rows;
  /// Each driver's force for a unit value of its own.
  Vector own_stiffness;
  Vector first_forces;

private:
  void choose_unknowns(const Model &model, const MortarBasis &basis);
  Vector add_forces(const double *driver_values, Vector sum) const;

  unsigned n_components;
  /// T and its transpose.
  Matrix to_nodal, from_nodal;
  Matrix stiffness;
  Vector is_inner;
  /// Unknowns of the mortar basis, and each kept one's place in the forces.
  std::vector<int> kept, drivers;
  /// The nodes that have been merged with their neighbours, by their numbers in the bulk.
  std::vector<int> edge_nodes;
  std::vector<std::size_t> places;
  Vector scales;
  CompressedMatrix condensed;
  std::unique_ptr<Cholesky> inner;
};

} // namespace faultnet
