#include "mesh/gmsh/side_rule.h"

#include "base/point_arithmetic.h"

#include <algorithm>
#include <set>

namespace faultnet {
namespace {

/// Sides that were meshed apart are no further from each other than this share of a face's size.
constexpr double largest_gap = 0.1;

/// Any rule must change its answer somewhere as a fault turns over. Ours does so at this slope, 5.7
/// degrees off the axes, so that a fault that is about vertical behaves as a vertical one.
constexpr double least_slope = 0.1;

/// Pieces face the same way if the cosine between their normals is larger. At 53 degrees, this is
/// clear of the angles that people draw.
constexpr double least_alignment = 0.6;

/// Whether a side with this unit normal is the lower one: it faces up, or on a vertical fault
/// toward +x, or on one along x toward +y.
bool faces_as_lower_side(const Point &normal, unsigned dimension) {
  for (const unsigned d : {dimension - 1, 0U})
    if (std::abs(normal[d]) > least_slope)
      return normal[d] > 0;
  return normal[1] > 0;
}

bool is_near_change(const Point &normal, unsigned dimension) {
  const auto would_turn = [](double slope, double next) {
    return std::abs(std::abs(slope) - least_slope) < least_slope / 2 && slope * next < 0;
  };
  const double up = normal[dimension - 1];
  return would_turn(up, std::abs(normal[0]) > least_slope ? normal[0] : normal[1]) ||
         (std::abs(up) < least_slope && would_turn(normal[0], normal[1]));
}

/// Faces whose sides are settled among themselves, and can only be exchanged all at once.
struct Family {
  bool is_closed() const { return norm(normal) < 0.01 * area; }

  /// As places among the fault's faces.
  std::vector<unsigned> members;
  /// The sum of the lower side's area vectors.
  Point normal{};
  double area = 0;
};

class SideFinder {
public:
  SideFinder(const GroupedMesh &mesh, const std::vector<unsigned> &bodies, FaultFaces &fault)
      : mesh(mesh), bodies(bodies), fault(fault), links(fault.faces.size()) {
    fault.starts_below.assign(fault.faces.size(), true);
    link_neighbours();
    link_facing();
  }

  std::vector<Family> families() {
    Family whole;
    for (unsigned i = 0; i < fault.faces.size(); ++i)
      whole.members.push_back(i);
    if (fault.other_side != OtherSide::meshed || follows_two_bodies())
      return {measured(whole)};
    return aligned(pieces());
  }

  void exchange_sides(Family &family) {
    for (const unsigned i : family.members)
      fault.starts_below[i] = !fault.starts_below[i];
    family.normal = -1. * family.normal;
  }

  /// The mean normal of the lower side alone, which may end elsewhere than the upper.
  Point direction_of(const Family &family) const {
    Point sum{};
    for (const unsigned i : family.members)
      if (fault.starts_below[i] || !face(i).is_outer())
        sum = sum + lower_normal(i);
    return family.is_closed() ? Point{} : unit(norm(sum) > 0 ? sum : family.normal);
  }

  /// Positive if the lower side of a closed family is its inside.
  double enclosed(const Family &family) const {
    double sum = 0;
    for (const unsigned i : family.members)
      sum += dot(lower_normal(i), middle(i) - middle(family.members[0]));
    return sum;
  }

  /// How many more cells of a group are on the lower side than on the upper.
  int majority(const Family &family, const GroupedMesh::Group &group) const {
    int count = 0;
    for (const unsigned i : family.members)
      for (unsigned k = 0; k < 2; ++k)
        if (std::binary_search(group.members.begin(), group.members.end(), face(i).cells[k]))
          count += fault.starts_below[i] == (k == 0) ? 1 : -1;
    return count;
  }

private:
  /// Says whether another face's first cell is on the same side as this one's.
  struct Link {
    unsigned other;
    bool is_alike;
  };

  const GroupedMesh::Face &face(unsigned i) const { return mesh.faces[fault.faces[i]]; }

  Point middle(unsigned i) const { return centre(mesh.corners(face(i).vertices)); }

  Point lower_normal(unsigned i) const {
    return (fault.starts_below[i] ? 1. : -1.) * mesh.area_vector(fault.faces[i]);
  }

  void link(unsigned a, unsigned b, bool is_alike) {
    links[a].push_back({b, is_alike});
    links[b].push_back({a, is_alike});
  }

  void link_neighbours() {
    for (const auto &[ridge, around] : faces_by_ridge(mesh, fault.faces)) {
      if (around.size() != 2)
        continue;
      const Corners ends = mesh.corners(ridge);
      const Point along = ends.size() == 2 ? ends[1] - ends[0] : Point{0, 0, 1};
      const auto turn = [&](unsigned i) {
        return dot(cross(lower_normal(i), middle(i) - ends[0]), along);
      };
      const unsigned a = around[0];
      const unsigned b = around[1];
      // Sides that were meshed apart may share their rim, where the surface folds back.
      const bool folds_back = face(a).is_outer() && face(b).is_outer() &&
                              dot(unit(lower_normal(a)), unit(lower_normal(b))) < -0.9;
      link(a, b, turn(a) * turn(b) < 0 && !folds_back);
    }
  }

  void link_facing() {
    std::vector<unsigned> outer;
    std::copy_if(fault.faces.begin(), fault.faces.end(), std::back_inserter(outer),
                 [&](unsigned f) { return mesh.faces[f].is_outer(); });
    const auto place = [&](unsigned f) {
      return std::lower_bound(fault.faces.begin(), fault.faces.end(), f) - fault.faces.begin();
    };
    for (const auto &[a, b] : mesh.facing_pairs(outer, largest_gap))
      link(place(a), place(b), false);
  }

  /// If the fault has one body all along each side, sets the sides by that.
  bool follows_two_bodies() {
    std::set<unsigned> touched;
    for (unsigned i = 0; i < links.size(); ++i) {
      const auto [first, second] = face(i).cells;
      if (!face(i).is_outer() && bodies[first] == bodies[second])
        return false;
      touched.insert({bodies[first], bodies[face(i).is_outer() ? first : second]});
      fault.starts_below[i] = bodies[first] == bodies[face(0).cells[0]];
    }
    for (unsigned i = 0; i < links.size(); ++i)
      for (const auto &[other, is_alike] : links[i])
        if ((fault.starts_below[i] == fault.starts_below[other]) != is_alike)
          return false;
    return touched.size() == 2;
  }

  Family measured(Family family) const {
    for (const unsigned i : family.members) {
      family.normal = family.normal + lower_normal(i);
      family.area += norm(lower_normal(i));
    }
    return family;
  }

  std::vector<Family> pieces() {
    std::vector<Family> all;
    std::vector<bool> is_reached(links.size());
    for (unsigned first = 0; first < links.size(); ++first) {
      if (is_reached[first])
        continue;
      Family piece{{first}};
      is_reached[first] = true;
      for (std::size_t next = 0; next < piece.members.size(); ++next) {
        const unsigned i = piece.members[next];
        for (const auto &[other, is_alike] : links[i]) {
          const bool is_below = fault.starts_below[i] == is_alike;
          if (!is_reached[other]) {
            is_reached[other] = true;
            fault.starts_below[other] = is_below;
            piece.members.push_back(other);
          } else if (fault.starts_below[other] != is_below) {
            throw MeshError("The sides of fault '" + fault.name + "' cannot be told apart" +
                            mesh.at(fault.faces[i]) +
                            ", since one leads round to the other. Make two faults of it.");
          }
        }
      }
      all.push_back(measured(piece));
    }
    return all;
  }

  std::vector<Family> aligned(std::vector<Family> pieces) {
    std::stable_sort(pieces.begin(), pieces.end(),
                     [](const Family &a, const Family &b) { return a.area > b.area; });
    std::vector<Family> all;
    for (Family &piece : pieces) {
      const auto family = std::find_if(all.begin(), all.end(), [&](const Family &other) {
        return !piece.is_closed() && !other.is_closed() &&
               std::abs(dot(unit(piece.normal), unit(other.normal))) > least_alignment;
      });
      if (family == all.end()) {
        all.push_back(piece);
        continue;
      }
      if (dot(piece.normal, family->normal) < 0)
        exchange_sides(piece);
      family->members.insert(family->members.end(), piece.members.begin(), piece.members.end());
      family->normal = family->normal + piece.normal;
      family->area += piece.area;
    }
    return all;
  }

  const GroupedMesh &mesh;
  const std::vector<unsigned> &bodies;
  FaultFaces &fault;
  std::vector<std::vector<Link>> links;
};

bool has_right_sides(const GroupedMesh &mesh, const SideFinder &finder, const SideChoice &choice,
                     const Family &family, FaultFaces &fault) {
  const auto refusal = [&](const std::string &reason) {
    return MeshError("Lower sides does not tell the sides of fault '" + fault.name + "' apart" +
                     mesh.at(fault.faces[family.members[0]]) + ": " + reason);
  };
  const Point &sum = family.normal;
  if (choice.cells != nullptr) {
    const int majority = finder.majority(family, *choice.cells);
    if (majority == 0)
      throw refusal("'" + choice.cells->name +
                    "' lies on both or on neither. Give a direction, such as -y.");
    return majority > 0;
  }
  if (choice.direction) {
    if (family.is_closed() || std::abs(dot(unit(sum), *choice.direction)) < least_slope / 2)
      throw refusal("the fault is closed, or runs in that direction. Give another, or automatic.");
    return dot(sum, *choice.direction) < 0;
  }
  if (choice.is_former_rule)
    return sum[mesh.dimension - 1] + 1e-3 * sum[0] + 1e-6 * sum[1] > 0;
  if (family.is_closed())
    return finder.enclosed(family) > 0;
  fault.convention.is_in_doubt =
      fault.convention.is_in_doubt || is_near_change(unit(sum), mesh.dimension);
  return faces_as_lower_side(unit(sum), mesh.dimension);
}

} // namespace

bool is_one_sided(const GroupedMesh &mesh, const std::vector<unsigned> &faces) {
  return std::all_of(faces.begin(), faces.end(),
                     [&](unsigned face) { return mesh.faces[face].is_outer(); }) &&
         mesh.facing_pairs(faces, largest_gap).empty();
}

bool is_between_two_bodies(const GroupedMesh &mesh, const std::vector<unsigned> &faces,
                           const std::vector<unsigned> &bodies) {
  std::map<unsigned, Point> normals;
  for (const unsigned face : faces) {
    Point &sum = normals[bodies[mesh.faces[face].cells[0]]];
    sum = sum + mesh.area_vector(face);
  }
  return normals.size() == 2 &&
         dot(unit(normals.begin()->second), unit(normals.rbegin()->second)) < -least_alignment;
}

void choose_sides(const GroupedMesh &mesh, const std::vector<unsigned> &bodies,
                  const SideChoice &choice, FaultFaces &fault) {
  SideFinder finder(mesh, bodies, fault);
  for (Family &family : finder.families()) {
    if (!has_right_sides(mesh, finder, choice, family, fault)) {
      finder.exchange_sides(family);
      fault.convention.is_meshed_side_upper = fault.other_side != OtherSide::meshed;
    }
    fault.convention.normals.push_back(finder.direction_of(family));
  }
  if (fault.other_side != OtherSide::meshed)
    fault.starts_below.assign(fault.faces.size(), true);
}

} // namespace faultnet
