#pragma once

#include "mesh/quadratic_map.h"
#include "mesh/slip_convention.h"

#include <set>

namespace faultnet {

/// The coarse mesh of the whole model, split along its faults. Cells that share a face are welded,
/// whichever bodies they are in. The sides of a fault share only the vertices of its buried edges.
struct SplitMesh {
  struct Body {
    std::string name;
    /// The names whose `subsection Body` applies to it, the one that prevails first.
    std::vector<std::string> groups;
    std::vector<VertexList> cells;
    /// The first of the bodies that are welded into one *part* with it. A part has one cell shape.
    unsigned part = 0;
  };

  struct FaultFace {
    VertexList vertices;
    /// A *sheet* is a stretch of a fault that no junction cuts. Where there are several, each is in
    /// contact with itself alone. Sides that were meshed apart are one sheet.
    unsigned sheet;
    /// Out of its cell, and of any length.
    Point normal;
  };

  struct Fault {
    std::string name;
    /// The upper side is empty unless it is meshed.
    std::vector<FaultFace> lower, upper;
    OtherSide other_side = OtherSide::meshed;
    SlipConvention convention;
  };

  Corners corners(const VertexList &list) const { return corners_of(vertices, list); }

  bool has_simplices(unsigned body) const { return bodies[body].cells[0].size() == dimension + 1; }

  unsigned dimension = 0;
  /// Of the cells as the geometry gave them: 1 or 2.
  unsigned order = 1;
  std::vector<Point> vertices;
  Middles middles;
  std::vector<Body> bodies;
  std::vector<Fault> faults;
  std::map<std::string, std::vector<VertexList>> boundaries;
  /// The sorted corners of the faces that need a node inside them. See mend_bare_faces().
  std::set<Corners> bare_faces;
  /// The outer surface without the faults, where it may stand in for a curved one.
  std::vector<VertexList> outer_faces;
  /// Notes and warnings for the log.
  std::vector<std::string> remarks;
};

} // namespace faultnet
