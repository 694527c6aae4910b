#pragma once

#include "base/span.h"

#include <faultnet/base/point.h>

#include <array>
#include <cstdint>

namespace faultnet {

/// Numbers some unknowns so that those of a group follow each other, and the halves of a group, the
/// halves of those, and so on, are compact in space. Such a stretch of numbers is a *cluster*.
struct Clusters {
  struct Member {
    unsigned group;
    Point point;
    /// Tells members at one point apart, so that their order in the list does not matter.
    std::uint64_t key;
  };

  Clusters(const std::vector<Member> &members, unsigned n_groups);

  static std::array<Span, 2> halves(Span cluster);

  std::size_t size() const { return groups.back().end; }

  /// By member.
  std::vector<int> numbers;
  /// Each is filled up with unused numbers, so that all clusters suit packed blocks.
  std::vector<Span> groups;
};

} // namespace faultnet
