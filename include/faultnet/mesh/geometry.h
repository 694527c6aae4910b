#pragma once

#include <faultnet/plugin/registry.h>

#include <map>

namespace faultnet {

/// Indices of vertices. Those of a quadrilateral or hexahedral cell come in deal.II's order, x
/// running fastest; those of a simplex are positively oriented; those of a face, in any order.
using VertexList = std::vector<unsigned>;

/// The coarse mesh of one body. All its cells have the same shape.
struct BodyMesh {
  std::string name;
  std::vector<Point> vertices;
  std::vector<VertexList> cells;
  /// Faces by boundary name. Bodies may share a name.
  std::map<std::string, std::vector<VertexList>> boundaries;
};

/// Two patches of boundary in contact. Their meshes need not match, nor end at the same place.
struct FaultMesh {
  struct Side {
    unsigned body = 0;
    std::vector<VertexList> faces;
  };

  std::string name;
  /// The non-mortar side, whose nodes carry the friction. The normal points away from it.
  Side lower;
  Side upper;
  /// In plane strain, positive slip is right-lateral as seen from +z, unless this is set.
  bool left_lateral_is_positive = false;
};

struct CoarseMesh {
  std::vector<BodyMesh> bodies;
  std::vector<FaultMesh> faults;
};

struct GeometryContext {
  unsigned dimension;
};

/// Describes the bodies and faults. faultnet checks, refines and distributes the mesh.
class Geometry : public Plugin<Geometry, GeometryContext> {
public:
  static constexpr const char *kind = "geometry";

  virtual CoarseMesh coarse_mesh() const = 0;
};

} // namespace faultnet
