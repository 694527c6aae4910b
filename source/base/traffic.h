#pragma once

#include <algorithm>
#include <cstddef>

namespace faultnet {

/// What this rank has sent, for the log. It leaves out what deal.II and Trilinos send on their own.
struct Traffic {
  void add_messages(std::size_t count, std::size_t total_bytes) {
    n_messages += count;
    message_bytes += total_bytes;
  }

  void add_reduction(std::size_t bytes) {
    ++n_reductions;
    reduction_bytes += bytes;
    longest_reduction = std::max(longest_reduction, bytes);
  }

  /// To single ranks.
  std::size_t n_messages = 0;
  std::size_t message_bytes = 0;
  /// Sums and maxima over all ranks.
  std::size_t n_reductions = 0;
  std::size_t reduction_bytes = 0;
  std::size_t longest_reduction = 0;
};

/// For the main thread, which alone communicates.
inline Traffic &traffic() {
  static Traffic total;
  return total;
}

} // namespace faultnet
