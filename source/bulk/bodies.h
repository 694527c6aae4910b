#pragma once

#include "bulk/material.h"
#include "bulk/space.h"

namespace faultnet {

struct Body {
  std::string name;
  Material material;
  std::unique_ptr<Space> space;
  /// This rank's share of the coarse mesh, whichever cells it has of the refined one.
  std::vector<Corners> coarse_cells;
  /// The body's place among this rank's nodes.
  int first_node = 0;
  int n_nodes = 0;
};

/// What is left of a FaultMesh once the bodies are meshed.
struct FaultOutline {
  std::string name;
  unsigned lower_body;
  unsigned upper_body;
  /// -1 where the geometry reverses the direction of positive slip.
  double sense;
  /// In two dimensions, out of the lower body.
  Point mean_normal;
};

/// The meshed bodies and the numbering of their unknowns: by rank, body, node and component.
struct Bodies {
  static void declare_parameters(Declarations &top_level);
  Bodies(const Settings &top_level, const Communicator &ranks);

  /// `Body NAME` over `Material`.
  Settings settings_of(const Settings &top_level, std::size_t body) const;

  /// Identifies a node on any number of ranks.
  static std::uint64_t key(std::size_t body, const Point &position);

  unsigned dimension;
  /// Of the displacement: 1 in antiplane shear.
  unsigned n_components;
  unsigned degree;
  std::vector<Body> list;
  std::vector<FaultOutline> faults;
  /// Those that users may name.
  std::vector<std::string> boundary_names;
  Box extent;
  /// Of this rank's nodes.
  std::vector<Point> positions;
  Layout nodes;
  Layout dofs;

private:
  void keep_outline(const CoarseMesh &mesh, const Communicator &ranks);
};

} // namespace faultnet
