#pragma once

#include "algebra/ghost_exchange.h"
#include "fault/fault_side.h"
#include "fault/whole_side.h"

#include <optional>
#include <unordered_map>

namespace faultnet {

/// The largest of some values on this rank's fault nodes, and where it is. NaN counts as huge.
struct NodalMaximum {
  void include(double candidate, unsigned at) {
    if (!(candidate <= value))
      *this = {candidate < 1e300 ? candidate : 1e300, at};
  }

  double value = 0;
  unsigned node = 0;
};

/// The sides of all faults, distributed like the bulk.
///
/// Their nodes are the *trace nodes*, and a rank owns those that it owns in the bulk. The ones on
/// lower sides are the *fault nodes*, which carry slip, traction and state. A rank numbers its
/// fault nodes first, then its other trace nodes, then its ghosts. A *trace vector* has entries for
/// all three, or ends before the ghosts. At a tip or junction, several trace nodes stand for one
/// node of the bulk.
///
/// Each fault node has room for one *row* for each component of the displacement: its tangents
/// first, and then, except in antiplane shear, its normal.
class FaultNetwork {
public:
  /// A face on its way to another rank, one term at a time.
  struct FaceRecord {
    unsigned fault;
    unsigned face;
    int sheet;
    TraceFace::Term term;
    NodeRecord node;
  };

  /// The lower side of a fault on all ranks, which the public headers promise to plugins.
  struct Surface {
    std::vector<Point> points;
    std::vector<VertexList> facets;
    /// By places among the points.
    std::vector<Handover> handovers;
  };

  /// Takes what gather_sides() gives, and sets the nodes' indices there. Collective.
  FaultNetwork(const SplitMesh &mesh, const Bodies &bodies, std::vector<WholeSide> &wholes);
  FaultNetwork(const FaultNetwork &) = delete;
  FaultNetwork &operator=(const FaultNetwork &) = delete;

  const Communicator &ranks() const { return layout.communicator(); }
  std::size_t n_rows() const { return std::size_t{n_nodes} * n_components; }
  std::size_t normal_row(std::size_t node) const { return (node + 1) * n_components - 1; }

  /// The first of an owned trace node's unknowns in this rank's bulk vectors.
  int first_dof(std::size_t node) const {
    return (bulk_nodes[node] - first_bulk_node) * static_cast<int>(n_components);
  }

  /// Gives a trace vector its ghosts, with their owners' values. Collective.
  void update_ghosts(Vector &trace, unsigned per_node) const;
  void update_ghosts(std::vector<Point> &trace) const;
  /// Adds a trace vector's ghosts to their owners' entries, and cuts them off. Collective.
  void compress(Vector &trace, unsigned per_node) const;

  /// The values of a bulk vector at all trace nodes, ghosts included. Collective.
  Vector trace_of(const Vector &bulk) const;

  /// The same at the owned ones alone, which takes no communication.
  Vector owned_trace_of(const Vector &bulk) const;
  /// Adds the owned entries of a trace vector to a bulk vector.
  void add_to_bulk(double factor, const Vector &trace, Vector &bulk) const;

  /// Appends an upper face's records, for a rank that is to have it too.
  void pack_upper_face(unsigned fault, const TraceFace &face,
                       std::vector<FaceRecord> &records) const;
  /// These two take on further ghosts, behind the present ones, whose numbers stay valid. Both are
  /// collective.
  void add_upper_faces(const std::vector<FaceRecord> &records);
  void add_ghosts(const std::vector<unsigned> &global_numbers);

  /// This rank's number for a trace node, if it owns the node or has a ghost of it.
  std::optional<unsigned> local_node(unsigned global_node) const;

  /// The global number of the fault node with the largest value of all ranks. Collective.
  unsigned locate(const NodalMaximum &maximum) const;
  /// That value and that number. Collective.
  NodalMaximum over_ranks(const NodalMaximum &maximum) const;
  /// The value of a field at a fault node that is given by its global number. Collective.
  double value_at(unsigned global_node, const Vector &field) const;
  /// "fault 1 at (0.5, 0)", for a global number.
  std::string describe(unsigned global_node) const;

  unsigned dimension;
  unsigned n_components;
  unsigned n_tangents;
  /// This rank's fault nodes, and those with its other owned trace nodes.
  unsigned n_nodes = 0;
  unsigned n_owned = 0;
  std::vector<Fault> faults;
  std::vector<Surface> surfaces;

  /// By trace node, ghosts included.
  std::vector<Point> points;
  std::vector<int> bulk_nodes;
  std::vector<unsigned> global_nodes;
  std::vector<NodeKind> kinds;

  /// By owned trace node: its part of the fault, in contact or not.
  Vector areas;
  /// The area in contact that a node needs to determine its traction. One face supports a node, as
  /// at the end of any mesh. This is half of its share in the smallest, so that an edge of contact
  /// that lies on nodes is well clear of it. The first ghosts have entries too.
  Vector supporting_areas;
  /// By fault node: the distance to its neighbours, and its fault.
  Vector spacings;
  std::vector<unsigned> fault_of;

private:
  unsigned add_node(const NodeRecord &record);
  NodeRecord record_of(unsigned node) const;
  void add_term(FaultSide &side, TraceFace::Term term, const NodeRecord &node);
  void take_faces(const WholeSide &whole, bool is_upper, FaultSide &side);
  void connect_ghosts();
  void measure_faces();

  int first_bulk_node;
  Layout layout;
  GhostExchange exchange;
  /// By trace node, its NodeRecord::index.
  std::vector<int> indices;
  /// By global number: a ghost's number here, and its place on its side once a face has it.
  std::unordered_map<unsigned, unsigned> ghost_numbers, ghost_places;
};

} // namespace faultnet
