#pragma once

#include "fault_means.h"

#include <limits>

namespace faultnet::plugins {

/// How far the sides of a fault have moved past each other. A node's slip counts only what has
/// passed over it, so one that comes into contact late has missed a part.
class FaultOffset {
public:
  FaultOffset(const FaultView &fault, unsigned n_tangents)
      : fault(fault), n(n_tangents), missed(fault.points.size() * n) {}

  /// Must see every step.
  void update(const FaultFields &fields) {
    for (std::size_t node = 0; node < areas.size(); ++node)
      if (areas[node] == 0 && fields.areas[node] > 0)
        take_over(node, fields);
    areas = fields.areas;
    offsets.resize(missed.size());
    std::transform(missed.begin(), missed.end(), fields.slip.begin(), offsets.begin(),
                   std::plus<>());
    if (std::any_of(areas.begin(), areas.end(), [](double area) { return area > 0; }))
      mean = area_mean(fields, [&](std::size_t node) { return magnitude(offsets, node, n); });
  }

  void keep(Archive archive) {
    if (archive.is_loading() && !archive.contains("missed"))
      return;
    archive.keep("missed", missed);
    archive.keep("areas", areas);
    archive.keep("mean", mean);
  }

  /// Over the contact. Once there is none, it stays as it was.
  double mean = 0;

private:
  /// Gives a node the offset of the nearest one that has been in contact all through the step.
  void take_over(std::size_t node, const FaultFields &fields) {
    double least = std::numeric_limits<double>::infinity();
    std::size_t nearest = node;
    for (std::size_t other = 0; other < areas.size(); ++other) {
      const Point &a = fault.points[node];
      const Point &b = fault.points[other];
      if (const double distance = std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
          areas[other] > 0 && fields.areas[other] > 0 && distance < least)
        std::tie(least, nearest) = std::pair(distance, other);
    }
    for (std::size_t k = 0; k < n; ++k)
      missed[node * n + k] =
          missed[nearest * n + k] + fields.slip[nearest * n + k] - fields.slip[node * n + k];
  }

  const FaultView &fault;
  std::size_t n;
  /// By node and tangent.
  std::vector<double> missed, offsets;
  /// Those of the last step.
  std::vector<double> areas;
};

} // namespace faultnet::plugins
