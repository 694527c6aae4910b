#pragma once

#include "algebra/matrix.h"
#include "bulk/boundary_faces.h"

namespace faultnet {

/// One side of a fault, as a mesh of its own. In two dimensions, nodes and faces are numbered
/// along the fault with the normal on the left. In three, faces turn anticlockwise about it.
struct TraceSide {
  unsigned body = 0;
  /// The side's range among the nodes of all traces.
  unsigned first_node = 0;
  unsigned n_nodes = 0;
  unsigned nodes_per_face = 0;
  std::vector<unsigned> faces;

  /// The side's part of a vector with so many entries for each trace node.
  Span entries(std::size_t per_node = 1) const {
    return {first_node * per_node, (first_node + n_nodes) * per_node};
  }
  std::size_t n_faces() const { return faces.size() / nodes_per_face; }
  const unsigned *face(std::size_t f) const { return &faces[f * nodes_per_face]; }
};

/// Faults share no nodes, so threads can work on different ones.
struct FaultTraces {
  /// Zeroes both sides' entries.
  void clear(Vector &trace, unsigned per_node) const;

  std::string name;
  TraceSide lower;
  TraceSide upper;
  /// -1 where the geometry reverses the direction of positive slip.
  double sense = 1;
  /// In two dimensions, out of the lower body.
  Point mean_normal{};
};

/// The sides of all faults. Every rank holds them whole and in the same order, whatever the number
/// of ranks. The lower sides' nodes come first; they are the *fault nodes*.
class Traces {
public:
  Traces(const CoarseMesh &mesh, const Bodies &bodies, const Settings &geometry);

  /// The values of a bulk vector at all trace nodes. Collective.
  Vector gather(const Vector &bulk) const;
  void scatter_add(double factor, const Vector &trace, Vector &bulk) const;

  /// Calls work(f) for each fault. On one rank, the faults go to different threads; on several, the
  /// work may be collective.
  void visit(const std::function<void(std::size_t)> &work) const;
  /// The same for work(f, trace), with that fault's part of a bulk vector gathered.
  void gather_and_visit(const Vector &bulk,
                        const std::function<void(std::size_t, const Vector &)> &work) const;
  void scatter_add(const FaultTraces &fault, double factor, const Vector &trace,
                   Vector &bulk) const;

  std::size_t fault_of(unsigned fault_node) const;

  /// "fault 1 at (0.5, 0)".
  std::string describe(unsigned fault_node) const;

  unsigned dimension;
  unsigned n_components;
  unsigned n_fault_nodes = 0;
  std::vector<FaultTraces> faults;
  std::vector<Point> points;
  std::vector<int> bulk_nodes;
  Layout bulk_layout;
};

} // namespace faultnet
