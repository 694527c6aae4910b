#pragma once

#include "mortar/traces.h"

namespace faultnet {

/// A part of the integral of a fault node's dual function times the shape function of `column`, a
/// node of the upper side. The dual functions are biorthogonal on the covered part of each face.
struct MortarEntry {
  unsigned node;
  unsigned column;
  double value;
};

/// `positions` are those of all trace nodes, displaced. `normals` are those of the fault nodes.
struct MortarGeometry {
  const Traces &traces;
  const std::vector<Point> &positions;
  const std::vector<Point> &normals;
};

/// For a fault in two dimensions.
void integrate_curves(const FaultTraces &fault, const MortarGeometry &geometry,
                      std::vector<MortarEntry> &entries);

/// For a fault in three dimensions. Collective: the ranks share the faces.
void integrate_surfaces(const FaultTraces &fault, const MortarGeometry &geometry,
                        std::vector<MortarEntry> &entries);

/// The Gauss-Lobatto rule on [0, 1], whose points are the nodes of a face in two dimensions.
struct LobattoRule {
  static const LobattoRule &with(unsigned n_points);

  /// The Lagrange polynomial of point i.
  double shape(unsigned i, double x) const;

  std::vector<double> points;
  std::vector<double> weights;
};

/// The integral of the i-th shape function of an undeformed face.
double nodal_area(const TraceSide &side, const Traces &traces, std::size_t face, unsigned i);

} // namespace faultnet
