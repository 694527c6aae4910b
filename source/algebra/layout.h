#pragma once

#include "base/communicator.h"

namespace faultnet {

/// A rank's own entries of a distributed vector.
using Vector = std::vector<double>;

/// Which rank owns which indices: each has one contiguous range.
class Layout {
public:
  Layout(const Communicator &communicator, int n_owned);

  const Communicator &communicator() const { return ranks; }
  int size() const { return starts.back(); }
  int first() const { return starts[ranks.rank()]; }
  int n_owned() const { return starts[ranks.rank() + 1] - first(); }
  bool owns(int index) const { return index >= first() && index < first() + n_owned(); }
  int owner(int index) const;
  int end_of(int rank) const { return starts[rank + 1]; }

  /// The scalar product over all ranks. Entries past n_owned() are left out.
  double dot(const Vector &a, const Vector &b) const;

  /// Sends each item to the owner of its `index`.
  template <typename Item>
  std::vector<Item> deliver(const std::vector<Item> &items) const {
    std::vector<std::vector<Item>> outgoing(ranks.size());
    for (const Item &item : items)
      outgoing[owner(item.index)].push_back(item);
    return ranks.exchange(outgoing);
  }

private:
  Communicator ranks;
  std::vector<int> starts;
};

/// The scalar product of n entries, in an order that does not depend on their alignment.
double local_dot(const double *a, const double *b, std::size_t n);

/// y += factor x.
void add_multiple(double factor, const double *x, double *y, std::size_t n);

} // namespace faultnet
