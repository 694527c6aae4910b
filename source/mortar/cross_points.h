#pragma once

#include "mortar/segments.h"

namespace faultnet {

/// The fault nodes of a degree above 1 on which a boundary prescribes the velocity.
///
/// Their rows carry no multiplier, so their share of the traction would never reach the upper side,
/// and the order would drop to that of degree 1. As at any cross point of a mortar method, the
/// neighbours' dual functions take over (Wohlmuth 2000). The node itself is tied to the point that
/// faces it, and what that leaves out of its weak value goes to the neighbours, in shares that are
/// exact for polynomial tractions.
class CrossPoints {
public:
  /// `is_on_boundary` and `areas`, the nodes' whole ones, are by trace node, with the ghosts.
  CrossPoints(const FaultSide &side, const std::vector<Point> &points,
              const std::vector<char> &is_on_boundary, const Vector &areas);

  void amend(const DisplacedFault &geometry, WeakValues &values) const;

private:
  struct Node {
    unsigned node;
    unsigned place;
    double area;
  };

  struct CrossPoint {
    Node centre;
    /// One of its faces.
    std::size_t face;
    std::vector<Node> neighbours;
    /// They add up to one.
    Vector shares;
  };

  static Vector find_shares(const CrossPoint &point, const FaultSide &side,
                            const std::vector<Point> &points);

  std::vector<CrossPoint> list;
};

} // namespace faultnet
