#pragma once

#include "solver/rate_solver.h"

namespace faultnet {

/// The fault rows that are condensed to a dense matrix. A row that is active stays so, unless a
/// network of many faults outgrows the room for them.
class ActiveRows {
public:
  ActiveRows(const SolverContext &context, std::size_t limit)
      : network(context.network), conditions(context.conditions), limit(limit),
        is_active(network.n_rows()) {}

  bool contains(std::size_t row) const { return !is_suspended && is_active[row] != 0; }

  /// Sorted.
  const std::vector<unsigned> &list() const { return is_suspended ? none : rows; }

  /// Makes a row active, with those that are likely to follow, if there is room. Returns whether
  /// the list has changed.
  bool promote(unsigned row, const InterfaceLaw &law);

  void serialize(Archive archive);

  /// While this is set, no row is active or can become so.
  bool is_suspended = false;

private:
  /// Of a span of nodes, the rows that are not active, and like this one.
  std::vector<unsigned> rows_like(unsigned row, Span nodes, const InterfaceLaw &law) const;
  void update_list();

  const FaultNetwork &network;
  const FaultConditions &conditions;
  std::size_t limit;
  std::vector<char> is_active;
  /// The number of faults that have an active row.
  std::size_t n_faults = 0;
  bool is_outgrown = false;
  std::vector<unsigned> rows, none;
};

} // namespace faultnet
