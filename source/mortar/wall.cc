#include "mortar/wall.h"

#include <limits>

namespace faultnet {
namespace {

/// Stands for the wall among the trace nodes.
constexpr int wall = std::numeric_limits<int>::max();

} // namespace

void integrate_at_wall(const Fault &fault, const std::vector<Point> &points, WeakValues &result) {
  for (const TraceFace &face : fault.lower.faces) {
    FaceElement::Values areas = fault.lower.shape_integrals(face, points);
    for (double &area : areas)
      area /= fault.slip_factor();
    result.add_areas(face, areas.data());
    for (const TraceFace::Term &term : face.terms)
      result.add(term, wall, areas[term.shape]);
  }
}

Rows without_wall(const Fault &fault, const Rows &weights) {
  const double factor = fault.slip_factor();
  Rows result;
  for (int i = 0; i < weights.size(); ++i, result.end_row()) {
    for (int k = weights.starts[i]; k < weights.starts[i + 1]; ++k)
      if (weights.columns[k] != wall)
        result.add(weights.columns[k], factor * weights.values[k]);
    if (factor != 1 && weights.starts[i + 1] > weights.starts[i])
      result.add(static_cast<int>(fault.lower.node_at(i)), 1 - factor);
  }
  return result;
}

} // namespace faultnet
