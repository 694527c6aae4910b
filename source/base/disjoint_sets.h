#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

namespace faultnet {

/// Sets of the numbers from 0 to n - 1, which begin with one each and can be joined.
class DisjointSets {
public:
  explicit DisjointSets(std::size_t n) : parents(n) {
    std::iota(parents.begin(), parents.end(), 0);
  }

  /// The least member of a number's set.
  unsigned find(unsigned number) {
    while (parents[number] != number)
      number = parents[number] = parents[parents[number]];
    return number;
  }

  void join(unsigned a, unsigned b) {
    a = find(a);
    b = find(b);
    parents[std::max(a, b)] = std::min(a, b);
  }

private:
  std::vector<unsigned> parents;
};

} // namespace faultnet
