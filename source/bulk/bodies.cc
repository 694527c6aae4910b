#include "bulk/bodies.h"

#include "base/memory.h"
#include "base/scramble.h"
#include "bulk/discretization.h"
#include "input/no_effect.h"
#include "mesh/coarse_mesh.h"
#include "plugin/catalogue.h"

namespace faultnet {
namespace {

unsigned read_n_components(const Settings &top_level, unsigned dimension) {
  if (top_level.choice("Deformation") != "antiplane")
    return dimension;
  if (dimension == 3)
    top_level.fail("Deformation", "Antiplane shear needs Dimension = 2.");
  return 1;
}

// A geometry knows the dimension but not the deformation, so it reads these keys in any case.
void report_senses_of_slip(const Settings &geometry) {
  const std::string problem =
      "This has no effect in antiplane shear, where slip is along z. Remove it, and reverse the "
      "loads for the other sense.";
  report_no_effect(geometry.subsection("Dipping fault"), "Sense of slip", problem);
  report_no_effect(geometry.subsection("Gmsh"), "Positive slip", problem);
}

/// The subsections of a body's groups, each over the next.
Settings own_settings(const Settings &top_level, const std::vector<std::string> &groups) {
  Settings settings = top_level.subsection("Body " + groups[0]);
  for (std::size_t i = 1; i < groups.size(); ++i)
    settings = settings.with_defaults(top_level.subsection("Body " + groups[i]));
  return settings;
}

/// Whether a node is known by its body and its position. If not, its key needs more.
bool are_bodies_uncut(const SplitMesh &mesh) {
  std::map<std::pair<unsigned, Point>, unsigned> vertices;
  for (unsigned b = 0; b < mesh.bodies.size(); ++b)
    for (const VertexList &cell : mesh.bodies[b].cells)
      for (const unsigned vertex : cell)
        if (vertices.emplace(std::pair(b, mesh.vertices[vertex]), vertex).first->second != vertex)
          return false;
  return std::none_of(mesh.faults.begin(), mesh.faults.end(), [](const SplitMesh::Fault &fault) {
    return fault.other_side == OtherSide::meshed && fault.convention.lower_body.empty();
  });
}

} // namespace

void Bodies::declare_parameters(Declarations &top_level) {
  top_level.integer("Dimension", "The number of space dimensions.", Range::closed(2, 3), "2");
  top_level.choice("Deformation",
                   "In two dimensions: whether the bodies move in the plane, or along z only.",
                   {"plane strain", "antiplane"}, "plane strain");
  Declarations geometry = top_level.subsection("Geometry");
  geometry.choice("Tangent rule",
                  "For faults in three dimensions. Under `0.1.0`, that release's rule, each node "
                  "chooses the axis of its "
                  "first tangent for itself, so tangents may jump at a bend.",
                  {"continuous", "0.1.0"}, "continuous");
  Registry<Geometry>::declare(geometry, "Model name", "Describes the bodies and faults.");
  Declarations mesh = top_level.subsection("Mesh");
  Grading::declare_parameters(mesh);
  Declarations material = top_level.subsection(
      "Material", "Every body. Give any two elastic constants; antiplane shear needs only the "
                  "shear modulus or the S wave speed.");
  Material::declare_parameters(material);
  material.text("Initial velocity",
                "In m/s, components separated by semicolons. At rest if not set.");
}

Bodies::Bodies(const Settings &top_level, const SplitMesh &coarse_mesh, const Communicator &ranks,
               bool is_matrix_free)
    : dimension(top_level.integer("Dimension")),
      n_components(read_n_components(top_level, dimension)),
      degree(top_level.subsection("Mesh").is_set("Polynomial degree")
                 ? top_level.subsection("Mesh").integer("Polynomial degree")
                 : coarse_mesh.order),
      boundaries(coarse_mesh), surface(coarse_mesh), nodes(ranks, 0), dofs(nodes) {
  if (n_components == 1)
    report_senses_of_slip(top_level.subsection("Geometry"));
  const Settings mesh = top_level.subsection("Mesh");
  std::vector<std::string> names;
  for (const SplitMesh::Body &body : coarse_mesh.bodies)
    names.insert(names.end(), body.groups.begin(), body.groups.end());
  for (const std::string &name : top_level.names("Body"))
    top_level.subsection("Body " + name).match("", name, names);

  // All that is quick to check comes before the first cell is split.
  std::vector<Grading> gradings;
  for (unsigned b = 0; b < coarse_mesh.bodies.size(); ++b) {
    const SplitMesh::Body &body = coarse_mesh.bodies[b];
    if (degree > 2 && coarse_mesh.has_simplices(b))
      mesh.fail("Polynomial degree",
                "Body '" + body.name +
                    "' has triangles or tetrahedra, which take a degree of 1 or 2.");
    gradings.push_back(body.part == b
                           ? Grading(mesh, coarse_mesh, b, degree, n_components, is_matrix_free)
                           : gradings[body.part]);
    list.push_back({body.name, body.groups,
                    Material(own_settings(top_level, body.groups), top_level.subsection("Material"),
                             n_components == 1)});
    is_bisected = is_bisected ||
                  (dimension == 3 && coarse_mesh.has_simplices(b) && Grading::is_asked_for(mesh));
  }
  double n_bytes = 0;
  for (unsigned b = 0; b < list.size(); ++b)
    n_bytes += coarse_mesh.bodies[b].part == b ? gradings[b].memory() : 0;
  require_memory(top_level, n_bytes);
  for (const auto &[name, faces] : coarse_mesh.boundaries)
    boundary_names.push_back(name);
  for (const Point &vertex : coarse_mesh.vertices)
    extent.include(vertex);
  if (dimension == 2)
    discretize(coarse_mesh, gradings, planar);
  else
    discretize(coarse_mesh, gradings, solid);
}

void Bodies::require_memory(const Settings &top_level, double n_bytes,
                            const std::string &remedy) const {
  const Settings mesh = top_level.subsection("Mesh");
  if (const double available = memory_per_rank(ranks()) * ranks().size(); n_bytes > available)
    mesh.fail(mesh.integer("Global refinements") > 0 ? "Global refinements"
              : Grading::is_asked_for(mesh)          ? Grading::size_key(mesh)
                                                     : "Polynomial degree",
              "The model would need " + format_bytes(n_bytes) +
                  " of memory or more, and the run has " + format_bytes(available) + ". " +
                  (remedy.empty() ? "Use" : remedy + ", use") +
                  " larger cells or a lower degree, or run on more machines.");
}

template <int dim>
void Bodies::discretize(const SplitMesh &coarse_mesh, const std::vector<Grading> &gradings,
                        Discretizations<dim> &discretizations) {
  const Communicator all = ranks();
  for (const bool has_simplices : {false, true}) {
    MeshRecipe recipe{coarse_mesh, boundaries, gradings, {}, degree > 1};
    for (unsigned b = 0; b < list.size(); ++b)
      if (coarse_mesh.has_simplices(b) == has_simplices)
        recipe.bodies.push_back(b);
    if (recipe.bodies.empty())
      continue;
    const auto &added = *discretizations.emplace_back(
        std::make_shared<Discretization<dim>>(has_simplices ? Mesh<dim>::of_simplices(recipe, all)
                                                            : Mesh<dim>::of_hypercubes(recipe, all),
                                              boundaries, degree, n_components, all));
    n_cells += added.mesh.triangulation->n_global_active_cells();
    n_vertices += added.n_vertices;
    n_matrix_entries += static_cast<double>(added.mesh.triangulation->n_global_active_cells()) *
                        n_entries_of_cell(coarse_mesh, recipe.bodies[0], degree, n_components);
  }

  const bool is_uncut = are_bodies_uncut(coarse_mesh);
  for (unsigned b = 0; b < list.size(); ++b) {
    list[b].first_node = static_cast<int>(positions.size());
    for (const auto &discretization : discretizations)
      for (const auto &[position, inside] : discretization->nodes_in(b)) {
        positions.push_back(position);
        keys.push_back(is_uncut ? scramble(b + 1, position)
                                : scramble(scramble(b + 1, position), inside));
      }
    list[b].n_nodes = static_cast<int>(positions.size()) - list[b].first_node;
  }
  nodes = Layout(all, static_cast<int>(positions.size()));
  dofs = Layout(all, static_cast<int>(positions.size() * n_components));
  std::vector<int> first_nodes;
  for (const Body &body : list)
    first_nodes.push_back(nodes.first() + body.first_node);
  for (const auto &discretization : discretizations)
    discretization->number_nodes(first_nodes);
}

Settings Bodies::settings_of(const Settings &top_level, std::size_t body) const {
  return own_settings(top_level, list[body].groups).with_defaults(top_level.subsection("Material"));
}

} // namespace faultnet
