#pragma once

#include "solver/rate_solver.h"

namespace faultnet {

/// The fault rows that are condensed to a dense matrix. A row that is active stays so.
class ActiveRows {
public:
  ActiveRows(const Faults &faults, std::size_t limit)
      : faults(faults), limit(limit), is_active(faults.prestress.size()) {}

  bool contains(std::size_t row) const { return is_active[row] != 0; }

  /// Sorted.
  const std::vector<unsigned> &list() const { return rows; }

  /// Makes a row active, with those of its fault that are likely to follow, if there is room.
  bool promote(unsigned row, const InterfaceLaw &law);

  void keep(Archive archive);

private:
  void update_list();

  const Faults &faults;
  std::size_t limit;
  std::vector<char> is_active;
  std::vector<unsigned> rows;
};

} // namespace faultnet
