#pragma once

#include "base/scramble.h"
#include "solver/mortar_basis.h"

namespace faultnet {

/// The unknowns of the static bodies in the mortar basis, sorted by what determines them. The
/// *controls* are the slips and the Dirichlet unknowns. The *inner* ones follow from those by
/// equilibrium, and the normal jumps are zero.
struct StaticUnknowns {
  enum class Role : unsigned {
    /// A slip that friction determines.
    frictional,
    /// A slip or a displacement whose rate the input gives.
    given,
    /// A normal jump whose force the friction feels.
    normal
  };
  static constexpr unsigned n_roles = 3;

  /// One whose force is of interest.
  struct Kept {
    int dof;
    Role role;
    /// The same for the unknowns that can move far together without straining the bodies: one
    /// component of a fault without tips, or of the boundaries of a connected block. Else -1.
    int mode;
    /// How far it moves with a unit of that motion.
    double share = 1;
    /// On a fault, its node's.
    double area = 0;
  };

  /// Collective.
  StaticUnknowns(const Bulk &bulk, const Faults &faults, std::shared_ptr<const ContactMap> map);

  /// T^T K T x, without that matrix. Collective.
  Vector stiffness_times(const Vector &x) const;

  /// Tells an unknown from all others, on any number of ranks.
  std::uint64_t key_of(int dof) const;

  const Communicator &ranks() const { return context.bodies.ranks(); }

  SolverContext context;
  std::shared_ptr<const ContactMap> map;
  MortarBasis basis;
  /// By unknown, 1 or 0.
  Vector is_inner;
  /// The slips, then the Dirichlet unknowns, then the normal jumps.
  std::vector<Kept> kept;
  std::size_t n_controls = 0;
  /// The fault rows of the slips, and of the normal jumps.
  std::vector<unsigned> slip_rows, normal_rows;
  /// By platen, the places of its unknowns among the controls.
  std::vector<std::vector<std::size_t>> platen_controls;

private:
  void keep_dirichlet_unknowns(const Vector &is_free);
};

} // namespace faultnet
