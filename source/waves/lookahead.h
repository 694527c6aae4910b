#pragma once

#include "waves/cell_forces.h"

#include <algorithm>

namespace faultnet {

/// Asks for the next batch's entries of the vectors while the present one is worked on. They come
/// in an order that the CPU cannot guess, and waiting for them would take as long as the
/// arithmetic.
class Lookahead {
public:
  /// With nothing to fetch.
  explicit Lookahead(const CellPass &pass) : pass(pass) {}

  void start(const CellBatch &batch, unsigned n_parts) {
    next = batch.new_lines.data();
    end = next + batch.new_lines.size();
    dofs = batch.dofs.data();
    end_of_dofs = dofs + batch.dofs.size();
    part_of_dofs = (batch.dofs.size() / dofs_per_line + n_parts - 1) / n_parts;
    part = (batch.new_lines.size() + n_parts - 1) / n_parts;
  }

  /// All at once would block the loads of the work at hand.
  [[gnu::always_inline]] void fetch_part() {
    constexpr int second_cache = 2;
    const CellPass vectors = pass;
    for (const int *last = next + std::min<std::size_t>(part, end - next); next != last; ++next) {
      __builtin_prefetch(vectors.displacement + *next, 0, second_cache);
      __builtin_prefetch(vectors.velocity + *next, 0, second_cache);
      __builtin_prefetch(vectors.force + *next, 0, second_cache);
    }
    for (std::size_t k = 0; k < part_of_dofs && end_of_dofs - dofs >= dofs_per_line;
         ++k, dofs += dofs_per_line)
      __builtin_prefetch(dofs, 0, second_cache);
  }

private:
  static constexpr int dofs_per_line = 64 / sizeof(int);

  const CellPass &pass;
  /// What is left of the batch's new lines, and of its list of unknowns.
  const int *next = nullptr;
  const int *end = nullptr;
  const int *dofs = nullptr;
  const int *end_of_dofs = nullptr;
  std::size_t part = 0, part_of_dofs = 0;
};

} // namespace faultnet
