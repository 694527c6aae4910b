#include "base/box_tree.h"

#include "base/point_arithmetic.h"

#include <deal.II/base/bounding_box.h>
#include <deal.II/numerics/rtree.h>

namespace faultnet {
namespace {

namespace geometry = boost::geometry;
using Corner = dealii::Point<3>;
using Leaf = std::pair<dealii::BoundingBox<3>, unsigned>;

dealii::BoundingBox<3> convert(const Box &box) {
  return {std::pair(Corner(box.lower[0], box.lower[1], box.lower[2]),
                    Corner(box.upper[0], box.upper[1], box.upper[2]))};
}

} // namespace

void Box::include(const Point &point) {
  for (unsigned d = 0; d < 3; ++d) {
    lower[d] = std::min(lower[d], point[d]);
    upper[d] = std::max(upper[d], point[d]);
  }
}

Box Box::widened(double margin) const {
  const Point shift = {margin, margin, margin};
  return {lower - shift, upper + shift};
}

double Box::diagonal() const {
  return norm(upper - lower);
}

struct BoxTree::Tree {
  dealii::RTree<Leaf> leaves;
};

BoxTree::BoxTree(const std::vector<Box> &boxes) {
  std::vector<Leaf> leaves;
  for (unsigned i = 0; i < boxes.size(); ++i)
    leaves.emplace_back(convert(boxes[i]), i);
  tree = std::make_shared<Tree>(Tree{dealii::pack_rtree(leaves)});
}

std::vector<unsigned> BoxTree::overlapping(const Box &box) const {
  std::vector<Leaf> leaves;
  tree->leaves.query(geometry::index::intersects(convert(box)), std::back_inserter(leaves));
  std::vector<unsigned> indices;
  indices.reserve(leaves.size());
  for (const Leaf &leaf : leaves)
    indices.push_back(leaf.second);
  std::sort(indices.begin(), indices.end());
  return indices;
}

unsigned BoxTree::nearest(const Point &point,
                          const std::function<double(unsigned)> &distance) const {
  Leaf leaf;
  tree->leaves.query(geometry::index::nearest(Corner(point[0], point[1], point[2]), 1), &leaf);
  std::pair<double, unsigned> best(distance(leaf.second), leaf.second);
  for (const unsigned i : overlapping(Box{point, point}.widened(best.first)))
    best = std::min(best, {distance(i), i});
  return best.second;
}

} // namespace faultnet
