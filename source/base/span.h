#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

namespace faultnet {

/// The indices from `first` to before `end`.
struct Span {
  std::size_t size() const { return end - first; }

  /// Copies these entries of one vector to the same places in another.
  template <typename Values>
  void copy(const Values &from, Values &to) const {
    std::copy_n(from.data() + first, size(), to.data() + first);
  }

  void clear(std::vector<double> &values) const { std::fill_n(values.data() + first, size(), 0.); }

  bool is_clear(const std::vector<double> &values) const {
    return std::all_of(values.data() + first, values.data() + end, [](double x) { return x == 0; });
  }

  std::size_t first;
  std::size_t end;
};

} // namespace faultnet
