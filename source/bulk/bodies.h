#pragma once

#include "bulk/material.h"
#include "bulk/space.h"

namespace faultnet {

struct Body {
  std::string name;
  Material material;
  std::unique_ptr<Space> space;
  /// The body's place among this rank's nodes.
  int first_node = 0;
  int n_nodes = 0;
};

/// The meshed bodies and the numbering of their unknowns: by rank, body, node and component.
struct Bodies {
  static void declare_parameters(Declarations &top_level);
  Bodies(const Settings &top_level, const Communicator &ranks);

  /// `Body NAME` over `Material`.
  Settings settings_of(const Settings &top_level, std::size_t body) const;

  /// Those that users may name.
  std::vector<std::string> boundary_names() const;

  /// Identifies a node on any number of ranks.
  static std::uint64_t key(std::size_t body, const Point &position);

  unsigned dimension;
  /// Of the displacement: 1 in antiplane shear.
  unsigned n_components;
  unsigned degree;
  CoarseMesh coarse_mesh;
  std::vector<Body> list;
  /// Of this rank's nodes.
  std::vector<Point> positions;
  Layout nodes;
  Layout dofs;
};

} // namespace faultnet
