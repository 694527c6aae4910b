#pragma once

#include "bulk/bulk_matrices.h"
#include "fault/faults.h"

namespace faultnet {

/// The sizes against which tolerances are measured, so that no result depends on the units. They
/// are the same on all ranks.
class Scales {
public:
  /// Collective.
  Scales(const Bodies &bodies, const BulkMatrices &matrices, const Faults &faults);

  /// Of the normal stress: the size of the changes that friction makes.
  static constexpr double stress_share = 0.01;

  /// That share of the mean normal stress. Collective.
  double stress(const Vector &normal_stress) const;

  /// What a closed fault in tension is given in place of zero. A law's strength is then its limit
  /// for a vanishing normal stress, which keeps the cohesion of a law that has any.
  double least_normal_stress() const { return 1e-20 * shear_modulus; }

  /// No wave on the mesh can tell a shorter time from none.
  double instant() const { return 1e-3 * crossing_time; }

  /// Of all bodies: means, the volume, and the diagonal of their box.
  double shear_modulus, density, volume, length;
  /// Of all faults, and of their frictional segments.
  double area = 0;
  double frictional_area = 0;
  /// The diagonal of the box around those segments.
  double frictional_length = 0;
  /// Of one layer of cells along the frictional segments, or along all faults if there are none.
  double layer_volume;
  /// The time that a shear wave takes to cross the finest spacing of fault nodes.
  double crossing_time;

private:
  Communicator ranks;
  /// Of each fault node in the mean normal stress.
  Vector weights;
};

} // namespace faultnet
