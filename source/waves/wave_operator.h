#pragma once

#include "algebra/ghost_exchange.h"
#include "base/span.h"
#include "waves/batched_cells.h"
#include "waves/cell_forces.h"

#include <faultnet/base/archive.h>

namespace faultnet {

/// The forces of the bodies' cells, without a matrix, and their diagonal mass.
///
/// Its vectors have this rank's unknowns first, and then room for the other local nodes. Only the
/// first part counts between calls. Collective throughout.
class WaveOperator {
public:
  WaveOperator(const Bodies &bodies, const AbsorbingLayers &layers,
               const ShortWaveDamping &damping);

  /// A vector of zeros.
  Vector make_vector() const { return Vector(size); }

  /// Sets `force` to -(K displacement + C velocity). `step` is as for CellPass. The energies are
  /// those of this rank's cells.
  CellEnergies apply(Vector &displacement, Vector &velocity, double step, Vector &force);

  /// Clears the memory of the lossy cells.
  void forget();

  /// Keeps that memory, for any number of ranks.
  void serialize(Archive nodal);

  /// The centre of the cell that a wave crosses soonest.
  const Point &quickest_cell() const { return cells.quickest.centre; }

  /// By unknown.
  Vector mass;

private:
  /// Some batches of one group, for one thread.
  struct Block {
    std::size_t group;
    Span batches;
  };

  void colour_blocks();
  void plan_traffic();
  void spread(Vector &displacement, Vector &velocity) const;
  void collect(Vector &force, unsigned per_node) const;

  unsigned n;
  double shift;
  BatchedCells cells;
  GhostExchange exchange;
  std::size_t n_owned, first_derived, size;
  /// The local nodes that derived ones depend on, and for each the weights that it has in those.
  std::vector<int> parents;
  Rows children;
  /// The blocks of one colour share no node.
  std::vector<std::vector<Block>> colours;
  /// Those that no batch has, such as the parents of hanging nodes in another rank's cell.
  std::vector<int> other_dofs;
};

} // namespace faultnet
