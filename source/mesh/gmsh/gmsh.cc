#include "base/format.h"
#include "base/point_arithmetic.h"
#include "input/spelling.h"
#include "mesh/coarse_mesh.h"
#include "mesh/gmsh/group_listing.h"
#include "mesh/gmsh/group_names.h"
#include "mesh/gmsh/side_rule.h"
#include "mesh/gmsh/splitting.h"

#include <algorithm>
#include <set>

namespace faultnet {
namespace {

using Group = GroupedMesh::Group;

/// Reads what the input makes of a mesh's groups.
class GroupReader {
public:
  GroupReader(const GroupedMesh &mesh, const Settings &top_level)
      : mesh(mesh), top_level(top_level), gmsh(top_level.subsection("Geometry").subsection("Gmsh")),
        cells(mesh, mesh.dimension), faces(mesh, mesh.dimension - 1),
        use(mesh, named(cells, "Body")) {}

  GroupUse read() {
    use.boundaries = named(faces, "Boundary");
    read_faults();
    use.allows_untagged_faces = gmsh.choice("Untagged faces") == "free";
    return std::move(use);
  }

private:
  GroupNames::Groups named(const GroupNames &groups, const std::string &prefix) const {
    GroupNames::Groups found;
    for (const std::string &name : top_level.names(prefix))
      found.push_back(
          &groups.require_one(top_level.subsection(join({prefix, name}, " ")), "", name));
    return found;
  }

  void read_faults() {
    gmsh.text("Faults");
    const std::vector<std::string> names = gmsh.list("Faults");
    const std::vector<std::string> lower = gmsh.list("Lower sides");
    const std::vector<std::string> upper = gmsh.list("Upper sides");
    if ((!lower.empty() || !upper.empty()) && lower.size() != names.size())
      gmsh.fail("Lower sides", "Give one lower side for each of the Faults.");
    if (!upper.empty() && upper.size() != names.size())
      gmsh.fail("Upper sides", "Give one upper side for each of the Faults.");
    for (std::size_t f = 0; f < names.size(); ++f) {
      if (!upper.empty() && fold(upper[f]) != "automatic") {
        use.faults.push_back(from_two_groups(names[f], lower[f], upper[f]));
        continue;
      }
      const SideChoice choice = read_choice(lower.empty() ? "automatic" : lower[f]);
      const bool is_pattern = names[f].find('*') != std::string::npos;
      for (const Group *group : faces.require(gmsh, "Faults", names[f]))
        use.faults.push_back(from_one_group(is_pattern ? group->name : names[f], *group, choice));
    }
    std::set<std::string> seen;
    for (FaultFaces &fault : use.faults) {
      if (!seen.insert(fold(fault.name)).second)
        gmsh.fail("Faults", "Fault '" + fault.name + "' is listed twice.");
      fault.convention.left_lateral_is_positive =
          mesh.dimension == 2 && gmsh.choice("Positive slip") == "left-lateral";
    }
    for (const std::string &name : top_level.names("Fault"))
      if (seen.count(fold(name)) == 0 && !faces.matching(name).empty())
        top_level.subsection("Fault " + name)
            .fail("", "This group is not among Geometry/Gmsh/Faults. Add it there, or remove this "
                      "subsection.");
  }

  SideChoice read_choice(const std::string &typed) const {
    SideChoice choice;
    const std::string word = fold(typed);
    const bool is_body = !cells.matching(typed).empty();
    if (!is_body && word == "automatic")
      choice.is_former_rule = gmsh.choice("Side rule") == "0.1.0";
    else if (!is_body && word.size() == 2 && (word[0] == '+' || word[0] == '-') && word[1] >= 'x' &&
             word[1] <= 'z')
      choice.direction.emplace()[word[1] - 'x'] = word[0] == '+' ? 1 : -1;
    else if (!is_body && !faces.matching(typed).empty())
      gmsh.fail("Lower sides", "'" + typed +
                                   "' is a group of faces. Name the other side's in Upper sides, "
                                   "or name the lower body here.");
    else
      choice.cells = &cells.require_one(gmsh, "Lower sides", typed);
    return choice;
  }

  OtherSide read_other_side(const FaultFaces &given) const {
    const std::string &name = given.name;
    const Settings fault =
        top_level.subsection("Fault " + name).with_defaults(top_level.subsection("Faults"));
    if (!is_one_sided(mesh, given.faces))
      return OtherSide::meshed;
    if (fault.is_set("Other side"))
      return fault.choice("Other side") == "mirror" ? OtherSide::mirror : OtherSide::rigid;
    // The contact search will say how far apart these are.
    if (is_between_two_bodies(mesh, given.faces, use.body_of))
      return OtherSide::meshed;
    gmsh.fail("Faults", "Fault '" + name + "' lies on the outer surface, for instance" +
                            mesh.at(given.faces[0]) +
                            ", and no face of its group is opposite. For half of a symmetric model "
                            "set Faults/Other side = mirror, and for a wall set it to rigid. If "
                            "the other side is meshed, name its group in Upper sides.");
  }

  FaultFaces from_one_group(const std::string &name, const Group &group,
                            const SideChoice &choice) const {
    FaultFaces fault{name, group.members};
    // A group that is a boundary as well is a fault only inside the rock.
    const auto is_outer = [&](unsigned face) { return mesh.faces[face].is_outer(); };
    if (std::count(use.boundaries.begin(), use.boundaries.end(), &group) > 0) {
      fault.faces.erase(std::remove_if(fault.faces.begin(), fault.faces.end(), is_outer),
                        fault.faces.end());
      if (fault.faces.empty())
        gmsh.fail("Faults", "'" + group.name +
                                "' lies on the outer surface, where it cannot be both a fault and "
                                "a Boundary. Remove one of the two.");
    }
    fault.other_side = read_other_side(fault);
    choose_sides(mesh, use.body_of, choice, fault);
    return fault;
  }

  FaultFaces from_two_groups(const std::string &name, const std::string &lower,
                             const std::string &upper) const {
    FaultFaces fault{name, {}};
    Point normal{};
    for (const bool is_lower : {true, false}) {
      const char *key = is_lower ? "Lower sides" : "Upper sides";
      const Group &group = faces.require_one(gmsh, key, is_lower ? lower : upper);
      for (const unsigned face : group.members) {
        if (!mesh.faces[face].is_outer())
          gmsh.fail(key, "'" + group.name + "' has cells on both sides, for instance" +
                             mesh.at(face) +
                             ". Name such a group in Faults, with automatic for its two sides.");
        fault.faces.push_back(face);
        fault.starts_below.push_back(is_lower);
        normal = normal + (is_lower ? 1. : 0.) * mesh.area_vector(face);
      }
    }
    fault.convention.normals = {norm(normal) > 0 ? unit(normal) : normal};
    return fault;
  }

  const GroupedMesh &mesh;
  const Settings &top_level;
  Settings gmsh;
  GroupNames cells, faces;
  GroupUse use;
};

class Gmsh : public SplittingGeometry {
public:
  static void declare_parameters(Declarations &declarations) {
    declarations.files("Mesh file", "A .msh file in format 2.2 or 4.1.");
    declarations.number("Length unit", "Metres per unit of the mesh. All else stays in metres.",
                        Range::closed(1e-12, 1e12), "1");
    declarations.text(
        "Faults", "Names separated by commas, in which `*` stands for any text. Each is that of "
                  "a physical group with the faces of both sides, shared or not, unless `Upper "
                  "sides` is set.");
    declarations.text("Lower sides",
                      "For each of the `Faults`, the side whose nodes carry the friction: its "
                      "group of cells, the direction in which it lies (such as `-y`), `automatic`, "
                      "or with `Upper sides` its group of faces.");
    declarations.choice("Side rule",
                        "Which side is the lower one if `Lower sides` does not say. Under `0.1.0`, "
                        "that release's rule, it faces up however steep the fault is.",
                        {"steep as vertical", "0.1.0"}, "steep as vertical");
    declarations.text("Upper sides", "For each of the `Faults`, the group of the other side's "
                                     "faces, or `automatic` if one group has both sides.");
    declarations.choice("Positive slip", "In plane strain, as seen from +z.",
                        {"right-lateral", "left-lateral"}, "right-lateral");
    declarations.choice("Untagged faces", "What becomes of outer faces that are in no group.",
                        {"refused", "free"}, "refused");
  }

  SplitMesh split_mesh(const Settings &top_level, const GroupListener &list) const override {
    const Settings settings = top_level.subsection("Geometry").subsection("Gmsh");
    const std::vector<std::string> files = settings.files("Mesh file");
    if (files.size() != 1)
      settings.fail("Mesh file", "Name one .msh file.");
    try {
      const GroupedMesh mesh(MshFile(files[0]), top_level.integer("Dimension"),
                             settings.number("Length unit"));
      if (list)
        list(list_groups(mesh, top_level));
      if (mesh.groups.empty())
        throw MeshError("The mesh has no physical groups. Name them in the .geo file, and do not "
                        "save format 2.2 with -save_all, which drops them.");
      return split_along_faults(mesh, GroupReader(mesh, top_level).read());
    } catch (const MeshError &error) {
      settings.fail("Mesh file", error.what());
    }
  }
};

} // namespace

FAULTNET_PLUGIN(Gmsh, "gmsh",
                "A Gmsh mesh. Bodies, boundaries and faults go by their physical names.");

} // namespace faultnet
