#pragma once

#include "base/span.h"
#include "bulk/face_element.h"
#include "mesh/slip_convention.h"

#include <faultnet/base/point.h>

#include <string>

namespace faultnet {

/// Only plain nodes have rows. At a *tip*, or on a buried edge, the sides share a node and there is
/// no jump. At a *junction*, sheets meet and have fewer independent jumps than nodes.
enum class NodeKind : char { plain, tip, junction };

/// A node without rows leaves a share of its traction to an *heir* that has them.
struct Handover {
  unsigned node;
  unsigned heir;
  /// Those of a node add up to one.
  double share;
  NodeKind kind;
};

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

  /// How a curve changes the integral of a shape function: by a factor, and with the normal by a
  /// vector.
  struct Bend {
    double stretch;
    Point tilt;
  };

  double stretch(unsigned shape) const { return bends.empty() ? 1 : bends[shape].stretch; }

  /// Its place among the side's faces on all ranks.
  unsigned number;
  int sheet;
  /// Sorted by shape function.
  std::vector<Term> terms{};
  /// By shape function. Empty if the face is straight.
  std::vector<Bend> bends{};
};

using FaceCorners = std::array<Point, 4>;

/// This rank's part of one side of a fault. On both sides, a segment has the upper body on its
/// left, and a triangle or quadrilateral turns anticlockwise as seen from that body.
struct FaultSide {
  /// The entries of the side's owned nodes, in a vector with so many for each trace node.
  Span entries(std::size_t per_node = 1) const {
    return {first_node * per_node, (first_node + n_nodes) * per_node};
  }

  /// The trace node at a place on the side.
  unsigned node_at(unsigned place) const {
    return place < n_nodes ? first_node + place : ghosts[place - n_nodes];
  }

  /// `positions` are those of all trace nodes on this rank.
  FaceCorners corners_of(const TraceFace &face, const std::vector<Point> &positions) const;

  /// The normal of a face, times its length or area.
  Point area_vector(const FaceCorners &corners) const;

  /// The length or area of a face, per that of the unit face, at a point. A warped quadrilateral
  /// counts as its shadow along its normal.
  double jacobian(const FaceCorners &corners, const FaceElement::UnitPoint &point) const;

  /// The integral of each shape function over a face.
  FaceElement::Values shape_integrals(const TraceFace &face,
                                      const std::vector<Point> &positions) const;

  /// For a face with these support points.
  std::vector<TraceFace::Bend> bends_of(const std::vector<Point> &support_points) const;

  /// Writes the unit normal of each owned node.
  void find_normals(const std::vector<Point> &positions, std::vector<Point> &normals) const;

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
  /// Those to the owned nodes, by places on the side.
  std::vector<Handover> handovers{};
};

/// Faults share no trace nodes, even at a junction, so threads can work on different ones.
struct Fault {
  /// Zeroes both sides' owned entries.
  void clear(std::vector<double> &trace, unsigned per_node) const {
    lower.entries(per_node).clear(trace);
    upper.entries(per_node).clear(trace);
  }

  /// The slip per displacement of the meshed side. Against a mirror image, the areas are divided by
  /// it, so that forces and work are those of the half that is meshed.
  double slip_factor() const { return other_side == OtherSide::mirror ? 2 : 1; }

  /// Whether its sides can move past each other as far as they like.
  bool can_slide_far() const {
    return other_side == OtherSide::meshed && !has_tips && !has_junctions;
  }

  std::string name;
  /// The non-mortar side, whose nodes carry the friction.
  FaultSide lower;
  FaultSide upper;
  OtherSide other_side;
  SlipConvention convention;
  /// On any rank.
  bool has_tips = false;
  bool has_junctions = false;
};

} // namespace faultnet
