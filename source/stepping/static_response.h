#pragma once

#include "algebra/cholesky.h"
#include "algebra/compressed.h"
#include "solver/mortar_basis.h"
#include "stepping/state.h"

namespace faultnet {

/// The static bodies, condensed onto what determines them: the slip on the faults and the
/// displacement of the Dirichlet unknowns. Those are the *controls*, the slip first. On one rank.
class StaticResponse {
public:
  /// Throws NotPositiveDefinite if the controls leave a body free to move.
  StaticResponse(const Bulk &bulk, const Faults &faults, const ContactMap &undeformed,
                 const State &settled);

  std::size_t n_controls() const { return controls.size(); }

  /// Throws an InputError if a checkpoint has other controls. One of faultnet 0.1.0 also has the
  /// slip at the edges of contact; this returns the places of those controls, the last first.
  std::vector<std::size_t> serialize(Archive archive) const;

  /// The forces on all fault rows, followed by the Dirichlet unknowns' reactions with their signs
  /// reversed.
  Vector forces(const double *control_values) const;

  /// What the controls add to the `first_forces`.
  Vector force_changes(const double *control_values) const;

  /// The Dirichlet controls' part of a nodal vector.
  void restrict_dirichlet(const Vector &nodal, double *dirichlet_values) const;

  /// The nodal vector that goes with the controls' values or rates.
  Vector extend(const double *control_values);

  /// The fault row of each control that is a slip.
  std::vector<unsigned> slip_rows;
  /// Each control's force for a unit value of its own.
  Vector diagonal_stiffness;
  Vector first_forces;

private:
  void choose_unknowns(const Faults &faults, const MortarBasis &basis);
  Vector add_forces(const double *control_values, Vector sum) const;

  unsigned n_components;
  /// T and its transpose.
  Matrix to_nodal, from_nodal;
  Matrix stiffness;
  Vector is_inner;
  /// Unknowns of the mortar basis, and each retained one's place in the forces.
  std::vector<int> retained, controls;
  /// The nodes that have been merged with their neighbours, by their numbers in the bulk.
  std::vector<int> edge_nodes;
  std::vector<std::size_t> places;
  Vector scales;
  CompressedMatrix condensed;
  std::unique_ptr<Cholesky> inner;
};

} // namespace faultnet
