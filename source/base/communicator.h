#pragma once

#include "base/traffic.h"

#include <functional>
#include <mpi.h>
#include <string>
#include <vector>

namespace faultnet {

/// The ranks that share a simulation. The functions from sum() on are collective.
class Communicator {
public:
  explicit Communicator(MPI_Comm handle);

  MPI_Comm handle() const { return ranks; }
  int rank() const { return own_rank; }
  int size() const { return n_ranks; }
  bool is_root() const { return own_rank == 0; }

  /// This rank's even share of 0 to n - 1, as its first index and its end.
  std::pair<std::size_t, std::size_t> share_of(std::size_t n) const {
    return {n * own_rank / n_ranks, n * (own_rank + 1) / n_ranks};
  }

  void sum(double *values, std::size_t n) const;
  void max(double *values, std::size_t n) const;
  double sum(double value) const;
  double max(double value) const;
  double min(double value) const { return -max(-value); }

  /// Sums items that consist of doubles alone, member by member.
  template <typename Item>
  void sum_members(std::vector<Item> &items) const {
    static_assert(std::is_trivially_copyable_v<Item> && sizeof(Item) % sizeof(double) == 0);
    sum(reinterpret_cast<double *>(items.data()), items.size() * sizeof(Item) / sizeof(double));
  }

  bool any(bool value) const { return max(value ? 1 : 0) > 0; }
  std::string broadcast(std::string text, int from = 0) const;

  /// Sends outgoing[r] to rank r. Returns what arrives, in the order of the senders.
  template <typename Item>
  std::vector<Item> exchange(const std::vector<std::vector<Item>> &outgoing) const {
    std::vector<Item> flat;
    std::vector<int> counts;
    std::vector<int> starts;
    for (const std::vector<Item> &items : outgoing) {
      starts.push_back(static_cast<int>(flat.size()));
      counts.push_back(static_cast<int>(items.size()));
      flat.insert(flat.end(), items.begin(), items.end());
    }
    return transfer(flat, counts, starts);
  }

  /// The items of all ranks, in rank order.
  template <typename Item>
  std::vector<Item> gather(const std::vector<Item> &items) const {
    return transfer(items, std::vector<int>(n_ranks, static_cast<int>(items.size())),
                    std::vector<int>(n_ranks, 0));
  }

  /// The same on the first rank, and nothing on the others.
  template <typename Item>
  std::vector<Item> gather_on_root(const std::vector<Item> &items) const {
    std::vector<int> counts(n_ranks);
    counts[0] = static_cast<int>(items.size());
    return transfer(items, counts, std::vector<int>(n_ranks, 0));
  }

  /// Runs work that does not communicate. If it throws on any rank, all ranks throw that error.
  void agree_on_errors(const std::function<void()> &work) const;

  /// The same for work that only the first rank does.
  void on_root(const std::function<void()> &work) const;

private:
  template <typename Item>
  std::vector<Item> transfer(const std::vector<Item> &items, const std::vector<int> &counts,
                             const std::vector<int> &starts) const {
    static_assert(std::is_trivially_copyable_v<Item>);
    if (n_ranks == 1)
      return items;
    std::vector<Item> received;
    transfer_bytes(items.data(), sizeof(Item), counts, starts, [&](std::size_t n) {
      received.resize(n);
      return received.data();
    });
    return received;
  }

  void transfer_bytes(const void *items, int item_size, const std::vector<int> &counts,
                      const std::vector<int> &starts,
                      const std::function<void *(std::size_t)> &allocate) const;

  MPI_Comm ranks;
  int own_rank = 0;
  int n_ranks = 1;
};

} // namespace faultnet
