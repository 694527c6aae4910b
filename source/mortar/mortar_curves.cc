#include "base/point_arithmetic.h"
#include "mortar/mortar_integrals.h"

#include <algorithm>
#include <boost/math/special_functions/legendre.hpp>

namespace faultnet {
namespace {

/// Less of a face than this counts as uncovered.
constexpr double least_cover = 1e-7;

/// The lower side of a fault, measured by arc length.
class Curve {
public:
  Curve(const TraceSide &side, const MortarGeometry &geometry)
      : geometry(geometry), first(side.first_node), degree(side.nodes_per_face - 1),
        arc(side.n_faces() + 1) {
    for (std::size_t v = 1; v < arc.size(); ++v)
      arc[v] = arc[v - 1] + norm(vertex(v) - vertex(v - 1));
  }

  /// The arc length of the place whose interpolated normal points at `point`. Beyond the ends the
  /// curve goes straight on. The search starts where the last one ended.
  double project(const Point &point) {
    while (face > 0 && lead(face, point) < 0)
      --face;
    while (face + 2 < arc.size() && lead(face + 1, point) > 0)
      ++face;
    const double at_start = lead(face, point);
    const double at_end = lead(face + 1, point);
    if (at_start <= 0)
      return arc[face] + at_start;
    if (at_end >= 0)
      return arc[face + 1] + at_end;
    // The lead is a parabola over the face.
    const double square =
        cross(vertex(face) - vertex(face + 1), normal(face + 1) - normal(face))[2];
    const double linear = at_end - at_start - square;
    const double part =
        2 * at_start / (std::sqrt(linear * linear - 4 * square * at_start) - linear);
    return arc[face] + part * (arc[face + 1] - arc[face]);
  }

  const MortarGeometry &geometry;
  unsigned first;
  unsigned degree;
  Vector arc;

private:
  const Point &vertex(std::size_t v) const { return geometry.positions[first + v * degree]; }
  const Point &normal(std::size_t v) const { return geometry.normals[first + v * degree]; }

  /// How far `point` is ahead of the normal at vertex v.
  double lead(std::size_t v, const Point &point) const {
    return cross(point - vertex(v), normal(v))[2];
  }

  std::size_t face = 0;
};

/// One lower face and the upper vertices, by their places on it: 0 at its start, 1 at its end.
struct Overlap {
  unsigned first_node;
  double length;
  double start;
  double inverse_span;
  const Vector &upper_arc;
  unsigned first_upper_node;
  /// The upper faces from `first_face` to before `end_face` overlap the lower one.
  std::size_t first_face;
  std::size_t end_face;

  double place(std::size_t upper_vertex) const {
    return (upper_arc[upper_vertex] - start) * inverse_span;
  }
};

/// The weak value of the upper side is its linear fit on the covered part, read off at the nodes.
/// Fitting in that part's own coordinates stays well conditioned as it vanishes.
void integrate_linear(const Overlap &face, double from, double to,
                      std::vector<MortarEntry> &entries) {
  const double cover = to - from;
  const double middle = (from + to) / 2;
  const std::array<double, 2> areas = {face.length * cover * (1 - middle),
                                       face.length * cover * middle};
  const double to_slope = 12 / (cover * cover);
  std::array<double, 2> carried = {0, 0};
  const auto emit = [&](std::size_t upper_vertex, double mean, double moment) {
    const auto column = static_cast<unsigned>(face.first_upper_node + upper_vertex);
    entries.push_back({face.first_node, column, areas[0] * (mean - middle * to_slope * moment)});
    entries.push_back(
        {face.first_node + 1, column, areas[1] * (mean + (1 - middle) * to_slope * moment)});
  };
  for (std::size_t m = face.first_face; m < face.end_face; ++m) {
    const double left = face.place(m);
    const double right = face.place(m + 1);
    const double a = std::max(left, from);
    const double b = std::min(right, to);
    const double share = (b - a) / cover;
    const double offset = (a + b) / 2 - middle;
    const double rise = right > left ? 1 / (right - left) : 0;
    const double mean = share * ((a + b) / 2 - left) * rise;
    const double moment = mean * offset + share * (b - a) * (b - a) / 12 * rise;
    emit(m, carried[0] + share - mean, carried[1] + share * offset - moment);
    carried = {mean, moment};
  }
  emit(face.end_face, carried[0], carried[1]);
}

/// At a higher degree, a shape function's integral over part of a face can be negative. So the
/// upper side is continued with its end values, and each node's area is cut to the covered part.
void integrate_polynomial(const Overlap &face, unsigned degree, double from, double to,
                          std::vector<MortarEntry> &entries) {
  const LobattoRule &nodes = LobattoRule::with(degree + 1);
  const LobattoRule &rule = LobattoRule::with(degree + 2);
  std::array<double, 5> areas{};
  double reached = 0;
  for (unsigned i = 0; i <= degree; reached += nodes.weights[i++])
    areas[i] = face.length *
               std::max(0., std::min(reached + nodes.weights[i], to) - std::max(reached, from));

  const auto add_piece = [&](double a, double b, std::size_t m) {
    const double left = face.place(m);
    const double right = face.place(m + 1);
    std::array<std::array<double, 5>, 5> sums{};
    for (std::size_t q = 0; q < rule.points.size(); ++q) {
      const double x = a + (b - a) * rule.points[q];
      const double on_upper = std::clamp((x - left) / (right - left), 0., 1.);
      for (unsigned i = 0; i <= degree; ++i) {
        double dual = 0;
        for (int k = 0; k <= static_cast<int>(degree); ++k)
          dual += (2 * k + 1) * boost::math::legendre_p(k, 2 * nodes.points[i] - 1) *
                  boost::math::legendre_p(k, std::clamp(2 * x - 1, -1., 1.));
        for (unsigned j = 0; j <= degree; ++j)
          sums[i][j] += (b - a) * rule.weights[q] * dual * nodes.shape(j, on_upper);
      }
    }
    for (unsigned i = 0; i <= degree; ++i)
      for (unsigned j = 0; j <= degree && areas[i] > 0 && b > a; ++j)
        entries.push_back({face.first_node + i,
                           static_cast<unsigned>(face.first_upper_node + m * degree + j),
                           areas[i] * sums[i][j]});
  };
  add_piece(0, from, face.first_face);
  for (std::size_t m = face.first_face; m < face.end_face; ++m)
    add_piece(std::max(face.place(m), from), std::min(face.place(m + 1), to), m);
  add_piece(to, 1, face.end_face - 1);
}

} // namespace

const LobattoRule &LobattoRule::with(unsigned n_points) {
  static const std::vector<LobattoRule> rules = [] {
    const std::vector<Vector> halves = {{1},
                                        {1, 0},
                                        {1, std::sqrt(1. / 5)},
                                        {1, std::sqrt(3. / 7), 0},
                                        {1, std::sqrt(1. / 3 + 2 * std::sqrt(7.) / 21),
                                         std::sqrt(1. / 3 - 2 * std::sqrt(7.) / 21)}};
    std::vector<LobattoRule> result;
    for (int n = 2; n <= 6; ++n) {
      LobattoRule &rule = result.emplace_back();
      for (int i = 0; i < n; ++i) {
        const double x = 2 * i < n ? -halves[n - 2][i] : halves[n - 2][n - 1 - i];
        rule.points.push_back((1 + x) / 2);
        rule.weights.push_back(1 / (n * (n - 1) * std::pow(boost::math::legendre_p(n - 1, x), 2)));
      }
    }
    return result;
  }();
  return rules[n_points - 2];
}

double LobattoRule::shape(unsigned i, double x) const {
  double value = 1;
  for (unsigned k = 0; k < points.size(); ++k)
    if (k != i)
      value *= (x - points[k]) / (points[i] - points[k]);
  return value;
}

void integrate_curves(const FaultTraces &fault, const MortarGeometry &geometry,
                      std::vector<MortarEntry> &entries) {
  Curve lower(fault.lower, geometry);
  const unsigned degree = lower.degree;
  Vector upper(fault.upper.n_faces() + 1);
  for (std::size_t v = 0; v < upper.size(); ++v)
    upper[v] = std::max(lower.project(geometry.positions[fault.upper.first_node + v * degree]),
                        v > 0 ? upper[v - 1] : -std::numeric_limits<double>::infinity());

  std::size_t first_face = 0;
  for (std::size_t f = 0; f < fault.lower.n_faces(); ++f) {
    const unsigned first_node = fault.lower.face(f)[0];
    const std::vector<Point> &reference = geometry.traces.points;
    Overlap face{first_node,
                 norm(reference[first_node + degree] - reference[first_node]),
                 lower.arc[f],
                 1 / (lower.arc[f + 1] - lower.arc[f]),
                 upper,
                 fault.upper.first_node,
                 0,
                 0};
    const double from = std::max(face.place(0), 0.);
    const double to = std::min(face.place(upper.size() - 1), 1.);
    if (!(to - from > least_cover))
      continue;
    while (face.place(first_face + 1) <= from)
      ++first_face;
    face.first_face = first_face;
    face.end_face = first_face + 1;
    while (face.place(face.end_face) < to)
      ++face.end_face;
    if (degree == 1)
      integrate_linear(face, from, to, entries);
    else
      integrate_polynomial(face, degree, from, to, entries);
  }
}

} // namespace faultnet
