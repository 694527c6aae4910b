#include "lower_side.h"
#include "msh_file.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <sstream>

namespace faultnet::plugins {
namespace {

VertexList sorted(VertexList list) {
  std::sort(list.begin(), list.end());
  return list;
}

/// Turns the elements of a file into bodies. Each body gets vertices of its own, which splits a
/// fault that two bodies share.
class Builder {
public:
  Builder(const Settings &settings, unsigned dimension, const MshFile &file)
      : settings(settings), dimension(dimension), file(file) {
    collect_cells();
    for (const MshFile::Element &element : file.elements)
      if (element.dimension + 1 == dimension && !element.group.empty())
        tag_face(element);
    read_faults();
    name_boundaries();
  }

  CoarseMesh mesh;

private:
  /// A face on the surface of a body.
  struct Owner {
    unsigned body;
    /// The centre of the face's cell.
    Point inside;
  };
  using Side = std::set<std::pair<VertexList, unsigned>>;

  Point centre(const VertexList &vertices) const {
    Point sum{};
    for (const unsigned v : vertices)
      for (unsigned d = 0; d < 3; ++d)
        sum[d] += file.points[v][d] / static_cast<double>(vertices.size());
    return sum;
  }

  [[noreturn]] void fail_at(const VertexList &vertices, const std::string &before,
                            const std::string &after) const {
    const Point at = centre(vertices);
    std::ostringstream text;
    text << before << " at (" << at[0] << ", " << at[1];
    if (dimension == 3 || at[2] != 0)
      text << ", " << at[2];
    settings.fail("Mesh file", text.str() + ") " + after);
  }

  /// Of the edges at the first vertex of a cell in deal.II's order.
  double determinant(const VertexList &cell) const {
    std::array<Point, 3> e = {Point{}, Point{}, Point{0, 0, 1}};
    for (unsigned k = 0; k < dimension; ++k)
      for (unsigned d = 0; d < 3; ++d)
        e[k][d] = file.points[cell[cell.size() == dimension + 1 ? k + 1 : 1U << k]][d] -
                  file.points[cell[0]][d];
    return e[2][0] * (e[0][1] * e[1][2] - e[0][2] * e[1][1]) +
           e[2][1] * (e[0][2] * e[1][0] - e[0][0] * e[1][2]) +
           e[2][2] * (e[0][0] * e[1][1] - e[0][1] * e[1][0]);
  }

  VertexList in_deal_order(VertexList cell) const {
    for (std::size_t v = 2; v < cell.size() && cell.size() != dimension + 1; v += 4)
      std::swap(cell[v], cell[v + 1]);
    return cell;
  }

  void collect_cells() {
    // A surface may be meshed clockwise as a whole. Only a cell against its surface is inverted.
    std::map<int, double> orientations;
    for (const MshFile::Element &element : file.elements) {
      if (element.dimension > dimension)
        settings.fail("Mesh file", "The mesh has volumes. Set Dimension = 3.");
      if (element.dimension == dimension)
        orientations[element.entity] += determinant(in_deal_order(element.vertices));
    }
    if (orientations.empty())
      settings.fail("Mesh file", "The mesh has no cells of dimension " + std::to_string(dimension) +
                                     ". Check Dimension, and give each body a physical group.");
    std::set<VertexList> seen;
    for (const MshFile::Element &element : file.elements) {
      if (element.dimension != dimension)
        continue;
      if (element.group.empty() || !seen.insert(sorted(element.vertices)).second)
        fail_at(element.vertices, "The cell",
                "must be in exactly one physical group, which names its body.");
      if (dimension == 2 && std::abs(centre(element.vertices)[2]) >
                                1e-8 * std::sqrt(std::abs(orientations[element.entity])))
        fail_at(element.vertices, "The cell", "is not in the plane z = 0, as Dimension = 2 needs.");
      VertexList cell = in_deal_order(element.vertices);
      for (std::size_t v = 0;
           orientations[element.entity] < 0 && v < (cell.size() == dimension + 1 ? 1 : cell.size());
           v += 2)
        std::swap(cell[v], cell[v + 1]);
      add_cell(element.group, cell);
    }
  }

  void add_cell(const std::string &name, const VertexList &cell) {
    const auto body = static_cast<unsigned>(
        std::find_if(mesh.bodies.begin(), mesh.bodies.end(),
                     [&](const BodyMesh &other) { return other.name == name; }) -
        mesh.bodies.begin());
    if (body == mesh.bodies.size()) {
      mesh.bodies.push_back({name, {}, {}, {}});
      numbers.emplace_back();
    }
    mesh.bodies[body].cells.push_back(local(body, cell));
    const bool is_simplex = cell.size() == dimension + 1;
    for (unsigned f = 0; f < (is_simplex ? dimension + 1 : 2 * dimension); ++f) {
      VertexList face;
      for (unsigned v = 0; v < cell.size(); ++v)
        if (is_simplex ? v != f : (v >> (f / 2) & 1U) == f % 2)
          face.push_back(cell[v]);
      const auto entry = surface.try_emplace(sorted(face)).first;
      std::vector<Owner> &owners = entry->second;
      if (owners.empty() || owners.back().body != body)
        owners.push_back({body, centre(cell)});
      else
        surface.erase(entry);
    }
  }

  VertexList local(unsigned body, VertexList vertices) {
    for (unsigned &v : vertices) {
      const auto [place, is_new] = numbers[body].emplace(v, numbers[body].size());
      if (is_new)
        mesh.bodies[body].vertices.push_back(
            {file.points[v][0], file.points[v][1], dimension == 3 ? file.points[v][2] : 0});
      v = place->second;
    }
    return vertices;
  }

  void tag_face(const MshFile::Element &element) {
    const auto found = surface.find(sorted(element.vertices));
    if (found == surface.end())
      fail_at(element.vertices, "The face of '" + element.group + "'",
              "is not on the surface of a body. A fault must run between two bodies; lock the part "
              "that should not slip.");
    for (const Owner &owner : found->second)
      groups[element.group].emplace(found->first, owner.body);
  }

  /// The sum of the outward normals of a body's faces in a group, each as long as its face is
  /// large.
  Point total_normal(const Side &side, unsigned body) const {
    Point sum{};
    for (const auto &[face, own] : side)
      for (const Owner &owner : surface.at(face))
        if (own == body && owner.body == body) {
          const Point normal = outward_normal(face, owner.inside);
          for (unsigned d = 0; d < 3; ++d)
            sum[d] += (face.size() == 3 ? 0.5 : 1) * normal[d];
        }
    return sum;
  }

  /// The bodies of a fault whose group has both sides, the lower one first.
  std::vector<unsigned> order_bodies(const Side &both, const std::string &name) const {
    std::vector<unsigned> bodies = bodies_of(both, name, 2);
    Point normal = total_normal(both, bodies[0]);
    const Point opposite = total_normal(both, bodies[1]);
    for (unsigned d = 0; d < 3; ++d)
      normal[d] -= opposite[d];
    const bool is_former = settings.choice("Side rule") == "0.1.0";
    if (!(is_former ? faces_up : faces_as_lower_side)(normal, dimension))
      std::swap(bodies[0], bodies[1]);
    return bodies;
  }

  /// The same, if the user has named the lower body.
  std::vector<unsigned> order_bodies(const Side &both, const std::string &name,
                                     const std::string &lower) const {
    std::vector<unsigned> bodies = bodies_of(both, name, 2);
    if (settings.match("Lower sides", lower,
                       {mesh.bodies[bodies[0]].name, mesh.bodies[bodies[1]].name}) == 1)
      std::swap(bodies[0], bodies[1]);
    return bodies;
  }

  Point outward_normal(const VertexList &face, const Point &inside) const {
    std::array<Point, 2> e = {Point{}, Point{0, 0, 1}};
    Point normal{};
    double side = 0;
    for (unsigned k = 0; k + 1 < dimension; ++k)
      for (unsigned d = 0; d < 3; ++d)
        e[k][d] = file.points[face[k + 1]][d] - file.points[face[0]][d];
    for (unsigned d = 0; d < 3; ++d) {
      normal[d] = e[0][(d + 1) % 3] * e[1][(d + 2) % 3] - e[0][(d + 2) % 3] * e[1][(d + 1) % 3];
      side += normal[d] * (file.points[face[0]][d] - inside[d]);
    }
    return side > 0 ? normal : Point{-normal[0], -normal[1], -normal[2]};
  }

  const Side &group(const std::string &key, const std::string &name) const {
    std::vector<std::string> names;
    for (const auto &[other, faces] : groups)
      names.push_back(other);
    return groups.at(names[settings.match(key, name, names)]);
  }

  std::vector<unsigned> bodies_of(const Side &side, const std::string &name,
                                  std::size_t expected) const {
    std::set<unsigned> bodies;
    for (const auto &[face, body] : side)
      bodies.insert(body);
    if (bodies.size() != expected)
      fail_at(side.begin()->first, "'" + name + "', for instance",
              "lies on " + std::to_string(bodies.size()) +
                  (bodies.size() == 1 ? " body" : " bodies") +
                  ". A fault lies on two, and each of its Lower sides and Upper sides on one. "
                  "Faults must not intersect.");
    return {bodies.begin(), bodies.end()};
  }

  FaultMesh::Side take(const Side &side, unsigned body) {
    FaultMesh::Side result{body, {}};
    for (const auto &[face, own] : side)
      if (own == body) {
        result.faces.push_back(local(body, face));
        on_faults.emplace(face, own);
      }
    return result;
  }

  bool is_body(const std::string &name) const {
    return std::any_of(mesh.bodies.begin(), mesh.bodies.end(),
                       [&](const BodyMesh &body) { return body.name == name; });
  }

  void read_faults() {
    settings.text("Faults");
    const std::vector<std::string> names = settings.list("Faults");
    const std::vector<std::string> lower = settings.list("Lower sides");
    const std::vector<std::string> upper = settings.list("Upper sides");
    if ((!lower.empty() || !upper.empty()) && lower.size() != names.size())
      settings.fail("Lower sides", "Give one lower side for each of the Faults.");
    if (!upper.empty() && upper.size() != names.size())
      settings.fail("Upper sides", "Give one upper side for each of the Faults.");
    for (std::size_t f = 0; f < lower.size() && upper.empty(); ++f)
      if (groups.count(lower[f]) > 0 && !is_body(lower[f]))
        settings.fail("Lower sides", "'" + lower[f] +
                                         "' is a group of faces. Name the other "
                                         "side's in Upper sides, or name the lower body here.");
    const bool is_left_lateral =
        dimension == 2 && settings.choice("Positive slip") == "left-lateral";
    for (std::size_t f = 0; f < names.size(); ++f) {
      if (!upper.empty()) {
        const Side &below = group("Lower sides", lower[f]);
        const Side &above = group("Upper sides", upper[f]);
        mesh.faults.push_back({names[f], take(below, bodies_of(below, lower[f], 1)[0]),
                               take(above, bodies_of(above, upper[f], 1)[0]), is_left_lateral});
        continue;
      }
      const Side &both = group("Faults", names[f]);
      const std::vector<unsigned> bodies =
          lower.empty() ? order_bodies(both, names[f]) : order_bodies(both, names[f], lower[f]);
      mesh.faults.push_back(
          {names[f], take(both, bodies[0]), take(both, bodies[1]), is_left_lateral});
    }
  }

  void name_boundaries() {
    Side named = on_faults;
    for (const auto &[name, side] : groups)
      for (const auto &[face, body] : side)
        if (on_faults.count({face, body}) == 0 && surface.at(face).size() == 1) {
          mesh.bodies[body].boundaries[name].push_back(local(body, face));
          named.emplace(face, body);
        }
    for (const auto &[face, owners] : surface)
      for (const Owner &owner : owners)
        if (named.count({face, owner.body}) == 0 && owners.size() > 1)
          fail_at(face,
                  "The bodies '" + mesh.bodies[owners[0].body].name + "' and '" +
                      mesh.bodies[owners[1].body].name + "' share an untagged face",
                  "that is on none of the Faults. Make it a fault, or make them one body.");
        else if (named.count({face, owner.body}) == 0)
          fail_at(face, "Body '" + mesh.bodies[owner.body].name + "' has an untagged face",
                  "on its surface. Put every boundary into a physical group, the free ones too.");
  }

  const Settings &settings;
  unsigned dimension;
  const MshFile &file;
  /// By body: the number of each of the file's points.
  std::vector<std::map<unsigned, unsigned>> numbers;
  std::map<VertexList, std::vector<Owner>> surface;
  std::map<std::string, Side> groups;
  Side on_faults;
};

} // namespace

class Gmsh : public Geometry {
public:
  static void declare_parameters(Declarations &declarations) {
    declarations.files("Mesh file", "A .msh file in format 2.2 or 4.1, in metres.");
    declarations.text(
        "Faults", "Names separated by commas. Each is that of a physical group with the faces of "
                  "both sides, shared or not, unless `Upper sides` is set.");
    declarations.text("Lower sides", "For each fault, the side whose nodes carry the friction: its "
                                     "body, or with `Upper sides` its physical group of faces.");
    declarations.choice("Side rule",
                        "Which side is the lower one if `Lower sides` does not say. Under `0.1.0`, "
                        "that release's rule, "
                        "it faces up however steep the fault is.",
                        {"steep as vertical", "0.1.0"}, "steep as vertical");
    declarations.text("Upper sides",
                      "For each fault, the physical group of the other side's faces.");
    declarations.choice("Positive slip", "In plane strain, as seen from +z.",
                        {"right-lateral", "left-lateral"}, "right-lateral");
  }

  Gmsh(const Settings &settings, const GeometryContext &context) {
    const std::vector<std::string> files = settings.files("Mesh file");
    if (files.size() != 1)
      settings.fail("Mesh file", "Name one .msh file.");
    try {
      mesh = Builder(settings, context.dimension, MshFile(files[0])).mesh;
    } catch (const MshFile::Error &error) {
      settings.fail("Mesh file", error.what());
    }
  }

  CoarseMesh coarse_mesh() const override { return mesh; }

private:
  CoarseMesh mesh;
};

FAULTNET_PLUGIN(Gmsh, "gmsh",
                "A Gmsh mesh. Bodies, boundaries and faults go by their physical names.");

} // namespace faultnet::plugins
