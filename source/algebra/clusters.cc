#include "algebra/clusters.h"

#include "algebra/packed_blocks.h"
#include "base/box_tree.h"

#include <tuple>

namespace faultnet {
namespace {

std::size_t rounded_up(std::size_t n) {
  return (n + packed::size_unit - 1) / packed::size_unit * packed::size_unit;
}

/// Sorts a cluster's part of `order`, which may end before the cluster does.
void sort_cluster(const std::vector<Clusters::Member> &members, Span cluster,
                  std::vector<int> &order) {
  if (cluster.first >= order.size())
    return;
  int *const first = order.data() + cluster.first;
  int *const end = order.data() + std::min(cluster.end, order.size());
  Box box;
  std::for_each(first, end, [&](int i) { box.include(members[i].point); });
  std::array<unsigned, 3> axes = {0, 1, 2};
  std::stable_sort(axes.begin(), axes.end(), [&](unsigned a, unsigned b) {
    return box.upper[a] - box.lower[a] > box.upper[b] - box.lower[b];
  });
  const auto place = [&](int i) {
    const Point &at = members[i].point;
    return std::tuple(at[axes[0]], at[axes[1]], at[axes[2]], members[i].key);
  };
  std::sort(first, end, [&](int a, int b) { return place(a) < place(b); });
  if (cluster.size() > packed::size_unit)
    for (const Span half : Clusters::halves(cluster))
      sort_cluster(members, half, order);
}

} // namespace

Clusters::Clusters(const std::vector<Member> &members, unsigned n_groups)
    : numbers(members.size()) {
  for (unsigned group = 0; group < n_groups; ++group) {
    std::vector<int> order;
    for (std::size_t i = 0; i < members.size(); ++i)
      if (members[i].group == group)
        order.push_back(static_cast<int>(i));
    const std::size_t first = groups.empty() ? 0 : size();
    groups.push_back({first, first + rounded_up(order.size())});
    sort_cluster(members, {0, groups.back().size()}, order);
    for (std::size_t i = 0; i < order.size(); ++i)
      numbers[order[i]] = static_cast<int>(first + i);
  }
}

std::array<Span, 2> Clusters::halves(Span cluster) {
  const std::size_t middle = cluster.first + rounded_up(cluster.size() / 2);
  return {Span{cluster.first, middle}, Span{middle, cluster.end}};
}

} // namespace faultnet
