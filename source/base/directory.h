#pragma once

#include "base/communicator.h"

#include <algorithm>
#include <cstdint>
#include <unordered_map>

namespace faultnet {

/// Values by key, for ranks that do not know who else has a key. Each key is filed with the rank
/// that it hashes to, so no rank holds them all. Both functions are collective.
template <typename Value>
class Directory {
public:
  using Key = std::uint64_t;
  using Entries = std::unordered_multimap<Key, Value>;

  explicit Directory(const Communicator &ranks) : ranks(ranks) {}

  template <typename Pairs>
  void file(const Pairs &entries) {
    std::vector<std::vector<Item<Value>>> outgoing(ranks.size());
    for (const auto &[key, value] : entries)
      outgoing[key % ranks.size()].push_back({key, value});
    for (const auto &[key, value] : ranks.exchange(outgoing))
      filed.emplace(key, value);
  }

  /// All that any rank has filed under these keys.
  Entries look_up(std::vector<Key> keys) const {
    std::sort(keys.begin(), keys.end());
    keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
    std::vector<std::vector<Item<int>>> questions(ranks.size());
    for (const Key key : keys)
      questions[key % ranks.size()].push_back({key, ranks.rank()});
    std::vector<std::vector<Item<Value>>> answers(ranks.size());
    for (const auto &[key, asker] : ranks.exchange(questions))
      for (auto [entry, end] = filed.equal_range(key); entry != end; ++entry)
        answers[asker].push_back({key, entry->second});
    Entries found;
    for (const auto &[key, value] : ranks.exchange(answers))
      found.emplace(key, value);
    return found;
  }

private:
  template <typename Content>
  struct Item {
    Key key;
    Content content;
  };

  Communicator ranks;
  Entries filed;
};

} // namespace faultnet
