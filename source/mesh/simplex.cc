#include "mesh/simplex.h"

#include "base/point_arithmetic.h"

#include <algorithm>
#include <cstring>
#include <tuple>

namespace faultnet {
namespace {

using Vertex = Simplex::Vertex;

/// A vertex of a child, as the two corners of the parent that it lies between. They may be one.
using Between = std::pair<unsigned, unsigned>;
using Pattern = std::array<Between, 4>;

/// The finalizer of SplitMix64 (Steele, Lea and Flood, 2014).
std::uint64_t scramble(std::uint64_t bits) {
  bits += 0x9e3779b97f4a7c15;
  bits = (bits ^ bits >> 30U) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ bits >> 27U) * 0x94d049bb133111eb;
  return bits ^ bits >> 31U;
}

Vertex vertex_of(const Simplex &parent, Between place) {
  const Vertex &first = parent.vertices[place.first];
  return place.first == place.second ? first
                                     : Vertex::between(first, parent.vertices[place.second]);
}

Simplex child_of(const Simplex &parent, const Pattern &pattern) {
  const unsigned n = parent.n_vertices;
  Simplex child{n, {}, {}, parent.body, parent.coarse_cell};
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

} // namespace

Vertex Vertex::of_coarse_mesh(unsigned index, const Point &position, unsigned corner) {
  Point unit{};
  if (corner > 0)
    unit[corner - 1] = 1;
  return {scramble(index), position, unit, 0};
}

Vertex Vertex::between(const Vertex &a, const Vertex &b) {
  return {scramble(scramble(std::min(a.key, b.key)) + std::max(a.key, b.key)),
          0.5 * (a.position + b.position), 0.5 * (a.unit + b.unit), std::max(a.level, b.level) + 1};
}

Corners Simplex::corners() const {
  Corners points;
  for (const Vertex &vertex : *this)
    points.push_back(vertex.position);
  return points;
}

void Simplex::split_red(std::vector<Simplex> &parts) const {
  for (unsigned c = 0; c < n_vertices; ++c)
    parts.push_back(child_of(*this, {{{c, 0}, {c, 1}, {c, 2}, {c, 3}}}));
  if (n_vertices == 3)
    parts.push_back(child_of(*this, {{{0, 1}, {1, 2}, {2, 0}}}));
  else
    split_octahedron(*this, parts);
}

std::array<Simplex, 2> Simplex::bisect(Edge edge) const {
  const auto half_without = [&](unsigned corner) {
    Pattern pattern = {{{0, 0}, {1, 1}, {2, 2}, {3, 3}}};
    pattern[corner] = edge;
    return child_of(*this, pattern);
  };
  return {half_without(edge.first), half_without(edge.second)};
}

std::array<Simplex, 2> Simplex::split_green(unsigned a) const {
  const unsigned b = (a + 1) % 3;
  const unsigned c = (a + 2) % 3;
  return {child_of(*this, {{{a, a}, {a, b}, {c, c}}}), child_of(*this, {{{a, b}, {b, b}, {c, c}}})};
}

Simplex::Edge Simplex::longest_edge() const {
  std::tuple<double, Point, Edge> longest{};
  for (unsigned a = 0; a < n_vertices; ++a)
    for (unsigned b = 0; b < a; ++b) {
      const Point &from = vertices[a].position;
      const Point &to = vertices[b].position;
      longest = std::max(longest, {dot(to - from, to - from), from + to, {a, b}});
    }
  return std::get<Edge>(longest);
}

std::uint64_t Simplex::place_of(Edge edge) const {
  std::uint64_t hash = 0;
  for (const double coordinate : vertices[edge.first].position + vertices[edge.second].position) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, &coordinate, sizeof bits);
    hash = scramble(hash + bits);
  }
  return hash;
}

} // namespace faultnet
