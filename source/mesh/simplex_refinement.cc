#include "mesh/simplex_refinement.h"

#include "base/directory.h"
#include "base/point_arithmetic.h"

#include <unordered_set>
#include <utility>

namespace faultnet {
namespace {

using Vertex = Simplex::Vertex;
using Parents = std::array<std::uint64_t, 2>;
using Births = Directory<Parents>;

constexpr std::array<Simplex::Edge, 6> edges = {{{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}}};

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

    ranks.agree_on_errors([&] {
      for (const Simplex &cell : cells) {
        if (!is_chosen(cell)) {
          parts.push_back(cell);
          continue;
        }
        cell.split_red(parts);
        for (const Vertex &a : cell)
          for (const Vertex *b = cell.begin(); b != &a; ++b)
            born[Vertex::between(a, *b).key] = {a.key, b->key};
      }
    });
    cells = std::move(parts);
    return end_pass();
  }

  /// Halves the chosen tetrahedra up to three times, and then those that this leaves with a vertex
  /// on an edge. Returns whether any cell was chosen.
  template <typename Predicate>
  bool bisect_where(const Predicate &is_chosen) {
    ranks.agree_on_errors([&] {
      for (const Simplex &cell : std::exchange(cells, {}))
        bisect(cell, 3, is_chosen);
    });
    do {
      for (std::size_t before = 0; before != cells.size();) {
        before = cells.size();
        for (const Simplex &cell : std::exchange(cells, {}))
          bisect(cell, 0, is_chosen);
      }
    } while (learn_of_split_edges());
    split_edges.clear();
    return end_pass();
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
        if (known.count(keys_on_edge(cell, a)[0]) > 0)
          for (const Simplex &half : cell.split_green(a))
            parts.push_back(half);
      if (parts.size() == before)
        parts.push_back(cell);
    }
    cells = std::move(parts);
    balance(cells, ranks);
  }

  RefinedSimplices finish(const MeshRecipe &recipe) {
    partition(cells, recipe.boundaries, ranks);
    std::vector<std::uint64_t> keys;
    for (const Simplex &cell : cells)
      for (const Vertex &vertex : cell)
        keys.push_back(vertex.key);
    const Births::Entries known = births.look_up(keys);
    RefinedSimplices result{std::move(cells), {}};
    for (const Simplex &cell : result.cells)
      for (const Vertex &vertex : cell)
        if (const auto birth = known.find(vertex.key); birth != known.end())
          result.origins.try_emplace(
              vertex.key,
              VertexOrigin{vertex.level, birth->second, recipe.coarse.bodies[cell.body].part});
    return result;
  }

private:
  /// Returns whether any rank has made a vertex in it.
  bool end_pass() {
    const bool has_split = ranks.any(!born.empty());
    births.file(std::exchange(born, {}));
    balance(cells, ranks);
    return has_split;
  }

  /// Appends a tetrahedron or its descendants to the cells.
  template <typename Predicate>
  void bisect(const Simplex &cell, unsigned n_chances, const Predicate &is_chosen) {
    const bool is_wanted = n_chances > 0 && is_chosen(cell);
    if (!is_wanted && std::none_of(edges.begin(), edges.end(), [&](Simplex::Edge edge) {
          return split_edges.count(cell.place_of(edge)) > 0;
        }))
      return cells.push_back(cell);
    const Simplex::Edge edge = cell.longest_edge();
    const Vertex &a = cell.vertices[edge.first];
    const Vertex &b = cell.vertices[edge.second];
    split_edges.insert(cell.place_of(edge));
    born[Vertex::between(a, b).key] = {a.key, b.key};
    for (const Simplex &half : cell.bisect(edge))
      bisect(half, is_wanted ? n_chances - 1 : 0, is_chosen);
  }

  /// Returns whether any rank has an edge that only others had split.
  bool learn_of_split_edges() {
    if (ranks.size() == 1)
      return false;
    std::vector<std::pair<std::uint64_t, bool>> own;
    for (const std::uint64_t place : split_edges)
      own.emplace_back(place, true);
    Directory<bool> directory(ranks);
    directory.file(own);
    std::vector<std::uint64_t> places;
    for (const Simplex &cell : cells)
      for (const Simplex::Edge &edge : edges)
        places.push_back(cell.place_of(edge));
    for (const auto &found : directory.look_up(places))
      split_edges.insert(found.first);
    return ranks.any(split_edges.size() > own.size());
  }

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
  /// In the present pass, on this rank: the new vertices, and the places of the bisected edges.
  std::unordered_map<std::uint64_t, Parents> born;
  std::unordered_set<std::uint64_t> split_edges;
};

} // namespace

RefinedSimplices refine_simplices(const MeshRecipe &recipe, const Communicator &ranks) {
  const unsigned dimension = recipe.coarse.dimension;
  Refiner refiner(take_share(recipe, ranks), ranks);
  const Grading &grading = recipe.gradings[0];
  const auto is_too_coarse = [&](const Simplex &cell) {
    return recipe.gradings[cell.body].is_too_coarse(curved_corners(cell, recipe.coarse));
  };
  for (unsigned pass = 1;
       dimension == 2 ? refiner.split_where(is_too_coarse) : refiner.bisect_where(is_too_coarse);
       ++pass) {
    while (dimension == 2 && refiner.close_red()) {
    }
    refiner.check_sizes(recipe.gradings);
    grading.check_depth(pass);
  }
  if (dimension == 2)
    refiner.close_green();
  for (unsigned pass = 0; pass < grading.n_global_refinements; ++pass)
    refiner.split_where([](const Simplex &) { return true; });
  return refiner.finish(recipe);
}

} // namespace faultnet
