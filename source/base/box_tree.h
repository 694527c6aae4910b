#pragma once

#include <faultnet/base/point.h>

#include <functional>
#include <memory>
#include <vector>

namespace faultnet {

/// An axis-parallel box, empty until it includes a point.
struct Box {
  Point lower = {1e300, 1e300, 1e300};
  Point upper = {-1e300, -1e300, -1e300};

  void include(const Point &point);
  Box widened(double margin) const;
  double diagonal() const;
};

/// Finds boxes by place, in an R-tree.
class BoxTree {
public:
  explicit BoxTree(const std::vector<Box> &boxes);

  /// The indices of the boxes that meet `box`, sorted.
  std::vector<unsigned> overlapping(const Box &box) const;

  /// The index whose `distance` is least. That distance must be no less than the one to the box.
  unsigned nearest(const Point &point, const std::function<double(unsigned)> &distance) const;

private:
  struct Tree;
  std::shared_ptr<const Tree> tree;
};

} // namespace faultnet
