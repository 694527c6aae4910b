#include "mesh/simplex_refinement.h"

#include "base/point_arithmetic.h"

#include <algorithm>
#include <unordered_map>

namespace faultnet {
namespace {

class Refiner {
public:
  Refiner(const BodyMesh &coarse, unsigned dimension)
      : result{coarse, std::vector<RefinedSimplices::Birth>(coarse.vertices.size())},
        dimension(dimension) {}

  /// Splits the chosen cells regularly ("red"). Returns whether there were any.
  template <typename Predicate>
  bool split_where(const Predicate &is_chosen) {
    std::vector<VertexList> cells;
    for (const VertexList &cell : result.mesh.cells)
      if (is_chosen(cell))
        split(cell, cells);
      else
        cells.push_back(cell);
    cells.swap(result.mesh.cells);
    return cells.size() != result.mesh.cells.size();
  }

  /// Whether a green cut cannot close this triangle.
  bool needs_red_closure(const VertexList &triangle) const {
    unsigned n_split = 0;
    for (unsigned e = 0; e < 3; ++e) {
      const unsigned a = triangle[e];
      const unsigned b = triangle[(e + 1) % 3];
      if (const auto middle = find_midpoint(a, b))
        n_split += find_midpoint(a, *middle) || find_midpoint(*middle, b) ? 2 : 1;
    }
    return n_split > 1;
  }

  void close_green() {
    std::vector<VertexList> cells;
    for (const VertexList &cell : result.mesh.cells) {
      const std::size_t before = cells.size();
      for (unsigned e = 0; e < 3; ++e)
        if (const auto middle = find_midpoint(cell[e], cell[(e + 1) % 3]))
          cells.insert(cells.end(), {{cell[e], *middle, cell[(e + 2) % 3]},
                                     {*middle, cell[(e + 1) % 3], cell[(e + 2) % 3]}});
      if (cells.size() == before)
        cells.push_back(cell);
    }
    result.mesh.cells = cells;
  }

  void split_boundaries() {
    for (auto &[name, faces] : result.mesh.boundaries) {
      std::vector<VertexList> pending;
      pending.swap(faces);
      while (!pending.empty()) {
        const VertexList face = pending.back();
        pending.pop_back();
        if (find_midpoint(face[0], face[1]))
          split(face, pending);
        else
          faces.push_back(face);
      }
    }
  }

  RefinedSimplices result;

private:
  static std::uint64_t edge(unsigned a, unsigned b) {
    return std::uint64_t{std::min(a, b)} << 32U | std::max(a, b);
  }

  std::optional<unsigned> find_midpoint(unsigned a, unsigned b) const {
    const auto found = midpoints.find(edge(a, b));
    return found == midpoints.end() ? std::nullopt : std::optional(found->second);
  }

  unsigned midpoint(unsigned a, unsigned b) {
    std::vector<Point> &vertices = result.mesh.vertices;
    const auto [place, is_new] = midpoints.emplace(edge(a, b), vertices.size());
    if (is_new) {
      vertices.push_back(0.5 * (vertices[a] + vertices[b]));
      result.births.push_back(
          {std::max(result.births[a].level, result.births[b].level) + 1, {a, b}});
    }
    return place->second;
  }

  void split(const VertexList &simplex, std::vector<VertexList> &parts) {
    for (const unsigned corner : simplex) {
      VertexList &part = parts.emplace_back();
      for (const unsigned other : simplex)
        part.push_back(other == corner ? corner : midpoint(corner, other));
    }
    if (simplex.size() == 3)
      parts.push_back({midpoint(simplex[0], simplex[1]), midpoint(simplex[1], simplex[2]),
                       midpoint(simplex[2], simplex[0])});
    if (simplex.size() == 4)
      split_octahedron(simplex, parts);
  }

  /// Along its shortest diagonal, which keeps the tetrahedra from degenerating.
  void split_octahedron(const VertexList &v, std::vector<VertexList> &parts) {
    std::array<VertexList, 3> diagonals = {{{midpoint(v[0], v[1]), midpoint(v[2], v[3])},
                                            {midpoint(v[0], v[2]), midpoint(v[1], v[3])},
                                            {midpoint(v[0], v[3]), midpoint(v[1], v[2])}}};
    std::stable_sort(diagonals.begin(), diagonals.end(), [&](const auto &a, const auto &b) {
      return diameter(corners_of(result.mesh, a)) < diameter(corners_of(result.mesh, b));
    });
    for (const unsigned third : diagonals[1])
      for (const unsigned fourth : diagonals[2]) {
        VertexList &part =
            parts.emplace_back(VertexList{diagonals[0][0], diagonals[0][1], third, fourth});
        if (smallest_jacobian(corners_of(result.mesh, part), dimension) < 0)
          std::swap(part[0], part[1]);
      }
  }

  unsigned dimension;
  std::unordered_map<std::uint64_t, unsigned> midpoints;
};

} // namespace

RefinedSimplices refine_simplices(const BodyMesh &coarse, const Grading &grading,
                                  unsigned dimension) {
  Refiner refiner(coarse, dimension);
  const BodyMesh &mesh = refiner.result.mesh;
  const auto is_too_coarse = [&](const VertexList &cell) {
    return grading.is_too_coarse(corners_of(mesh, cell));
  };

  if (dimension == 2) {
    for (unsigned pass = 1; refiner.split_where(is_too_coarse); ++pass) {
      while (refiner.split_where(
          [&](const VertexList &cell) { return refiner.needs_red_closure(cell); })) {
      }
      grading.check_size(static_cast<double>(mesh.cells.size()));
      grading.check_depth(pass);
    }
    refiner.close_green();
  } else if (std::any_of(mesh.cells.begin(), mesh.cells.end(), is_too_coarse)) {
    grading.fail("Tetrahedra cannot be graded here. Grade the mesh in Gmsh and remove this key, "
                 "or use Global refinements.");
  }
  for (unsigned pass = 0; pass < grading.n_global_refinements; ++pass)
    refiner.split_where([](const VertexList &) { return true; });
  refiner.split_boundaries();
  return std::move(refiner.result);
}

} // namespace faultnet
