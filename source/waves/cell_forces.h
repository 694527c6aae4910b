#pragma once

#include "waves/cell_batch.h"

namespace faultnet {

/// One evaluation of the cells' forces.
struct CellPass {
  const double *displacement;
  const double *velocity;
  /// The cells' resistance is taken off it, once each batch has cleared its fresh unknowns.
  double *force;
  /// The time by which the absorbing layers' memory advances. At zero they are plain elastic, and
  /// no memory changes.
  double step;
  /// AbsorbingLayers::shift.
  double shift;
};

struct CellEnergies {
  /// Of the cells outside the absorbing layers, and of those among them that are viscous.
  double strain = 0;
  double viscous_strain = 0;
  /// The velocity times the mean of the lossy cells' last resistance and their new one.
  double lossy_power = 0;
};

/// Works through some batches, with the widest vectors that the CPU has.
CellEnergies subtract_cell_forces(const UnitCell &cell, CellBatch *first, CellBatch *end,
                                  const CellPass &pass);

/// The name of those vectors' instruction set.
const char *instruction_set();

} // namespace faultnet
