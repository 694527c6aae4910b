#pragma once

#include "bulk/bodies.h"

/// The finite elements on a named part of the bodies' surface. All functions are collective.
namespace faultnet {

/// What one quadrature point adds to the integral of a node's shape function.
struct NodalShare {
  /// The node, by this rank's numbers.
  int index;
  Point point;
  double weight;
};

/// The shares of this rank's nodes. Those of one point follow each other.
std::vector<NodalShare> nodal_shares(const Bodies &bodies, const std::string &boundary);

/// The same with what the surface is like there.
struct SurfaceShare : NodalShare {
  /// It points out of the body.
  Point normal;
  /// The point, moved just inside the cell, since a material's expression may jump on the surface.
  Point inside;
  unsigned body;
  /// The cell's volume over the face's area.
  double depth;
};
std::vector<SurfaceShare> surface_shares(const Bodies &bodies, const std::string &boundary);

/// This rank's nodes, by its own numbers, sorted.
std::vector<int> nodes_on(const Bodies &bodies, const std::string &boundary);

/// A face of a cell, with its shape functions in the order of FaceElement.
struct BoundaryFace {
  /// A node's part in the coefficient of a shape function.
  struct Term {
    unsigned shape;
    /// Whether the shape function belongs to a hanging node, of which `node` is a parent.
    bool hangs;
    int node;
    Point position;
    double weight;
  };

  /// A point of the face's cell, which tells the outward direction.
  Point inside;
  /// The body of that cell, and the sheet if the face is on a fault.
  unsigned body;
  int sheet;
  unsigned n_corners;
  /// The support point of each shape function.
  std::vector<Point> points;
  /// Sorted by shape function.
  std::vector<Term> terms;
};

/// All ranks' faces, in an order that does not depend on the ranks. Their corners turn so that the
/// normal points out of the body, or into it.
std::vector<BoundaryFace> gather_faces(const Bodies &bodies, const std::string &boundary,
                                       bool points_outward);

} // namespace faultnet
