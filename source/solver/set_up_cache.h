#pragma once

#include "bulk/bulk_matrices.h"
#include "mortar/contact_map.h"
#include "solver/node_blocks.h"

#include <algorithm>
#include <list>

namespace faultnet {

/// All from which a factorization or a multigrid hierarchy is built. A checkpoint holds this
/// instead of what was built.
struct Linearization {
  void serialize(Archives archives);

  MatrixFactors factors;
  /// Null until the first solve with these factors.
  std::shared_ptr<const ContactMap> map;
  NodeBlocks compliance;
  /// By node: about the jump that a unit force gives if nothing else moves.
  Vector nodal_compliances;
  /// The compliance in the dense factorization, if there is one.
  NodeBlocks dense_compliance;
  /// Whether all rows stay in the sparse factorization, since a body would float without them.
  bool is_sparse = false;
  /// The map in the smoother's matrix, if there is one.
  std::shared_ptr<const ContactMap> smoother_map;
  /// The iterations that a fresh set-up would have spared so far, and the fewest a solve has taken.
  unsigned n_wasted = 0;
  unsigned n_fewest = 0;
};

/// Remembers a set-up for each recent step size. What does not fit into the memory budget is built
/// again from its linearization, so results do not depend on the budget.
template <typename SetUp>
class SetUpCache {
public:
  struct Entry : Linearization {
    std::unique_ptr<SetUp> set_up;
  };

  explicit SetUpCache(double n_bytes) : budget(n_bytes) {}

  Entry &find(const MatrixFactors &factors) {
    const auto found = std::find_if(entries.begin(), entries.end(),
                                    [&](const Entry &entry) { return entry.factors == factors; });
    if (found == entries.end())
      entries.emplace_front().factors = factors;
    else
      entries.splice(entries.begin(), entries, found);
    if (entries.size() > max_entries)
      entries.pop_back();
    if (!entries.front().set_up)
      make_room();
    return entries.front();
  }

  /// Frees all set-ups, and keeps their linearizations.
  void release() {
    for (Entry &entry : entries)
      entry.set_up.reset();
  }

  /// Forgets all linearizations but the newest.
  void keep_newest_only() { entries.resize(1); }

  void serialize(const Archives &archives) {
    const Archive &archive = archives.shared;
    std::size_t n = entries.size();
    // A run may resume with another solver than the one that wrote the checkpoint.
    if (archive.is_loading() && !archive.contains("cache/size"))
      return;
    archive.section("cache").keep("size", n);
    if (archive.is_loading())
      entries = std::list<Entry>(n);
    n = 0;
    for (Entry &entry : entries)
      entry.serialize(archives.section("cache/" + std::to_string(n++)));
  }

private:
  static constexpr std::size_t max_entries = 48;

  /// The next set-up is taken to be as large as the largest so far.
  void make_room() {
    double used = 0;
    double largest = 0;
    for (Entry &entry : entries) {
      const double size = entry.set_up ? entry.set_up->memory() : 0;
      used += size;
      largest = std::max(largest, size);
      if (used + largest > budget)
        entry.set_up.reset();
    }
  }

  double budget;
  std::list<Entry> entries;
};

} // namespace faultnet
