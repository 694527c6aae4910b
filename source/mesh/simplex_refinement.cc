#include "mesh/simplex_refinement.h"

#include "base/directory.h"
#include "base/point_arithmetic.h"

namespace faultnet {
namespace {

using Vertex = Simplex::Vertex;
using Births = Directory<std::array<Point, 2>>;

/// A vertex of a child, as the two corners of the parent that it lies between. They may be one.
using Between = std::pair<unsigned, unsigned>;
using Pattern = std::array<Between, 4>;

Vertex vertex_of(const Simplex &parent, Between place) {
  const Vertex &first = parent.vertices[place.first];
  return place.first == place.second ? first
                                     : Vertex::between(first, parent.vertices[place.second]);
}

Simplex child_of(const Simplex &parent, const Pattern &pattern) {
  const unsigned n = parent.n_vertices;
  Simplex child{n, {}, {}, parent.body};
  for (unsigned v = 0; v < n; ++v) {
    child.vertices[v] = vertex_of(parent, pattern[v]);
    // A face that owes nothing to one of the parent's corners lies opposite it.
    std::array<bool, 4> is_used{};
    for (unsigned other = 0; other < n; ++other)
      if (other != v)
        is_used[pattern[other].first] = is_used[pattern[other].second] = true;
    for (unsigned corner = 0; corner < n; ++corner)
      if (!is_used[corner])
        child.boundary_ids[v] = parent.boundary_ids[corner];
  }
  return child;
}

/// Along its shortest diagonal, which keeps the tetrahedra from degenerating.
void split_octahedron(const Simplex &parent, std::vector<Simplex> &parts) {
  using Diagonal = std::array<Between, 2>;
  std::array<Diagonal, 3> diagonals = {Diagonal{{{0, 1}, {2, 3}}}, Diagonal{{{0, 2}, {1, 3}}},
                                       Diagonal{{{0, 3}, {1, 2}}}};
  const auto length = [&](const Diagonal &ends) {
    return norm(vertex_of(parent, ends[1]).position - vertex_of(parent, ends[0]).position);
  };
  std::stable_sort(diagonals.begin(), diagonals.end(),
                   [&](const Diagonal &a, const Diagonal &b) { return length(a) < length(b); });
  const auto [first, second] = diagonals[0];
  for (const Between &third : diagonals[1])
    for (const Between &fourth : diagonals[2]) {
      const Simplex part = child_of(parent, {first, second, third, fourth});
      parts.push_back(smallest_jacobian(part.corners(), 3) < 0
                          ? child_of(parent, {second, first, third, fourth})
                          : part);
    }
}

void split_red(const Simplex &parent, std::vector<Simplex> &parts) {
  for (unsigned c = 0; c < parent.n_vertices; ++c)
    parts.push_back(child_of(parent, {{{c, 0}, {c, 1}, {c, 2}, {c, 3}}}));
  if (parent.n_vertices == 3)
    parts.push_back(child_of(parent, {{{0, 1}, {1, 2}, {2, 0}}}));
  else
    split_octahedron(parent, parts);
}

/// The middle of a triangle's edge from vertex e on, and the middles of its halves.
std::array<std::uint64_t, 3> keys_on_edge(const Simplex &triangle, unsigned e) {
  const Vertex &a = triangle.vertices[e];
  const Vertex &b = triangle.vertices[(e + 1) % 3];
  const Vertex middle = Vertex::between(a, b);
  return {middle.key, Vertex::between(a, middle).key, Vertex::between(middle, b).key};
}

/// All functions are collective.
class Refiner {
public:
  Refiner(std::vector<Simplex> share, const Communicator &ranks)
      : ranks(ranks), cells(std::move(share)), births(ranks) {}

  void check_sizes(const std::vector<Grading> &gradings) const {
    std::vector<double> n_cells(gradings.size());
    for (const Simplex &cell : cells)
      ++n_cells[cell.body];
    ranks.sum(n_cells.data(), n_cells.size());
    for (std::size_t body = 0; body < gradings.size(); ++body)
      gradings[body].check_size(n_cells[body]);
  }

  /// Returns whether any cell was chosen.
  template <typename Predicate>
  bool split_where(const Predicate &is_chosen) {
    std::vector<Simplex> parts;
    std::unordered_map<std::uint64_t, std::array<Point, 2>> born;
    ranks.agree_on_errors([&] {
      for (const Simplex &cell : cells) {
        if (!is_chosen(cell)) {
          parts.push_back(cell);
          continue;
        }
        split_red(cell, parts);
        for (const Vertex &a : cell)
          for (const Vertex *b = cell.begin(); b != &a; ++b)
            born[Vertex::between(a, *b).key] = {a.position, b->position};
      }
    });
    births.file(born);
    cells = std::move(parts);
    balance(cells, ranks);
    return ranks.any(!born.empty());
  }

  /// Splits the triangles that a green cut cannot close. Returns whether there were any.
  bool close_red() {
    const Births::Entries known = vertices_on_edges();
    return split_where([&](const Simplex &triangle) {
      unsigned n_split = 0;
      for (unsigned e = 0; e < 3; ++e)
        if (const auto [middle, left, right] = keys_on_edge(triangle, e); known.count(middle) > 0)
          n_split += known.count(left) + known.count(right) > 0 ? 2 : 1;
      return n_split > 1;
    });
  }

  void close_green() {
    const Births::Entries known = vertices_on_edges();
    std::vector<Simplex> parts;
    for (const Simplex &cell : cells) {
      const std::size_t before = parts.size();
      for (unsigned a = 0; a < 3; ++a)
        if (const unsigned b = (a + 1) % 3, c = (a + 2) % 3;
            known.count(keys_on_edge(cell, a)[0]) > 0)
          parts.insert(parts.end(), {child_of(cell, {{{a, a}, {a, b}, {c, c}}}),
                                     child_of(cell, {{{a, b}, {b, b}, {c, c}}})});
      if (parts.size() == before)
        parts.push_back(cell);
    }
    cells = std::move(parts);
    balance(cells, ranks);
  }

  RefinedSimplices finish(const BoundaryNames &boundaries) {
    partition(cells, boundaries, ranks);
    std::vector<std::uint64_t> keys;
    for (const Simplex &cell : cells)
      for (const Vertex &vertex : cell)
        keys.push_back(vertex.key);
    const Births::Entries known = births.look_up(keys);
    RefinedSimplices result{std::move(cells), {}};
    for (const Simplex &cell : result.cells)
      for (const Vertex &vertex : cell)
        if (const auto birth = known.find(vertex.key); birth != known.end())
          result.origins.try_emplace({cell.body, vertex.position},
                                     VertexOrigin{vertex.level, birth->second});
    return result;
  }

private:
  Births::Entries vertices_on_edges() const {
    std::vector<std::uint64_t> keys;
    for (const Simplex &triangle : cells)
      for (unsigned e = 0; e < 3; ++e)
        for (const std::uint64_t key : keys_on_edge(triangle, e))
          keys.push_back(key);
    return births.look_up(keys);
  }

  Communicator ranks;
  std::vector<Simplex> cells;
  Births births;
};

} // namespace

RefinedSimplices refine_simplices(const MeshRecipe &recipe, unsigned dimension,
                                  const Communicator &ranks) {
  Refiner refiner(take_share(recipe, ranks), ranks);
  const Grading &grading = recipe.gradings[0];
  const auto is_too_coarse = [&](const Simplex &cell) {
    const bool result = recipe.gradings[cell.body].is_too_coarse(cell.corners());
    if (result && dimension == 3)
      grading.fail("Tetrahedra cannot be graded here. Grade the mesh in Gmsh and remove this key, "
                   "or use Global refinements.");
    return result;
  };
  for (unsigned pass = 1; refiner.split_where(is_too_coarse); ++pass) {
    while (refiner.close_red()) {
    }
    refiner.check_sizes(recipe.gradings);
    grading.check_depth(pass);
  }
  if (dimension == 2)
    refiner.close_green();
  for (unsigned pass = 0; pass < grading.n_global_refinements; ++pass)
    refiner.split_where([](const Simplex &) { return true; });
  return refiner.finish(recipe.boundaries);
}

} // namespace faultnet
