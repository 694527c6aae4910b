/// @file
/// The interface of plugins that describe the bodies and the faults between them.

#pragma once

#include <faultnet/plugin/registry.h>

#include <map>

namespace faultnet {

/// The vertices of a cell or a face, as indices into BodyMesh::vertices. Those of a quadrilateral
/// or hexahedral cell come in deal.II's order, with x running fastest. Those of a simplex are
/// positively oriented. Those of a face may come in any order.
using VertexList = std::vector<unsigned>;

/// The coarse mesh of one body. All its cells have the same shape.
struct BodyMesh {
  /// The name by which the input and the messages refer to the body.
  std::string name;
  /// The positions of the vertices, in m.
  std::vector<Point> vertices;
  /// The vertices of each cell.
  std::vector<VertexList> cells;
  /// The faces of each named part of the boundary. The input sets conditions by these names, and
  /// several bodies may share one.
  std::map<std::string, std::vector<VertexList>> boundaries;
};

/// A fault: two patches of boundary that are in contact. Their meshes need not match, nor end at
/// the same place.
struct FaultMesh {
  /// One of the two patches.
  struct Side {
    /// The body that the patch bounds, as an index into CoarseMesh::bodies.
    unsigned body = 0;
    /// The faces of that body which make up the patch.
    std::vector<VertexList> faces;
  };

  /// The name by which the input and the output refer to the fault.
  std::string name;
  /// The non-mortar side, at whose nodes friction is evaluated and the fault's fields are given.
  /// The fault's normal points away from this side's body.
  Side lower;
  /// The mortar side, toward which the normal points.
  Side upper;
  /// In plane strain, positive slip is right-lateral as seen from +z, unless this is set.
  bool left_lateral_is_positive = false;
};

/// The whole model before it is refined.
struct CoarseMesh {
  /// The mesh of each body.
  std::vector<BodyMesh> bodies;
  /// The faults between the bodies.
  std::vector<FaultMesh> faults;
};

/// What the constructor of a Geometry is told about the model.
struct GeometryContext {
  /// The number of space dimensions, 2 or 3. The last axis points up.
  unsigned dimension;
};

/// The interface of plugins that describe the bodies and faults, like a geometry model in ASPECT.
/// The plugin gives a coarse mesh, which faultnet checks, refines and distributes.
class Geometry : public Plugin<Geometry, GeometryContext> {
public:
  /// The name of this kind of plugin in messages and listings.
  static constexpr const char *kind = "geometry";

  /// Returns the whole coarse mesh. Every rank calls this while the model is set up, and must get
  /// the same result.
  virtual CoarseMesh coarse_mesh() const = 0;
};

} // namespace faultnet
