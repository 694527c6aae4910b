#include "mesh/gmsh/surface_check.h"

#include "base/format.h"
#include "base/point_arithmetic.h"

#include <algorithm>
#include <set>

namespace faultnet {
namespace {

/// As shares of a face's size: outer faces touch within the first, and a tip has missed another
/// face within the second.
constexpr double touching_gap = 3e-3;
constexpr double missing_gap = 0.02;

class SurfaceCheck {
public:
  SurfaceCheck(const GroupedMesh &mesh, const GroupUse &use)
      : mesh(mesh), use(use), fault_of(use.faults_by_face(mesh)),
        is_tagged(mesh.faces.size(), use.allows_untagged_faces) {
    for (const GroupedMesh::Group &group : mesh.groups)
      for (std::size_t i = 0; group.dimension + 1 == mesh.dimension && i < group.members.size();
           ++i)
        is_tagged[group.members[i]] = true;
    const std::vector<unsigned> free = free_faces();
    find_cracks(free);
    for (const unsigned face : free)
      if (!is_tagged[face])
        throw MeshError("Body " + use.body_at(mesh, face) + " has an untagged face" +
                        mesh.at(face) +
                        " on its surface. Put every boundary into a physical group, the free ones "
                        "too, or set Untagged faces = free.");
    find_near_misses();
  }

  std::vector<std::string> warnings;

private:
  std::vector<unsigned> free_faces() const {
    std::vector<bool> has_condition(mesh.faces.size());
    for (const GroupedMesh::Group *group : use.boundaries)
      for (const unsigned face : group->members)
        has_condition[face] = true;
    std::vector<unsigned> free;
    for (unsigned face = 0; face < mesh.faces.size(); ++face)
      if (mesh.faces[face].is_outer() && fault_of[face] == nullptr && !has_condition[face])
        free.push_back(face);
    return free;
  }

  void find_cracks(const std::vector<unsigned> &free) {
    std::set<std::set<std::string>> reported;
    for (const auto &[a, b] : mesh.facing_pairs(free, touching_gap)) {
      const std::string problem =
          "the surfaces of " + use.body_at(mesh, a) + " and " + use.body_at(mesh, b) + " touch" +
          mesh.at(a) +
          " without sharing their nodes, and no fault lies between them. The model is cracked "
          "there. Merge them in Gmsh (Coherence or BooleanFragments), or make that a fault.";
      if (!is_tagged[a])
        throw MeshError("With untagged faces, " + problem);
      if (reported.insert({use.body_at(mesh, a), use.body_at(mesh, b)}).second)
        warnings.push_back("Warning: " + problem);
    }
  }

  void find_near_misses() {
    std::vector<unsigned> faces;
    std::vector<Box> boxes;
    for (unsigned face = 0; face < mesh.faces.size(); ++face)
      if (mesh.faces[face].is_outer() || fault_of[face] != nullptr) {
        faces.push_back(face);
        boxes.push_back(bounding_box(mesh.corners(mesh.faces[face].vertices)));
      }
    const BoxTree tree(boxes);
    std::set<const FaultFaces *> reported;
    for (const auto &[ridge, around] : faces_by_ridge(mesh, faces)) {
      const unsigned tip = faces[around[0]];
      if (around.size() > 1 || mesh.faces[tip].is_outer())
        continue;
      const Point end = centre(mesh.corners(ridge));
      const double reach = missing_gap * diameter(mesh.corners(mesh.faces[tip].vertices));
      for (const unsigned near : tree.overlapping(Box{end, end}.widened(reach)))
        if (const double gap = distance(ridge, faces[near]);
            gap < reach && reported.insert(fault_of[tip]).second)
          warnings.push_back(
              "Warning: fault " + fault_of[tip]->name + " ends at " + format(end, mesh.dimension) +
              ", only " + format(gap, 2) + " m from " +
              (fault_of[faces[near]] != nullptr ? "a face of fault " + fault_of[faces[near]]->name
                                                : "the surface") +
              ". It does not slip there. If they are to meet, give them a point in common.");
    }
  }

  /// From the middle of a ridge. Infinite if the face has one of its vertices.
  double distance(const VertexList &ridge, unsigned face) const {
    const VertexList &vertices = mesh.faces[face].vertices;
    double least = std::numeric_limits<double>::infinity();
    if (std::find_first_of(ridge.begin(), ridge.end(), vertices.begin(), vertices.end()) !=
        ridge.end())
      return least;
    const Point middle = centre(mesh.corners(ridge));
    for (const Corners &simplex : simplices_of(mesh.corners(vertices), mesh.dimension - 1))
      least = std::min(least, norm(closest_point(simplex, middle) - middle));
    return least;
  }

  const GroupedMesh &mesh;
  const GroupUse &use;
  std::vector<const FaultFaces *> fault_of;
  std::vector<bool> is_tagged;
};

} // namespace

std::vector<std::string> check_surface(const GroupedMesh &mesh, const GroupUse &use) {
  return SurfaceCheck(mesh, use).warnings;
}

} // namespace faultnet
