#include "mesh/grading.h"

#include "base/format.h"
#include "base/limits.h"
#include "base/memory.h"
#include "base/point_arithmetic.h"
#include "mesh/coarse_mesh.h"

#include <algorithm>
#include <numeric>
#include <random>

namespace faultnet {

namespace {

/// The assembly holds each entry of the stiffness matrix twice.
constexpr double least_bytes_per_entry = 24;

/// The least that a cell takes under explicit steps: its part of the mesh, and its unknowns.
double matrix_free_bytes(const SplitMesh &coarse, unsigned body, unsigned degree,
                         unsigned n_components) {
  constexpr double per_cell = 400;
  constexpr double per_unknown = 150;
  const double share = !coarse.has_simplices(body) ? 1 : coarse.dimension == 2 ? 1. / 2 : 1. / 6;
  return per_cell + per_unknown * n_components * share * std::pow(degree, coarse.dimension);
}

} // namespace

double n_entries_of_cell(const SplitMesh &coarse, unsigned body, unsigned degree,
                         unsigned n_components) {
  const double of_hypercube = std::pow(degree * (degree + 2), coarse.dimension);
  const double share = !coarse.has_simplices(body) ? 1 : coarse.dimension == 2 ? 0.36 : 0.075;
  return n_components * n_components * share * of_hypercube;
}

bool Grading::is_asked_for(const Settings &mesh) {
  return mesh.is_set("Cell size at faults") || mesh.is_set("Largest cell size");
}

const char *Grading::size_key(const Settings &mesh) {
  return mesh.is_set("Largest cell size") ? "Largest cell size" : "Cell size at faults";
}

void Grading::declare_parameters(Declarations &mesh) {
  mesh.field(
      "Cell size at faults",
      "Cells are split until their diameter is below this size, in m, times (1 + `Grading` "
      "* distance to a fault). If it is not set, the geometry's mesh is not graded toward them.",
      Range::positive());
  mesh.number("Grading",
              "How fast cells grow away from the faults, in 1/m. Goes with `Cell size at faults`.",
              Range::non_negative());
  mesh.field("Largest cell size",
             "Cells anywhere are split until their diameter is below this size, in m. Use it where "
             "waves must travel.",
             Range::positive());
  mesh.choice("Fault refinement",
              "For graded hexahedra. Under `0.1.0`, that release's rule, all of a body's cells "
              "along faults are split if one is.",
              {"local", "0.1.0"}, "local");
  mesh.integer("Global refinements", "Further splits of every cell.", Range::closed(0, 12), "0");
  mesh.choice("Cell shape",
              "Whether to cut the geometry's quadrilaterals into triangles, which "
              "are graded by red-green refinement.",
              {"as given", "triangles"}, "as given");
  mesh.integer("Polynomial degree",
               "Of the finite elements. At most 2 on triangles and tetrahedra. If not set, 1, or 2 "
               "on a mesh of order 2 or more.",
               Range::closed(1, 4));
}

Grading::Grading(const Settings &mesh, const SplitMesh &coarse, unsigned part, unsigned degree,
                 unsigned n_components, bool is_matrix_free)
    : n_global_refinements(mesh.integer("Global refinements")),
      refines_faults_as_a_whole(coarse.dimension == 3 && mesh.is_set("Cell size at faults") &&
                                mesh.choice("Fault refinement") == "0.1.0"),
      settings(mesh), dimension(coarse.dimension),
      cost_per_cell(std::pow(degree << n_global_refinements, dimension)),
      memory_per_cell(std::pow(1U << n_global_refinements, dimension) *
                      (is_matrix_free ? matrix_free_bytes(coarse, part, degree, n_components)
                                      : least_bytes_per_entry *
                                            n_entries_of_cell(coarse, part, degree, n_components))),
      facets(std::make_shared<const std::vector<Corners>>(fault_facets(coarse, part))),
      bare_faces(degree == 1 && n_global_refinements == 0 && !coarse.bare_faces.empty()
                     ? &coarse.bare_faces
                     : nullptr) {
  for (const SplitMesh::Body &body : coarse.bodies)
    n_expected_cells += body.part == part ? static_cast<double>(body.cells.size()) : 0;
  for (const SplitMesh::Body &body : coarse.bodies)
    if (body.part == part)
      check_size(static_cast<double>(body.cells.size()));
  if (mesh.is_set("Largest cell size"))
    largest_size = mesh.field("Largest cell size");
  if (!facets->empty() && mesh.is_set("Cell size at faults"))
    find_faults(coarse, part);
  if (size_at_faults || largest_size)
    n_expected_cells = sample_n_cells(coarse, part);
  if (size_at_faults)
    check_size(fewest_cells());
}

void Grading::find_faults(const SplitMesh &coarse, unsigned part) {
  size_at_faults = settings.field("Cell size at faults");
  growth = settings.number("Grading");
  std::vector<Box> boxes(facets->size());
  std::transform(facets->begin(), facets->end(), boxes.begin(), bounding_box);
  tree.emplace(boxes);
  const std::vector<bool> is_in_part = vertices_in_part(coarse, part);
  for (std::size_t v = 0; v < is_in_part.size(); ++v)
    if (is_in_part[v])
      thickness =
          std::max(thickness, norm(coarse.vertices[v] - nearest_on_fault(coarse.vertices[v])));
}

Point Grading::nearest_on_fault(const Point &point) const {
  const auto distance = [&](unsigned i) {
    return norm(closest_point((*facets)[i], point) - point);
  };
  return closest_point((*facets)[tree->nearest(point, distance)], point);
}

// Low on purpose, so that only hopeless meshes are refused before any cell is split.
double Grading::fewest_cells() const {
  double n_cells = 0;
  for (const Corners &facet : *facets) {
    double size = (*size_at_faults)(centre(facet));
    for (const Point &corner : facet)
      size = std::max(size, (*size_at_faults)(corner));
    const double depth = std::max(size, thickness / (1 + (dimension - 1) * growth * thickness));
    n_cells += measure(facet) * depth / std::pow(size, dimension);
  }
  return n_cells;
}

// The grading is followed in a sample of the cells that it splits, each of which stands for many. A
// cell's children are taken to be its copies, shrunk toward each of its corners.
double Grading::sample_n_cells(const SplitMesh &coarse, unsigned part) const {
  constexpr std::size_t sample_size = 1024;
  constexpr unsigned most_halvings = 30;
  // Tetrahedra are bisected, which takes three passes to halve their size.
  const unsigned n_passes = dimension == 3 && coarse.has_simplices(part) ? 3 : 1;
  const double shrinkage = std::exp2(-1. / n_passes);
  std::vector<Corners> cells;
  for (const SplitMesh::Body &body : coarse.bodies)
    for (std::size_t c = 0; c < body.cells.size() && body.part == part; ++c)
      cells.push_back(corners_of(coarse.vertices, body.cells[c]));
  std::mt19937 random; // NOLINT(cert-msc32-c,cert-msc51-cpp)
  double weight = 1;
  double n_cells = 0;
  for (unsigned pass = 0; pass < most_halvings * n_passes && !cells.empty(); ++pass) {
    const auto first_fine = std::partition(
        cells.begin(), cells.end(), [&](const Corners &cell) { return is_too_coarse(cell); });
    n_cells += weight * static_cast<double>(cells.end() - first_fine);
    cells.erase(first_fine, cells.end());
    if (cells.empty())
      break;
    const std::size_t stride = (cells.size() + sample_size - 1) / sample_size;
    weight *= static_cast<double>(stride);
    std::vector<Corners> children;
    for (std::size_t first = 0; first < cells.size(); first += stride) {
      const std::size_t c = first + random() % stride;
      if (c >= cells.size())
        continue;

      for (const Point &corner : cells[c])
        for (Point &point : children.emplace_back(cells[c]))
          point = corner + shrinkage * (point - corner);
    }
    weight /= std::pow(shrinkage, dimension) * static_cast<double>(cells[0].size());
    cells = std::move(children);
  }
  return n_cells + weight * static_cast<double>(cells.size());
}

bool Grading::has_bare_face(const Corners &cell) const {
  VertexList vertices(cell.size());
  std::iota(vertices.begin(), vertices.end(), 0);
  const std::vector<VertexList> faces = faces_of(vertices, dimension);
  return std::any_of(faces.begin(), faces.end(), [&](const VertexList &face) {
    return bare_faces->count(sorted(corners_of(cell, face))) > 0;
  });
}

bool Grading::is_too_coarse(const Corners &cell) const {
  if (bare_faces != nullptr && has_bare_face(cell))
    return true;
  if (!size_at_faults && !largest_size)
    return false;
  const double size = diameter(cell);
  const auto is_exceeded_at = [&](const Point &point) {
    if (largest_size && size >= (*largest_size)(point))
      return true;
    if (!size_at_faults)
      return false;
    const Point nearest = nearest_on_fault(point);
    return size >= (1 + growth * norm(point - nearest)) * (*size_at_faults)(nearest);
  };
  return std::any_of(cell.begin(), cell.end(), is_exceeded_at) || is_exceeded_at(centre(cell));
}

bool Grading::touches_fault(const Corners &cell) const {
  const double tolerance = 1e-8 * diameter(cell);
  return tree && std::any_of(cell.begin(), cell.end(), [&](const Point &corner) {
           return norm(corner - nearest_on_fault(corner)) < tolerance;
         });
}

void Grading::check_size(double n_cells) const {
  if (n_cells * cost_per_cell > limits::cells)
    settings.fail(n_cells > limits::cells    ? size_key(settings)
                  : n_global_refinements > 0 ? "Global refinements"
                                             : "Polynomial degree",
                  "A body would have " + format(n_cells * cost_per_cell, 2) +
                      " cells or more, and the limit is " + format(limits::cells) +
                      ". That would need " +
                      format_bytes(std::max(n_cells, n_expected_cells) * memory_per_cell) +
                      " of memory or more. Use larger cells, a stronger grading or fewer global "
                      "refinements.");
}

void Grading::check_depth(unsigned n_passes) const {
  // p4est numbers cells by fixed-point coordinates.
  const unsigned limit = dimension == 2 ? 28 : 17;
  if (n_passes + n_global_refinements > limit)
    fail("A coarse cell can be halved at most " + std::to_string(limit) +
         " times. Use larger cells.");
}

void Grading::fail(const std::string &problem) const {
  settings.fail(size_key(settings), problem);
}

} // namespace faultnet
