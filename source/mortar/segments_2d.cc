#include "mortar/segments.h"

#include "base/point_arithmetic.h"
#include "mortar/face_projection.h"
#include <utility>

namespace faultnet {
namespace {

/// Where a segment starts and ends on its two faces, from 0 to 1.
struct Segment {
  double length() const { return lower[1] - lower[0]; }
  double middle() const { return (lower[0] + lower[1]) / 2; }

  std::array<double, 2> lower, upper;
  const TraceFace *facing;
};

double wedge(const Point &a, const Point &b) {
  return a[0] * b[1] - a[1] * b[0];
}

void find_segments(const DisplacedFault &geometry, std::size_t face,
                   std::vector<Segment> &segments) {
  const std::vector<TraceFace::Term> &terms = geometry.fault.lower.faces[face].terms;
  const std::array nodes = {terms.front().node, terms.back().node};
  // How far a point is ahead of the normals at the face's start and end.
  const auto leads = [&](unsigned other) {
    const auto lead = [&](unsigned node) {
      return wedge(geometry.positions[other] - geometry.positions[node], geometry.normals[node]);
    };
    return std::array{lead(nodes[0]), lead(nodes[1])};
  };
  // The lead is a parabola over the face, and zero where the normal points at the point.
  const double square = wedge(geometry.positions[nodes[0]] - geometry.positions[nodes[1]],
                              geometry.normals[nodes[1]] - geometry.normals[nodes[0]]);
  const auto place = [&](const std::array<double, 2> &lead) {
    const double linear = lead[1] - lead[0] - square;
    return 2 * lead[0] / (std::sqrt(linear * linear - 4 * square * lead[0]) - linear);
  };
  segments.clear();
  for (int k = geometry.candidates.starts[face]; k < geometry.candidates.starts[face + 1]; ++k) {
    const TraceFace &facing = geometry.fault.upper.faces[geometry.candidates.columns[k]];
    const auto start = leads(facing.terms.front().node);
    const auto end = leads(facing.terms.back().node);
    if (!(end[0] > 0 && start[1] < 0 && end[0] > start[0] && end[1] > start[1]))
      continue;
    const bool starts_inside = start[0] > 0;
    const bool ends_inside = end[1] < 0;
    Segment &segment = segments.emplace_back();
    segment.lower = {starts_inside ? place(start) : 0, ends_inside ? place(end) : 1};
    segment.upper = {starts_inside ? 0 : start[0] / (start[0] - end[0]),
                     ends_inside ? 1 : start[1] / (start[1] - end[1])};
    segment.facing = &facing;
    if (!(segment.length() > 0))
      segments.pop_back();
  }
}

/// FaceProjection in closed form, for degree 1. Small models with large sliding do this in every
/// step, which takes less time than their quadrature would.
void project_linearly(const TraceFace &lower, double length, const std::vector<Segment> &segments,
                      WeakValues &result) {
  double cover = 0;
  double middle = 0;
  for (const Segment &segment : segments) {
    cover += segment.length();
    middle += segment.length() * segment.middle();
  }
  if (!(cover > least_cover))
    return;
  middle /= cover;
  double inertia = 0;
  for (const Segment &segment : segments) {
    const double offset = segment.middle() - middle;
    inertia += segment.length() * (offset * offset + segment.length() * segment.length() / 12);
  }
  const double to_slope = cover / inertia;
  const auto add = [&](unsigned upper_node, double integral, double moment) {
    const double slope = to_slope * moment;
    result.add(lower.terms[0], upper_node, length * (1 - middle) * (integral - middle * slope));
    result.add(lower.terms[1], upper_node, length * middle * (integral + (1 - middle) * slope));
  };
  // Neighbouring segments share a node, whose integrals are added together.
  unsigned node = segments[0].facing->terms[0].node;
  std::array<double, 2> sums{};
  for (const Segment &segment : segments) {
    const double size = segment.length();
    const double offset = segment.middle() - middle;
    // Of the shape function of the upper face's end.
    const double integral = size * (segment.upper[0] + segment.upper[1]) / 2;
    const double moment =
        integral * offset + size * size * (segment.upper[1] - segment.upper[0]) / 12;
    if (segment.facing->terms[0].node != node)
      add(node, std::exchange(sums[0], 0), std::exchange(sums[1], 0));
    add(segment.facing->terms[0].node, sums[0] + size - integral, sums[1] + size * offset - moment);
    node = segment.facing->terms[1].node;
    sums = {integral, moment};
  }
  add(node, sums[0], sums[1]);
}

} // namespace

void integrate_in_2d(const DisplacedFault &geometry, WeakValues &result) {
  const FaultSide &side = geometry.fault.lower;
  FaceProjection projection(geometry.fault);
  std::vector<Segment> segments;
  for (std::size_t f = 0; f < side.faces.size(); ++f) {
    const TraceFace &face = side.faces[f];
    find_segments(geometry, f, segments);
    const double length =
        norm(geometry.points[face.terms.back().node] - geometry.points[face.terms.front().node]);
    if (side.element.degree == 1) {
      project_linearly(face, length, segments, result);
      continue;
    }
    projection.samples.clear();
    for (const auto &[lower, upper, facing] : segments)
      for (const auto &[point, weight] : side.element.quadrature)
        projection.samples.push_back({{lower[0] + point[0] * (lower[1] - lower[0]), 0},
                                      {upper[0] + point[0] * (upper[1] - upper[0]), 0},
                                      weight * (lower[1] - lower[0]),
                                      facing});
    projection.project(face, length, side.corners_of(face, geometry.positions), result);
  }
}

} // namespace faultnet
