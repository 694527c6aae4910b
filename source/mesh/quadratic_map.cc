#include "mesh/quadratic_map.h"

#include "base/point_arithmetic.h"

#include <algorithm>
#include <limits>

namespace faultnet {

void Middles::add(Corners corners, const Point &middle) {
  std::sort(corners.begin(), corners.end());
  // Mesh files round their coordinates, some to single precision.
  if (norm(middle - centre(corners)) > 1e-6 * diameter(corners))
    points.emplace(std::move(corners), middle);
}

const Point *Middles::find(Corners corners) const {
  std::sort(corners.begin(), corners.end());
  const auto found = points.find(corners);
  return found == points.end() ? nullptr : &found->second;
}

void Middles::remove_within(const Corners &cell) {
  const Corners corners = sorted(cell);
  for (const Point &first : corners)
    for (auto entry = points.lower_bound({first});
         entry != points.end() && entry->first[0] == first;)
      entry =
          std::includes(corners.begin(), corners.end(), entry->first.begin(), entry->first.end())
              ? points.erase(entry)
              : std::next(entry);
}

// Each bulge adds what the ones on its rim leave to be done. So a face or cell without a middle of
// its own blends those of its edges.
QuadraticMap::QuadraticMap(Corners corners, unsigned dimension, const Middles &middles)
    : corners(std::move(corners)), dimension(dimension) {
  if (middles.empty())
    return;
  for (const Point &node : nodes()) {
    Corners around;
    for (unsigned v = 0; v < this->corners.size(); ++v)
      if (corner_weight(v, node) > 0)
        around.push_back(this->corners[v]);
    if (const Point *middle = middles.find(around))
      bulges.push_back({node, *middle - position(node)});
  }
}

std::vector<Point> QuadraticMap::nodes() const {
  std::vector<Point> all;
  for (const double z : {0., 0.5, 1.})
    for (const double y : {0., 0.5, 1.})
      for (const double x : {0., 0.5, 1.})
        if ((dimension > 1 || y == 0) && (dimension > 2 || z == 0) &&
            (!is_simplex() || x + y + z <= 1))
          all.push_back({x, y, z});
  std::stable_sort(all.begin(), all.end(), [](const Point &a, const Point &b) {
    return std::count(a.begin(), a.end(), 0.5) < std::count(b.begin(), b.end(), 0.5);
  });
  return all;
}

double QuadraticMap::corner_weight(unsigned corner, const Point &unit) const {
  if (is_simplex())
    return corner == 0 ? 1 - unit[0] - unit[1] - unit[2] : unit[corner - 1];
  double weight = 1;
  for (unsigned d = 0; d < dimension; ++d)
    weight *= (corner >> d & 1U) != 0 ? unit[d] : 1 - unit[d];
  return weight;
}

double QuadraticMap::bulge_weight(const Point &middle, const Point &unit) const {
  double weight = 1;
  if (is_simplex())
    for (unsigned v = 0; v < corners.size(); ++v)
      weight *= corner_weight(v, middle) > 0 ? 2 * corner_weight(v, unit) : 1;
  else
    for (unsigned d = 0; d < dimension; ++d)
      weight *= middle[d] == 0.5 ? 4 * unit[d] * (1 - unit[d])
                : middle[d] == 1 ? unit[d]
                                 : 1 - unit[d];
  return weight;
}

Point QuadraticMap::position(const Point &unit) const {
  Point sum{};
  for (unsigned v = 0; v < corners.size(); ++v)
    sum = sum + corner_weight(v, unit) * corners[v];
  return sum + offset(unit);
}

Point QuadraticMap::offset(const Point &unit) const {
  std::vector<Point> terms;
  terms.reserve(bulges.size());
  for (const auto &[middle, height] : bulges)
    terms.push_back(bulge_weight(middle, unit) * height);
  // Neighbours have the same terms in another order.
  std::sort(terms.begin(), terms.end());
  Point sum{};
  for (const Point &term : terms)
    sum = sum + term;
  return sum;
}

double QuadraticMap::smallest_jacobian() const {
  double smallest = std::numeric_limits<double>::infinity();
  for (const Point &node : nodes()) {
    std::array<Point, 3> tangents = {Point{}, Point{}, Point{0, 0, 1}};
    // A central difference is exact for a parabola.
    for (unsigned d = 0; d < dimension; ++d) {
      Point step{};
      step[d] = 0.5;
      tangents[d] = position(node + step) - position(node - step);
    }
    smallest = std::min(smallest, dot(cross(tangents[0], tangents[1]), tangents[2]));
  }
  return smallest;
}

std::vector<Corners> QuadraticMap::facets() const {
  if (!is_curved())
    return simplices_of(corners, dimension);
  const unsigned n = dimension == 1 ? 16 : 4;
  const auto at = [&](unsigned i, unsigned j) { return position({1. * i / n, 1. * j / n, 0}); };
  std::vector<Corners> all;
  for (unsigned i = 0; i < n; ++i) {
    if (dimension == 1)
      all.push_back({at(i, 0), at(i + 1, 0)});
    for (unsigned j = 0; dimension == 2 && j < (is_simplex() ? n - i : n); ++j) {
      all.push_back({at(i, j), at(i + 1, j), at(i, j + 1)});
      if (!is_simplex() || i + j + 1 < n)
        all.push_back({at(i + 1, j), at(i + 1, j + 1), at(i, j + 1)});
    }
  }
  return all;
}

} // namespace faultnet
