#pragma once

#include "solver/rate_solver.h"

namespace faultnet {

/// The fault rows that are condensed to a dense matrix. A row that is active stays so.
class ActiveRows {
public:
  ActiveRows(const SolverContext &context, std::size_t limit)
      : network(context.network), conditions(context.conditions), limit(limit),
        is_active(network.n_rows()) {}

  bool contains(std::size_t row) const { return !is_suspended && is_active[row] != 0; }

  /// Sorted.
  const std::vector<unsigned> &list() const { return is_suspended ? none : rows; }

  /// Makes a row active, with those of its fault that are likely to follow, if there is room.
  bool promote(unsigned row, const InterfaceLaw &law);

  void serialize(Archive archive);

  /// While this is set, no row is active or can become so.
  bool is_suspended = false;

private:
  void update_list();

  const FaultNetwork &network;
  const FaultConditions &conditions;
  std::size_t limit;
  std::vector<char> is_active;
  std::vector<unsigned> rows, none;
};

} // namespace faultnet
