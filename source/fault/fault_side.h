#pragma once

#include "base/span.h"
#include "bulk/face_element.h"

#include <faultnet/base/point.h>

#include <string>

namespace faultnet {

/// A face of a fault's side. Nodes go by this rank's numbers.
struct TraceFace {
  /// A node's part in the coefficient of a shape function.
  struct Term {
    unsigned shape;
    /// Whether the shape function belongs to a hanging node, of which `node` is a parent.
    bool hangs;
    unsigned node;
    /// The node's place among this rank's nodes of the side: the owned ones, then the ghosts.
    unsigned place;
    double weight;
  };

  /// Its place among the side's faces on all ranks.
  unsigned number;
  /// Sorted by shape function.
  std::vector<Term> terms;
};

using FaceCorners = std::array<Point, 4>;

/// This rank's part of one side of a fault. On both sides, a segment has the upper body on its
/// left, and a triangle or quadrilateral turns anticlockwise as seen from that body.
struct FaultSide {
  /// The entries of the side's owned nodes, in a vector with so many for each trace node.
  Span entries(std::size_t per_node = 1) const {
    return {first_node * per_node, (first_node + n_nodes) * per_node};
  }

  /// `positions` are those of all trace nodes on this rank.
  FaceCorners corners_of(const TraceFace &face, const std::vector<Point> &positions) const;

  /// The normal of a face, times its length or area.
  Point area_vector(const FaceCorners &corners) const;

  /// The length or area of a face, per that of the unit face, at a point. A warped quadrilateral
  /// counts as its shadow along its normal.
  double jacobian(const FaceCorners &corners, const FaceElement::UnitPoint &point) const;

  /// The integral of each shape function over a face.
  FaceElement::Values shape_integrals(const FaceCorners &corners) const;

  /// Writes the unit normal of each owned node.
  void find_normals(const std::vector<Point> &positions, std::vector<Point> &normals) const;

  unsigned body;
  FaceElement element;
  /// The side's range among the owned trace nodes, and among the global ones.
  unsigned first_node = 0;
  unsigned n_nodes = 0;
  unsigned first_global_node = 0;
  unsigned n_global_nodes = 0;
  /// The ghosts that its faces have.
  std::vector<unsigned> ghosts{};
  /// All faces of the owned nodes, and those of other ranks that the mortar integrals need.
  std::vector<TraceFace> faces{};
};

/// Faults share no nodes, so threads can work on different ones.
struct Fault {
  /// Zeroes both sides' owned entries.
  void clear(std::vector<double> &trace, unsigned per_node) const {
    lower.entries(per_node).clear(trace);
    upper.entries(per_node).clear(trace);
  }

  std::string name;
  /// The non-mortar side, whose nodes carry the friction.
  FaultSide lower;
  FaultSide upper;
  /// -1 where the geometry reverses the direction of positive slip.
  double sense;
};

} // namespace faultnet
