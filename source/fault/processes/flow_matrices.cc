#include "fault/processes/flow_matrices.h"

#include "base/point_arithmetic.h"

#include <map>

namespace faultnet {
namespace {

/// The shape functions of a face at one point, with their gradients along it.
struct ShapesAtPoint {
  ShapesAtPoint(const FaceElement &element, const BoundaryFace &face,
                const FaceElement::UnitPoint &at) {
    element.evaluate(at, values.data());
    position = position_at(element, face, at);
    // Central differences are exact for the face's map, and good to ten digits for the shapes.
    constexpr double step = 1e-5;
    std::array<Point, 2> tangents = {Point{}, Point{0, 0, 1}};
    std::array<FaceElement::Values, 2> slopes{};
    for (unsigned d = 0; d < element.dimension(); ++d)
      for (const double sign : {-1., 1.}) {
        FaceElement::UnitPoint moved = at;
        moved[d] += sign * step;
        FaceElement::Values there{};
        element.evaluate(moved, there.data());
        tangents[d] = (sign < 0 ? Point{} : tangents[d]) +
                      sign / (2 * step) * position_at(element, face, moved);
        for (unsigned i = 0; i < element.n_shapes(); ++i)
          slopes[d][i] += sign / (2 * step) * there[i];
      }
    const Point normal = cross(tangents[0], tangents[1]);
    measure = norm(normal) / (element.n_corners() == 3 ? 2 : 1);
    for (unsigned i = 0; i < element.n_shapes(); ++i)
      gradients[i] = 1 / dot(normal, normal) *
                     cross(slopes[0][i] * tangents[1] - slopes[1][i] * tangents[0], normal);
  }

  static Point position_at(const FaceElement &element, const BoundaryFace &face,
                           const FaceElement::UnitPoint &at) {
    Point sum{};
    for (unsigned v = 0; v < element.n_corners(); ++v)
      sum = sum + element.corner_values(at)[v] * (face.points[element.corners[v]] - face.points[0]);
    return sum;
  }

  FaceElement::Values values{};
  std::array<Point, FaceElement::max_shapes> gradients{};
  /// From the face's first point.
  Point position;
  /// That of the face, were it all as it is here.
  double measure;
};

} // namespace

FlowMatrices::FlowMatrices(const FaultNetwork &network, const std::vector<WholeSide> &sides,
                           const std::vector<const FluidDiffusion *> &fluids) {
  const FaultSide &last = network.faults.back().lower;
  unknown_of.assign(last.first_global_node + last.n_global_nodes, -1);
  shares.resize(unknown_of.size());
  number_unknowns(sides, fluids);
  std::vector<Eigen::Triplet<double>> entries;
  for (std::size_t f = 0; f < fluids.size(); ++f)
    for (std::size_t k = 0; fluids[f] != nullptr && k < sides[f].faces.size(); ++k)
      add_face(sides[f], sides[f].faces[k], *fluids[f], entries);
  const auto n = static_cast<Eigen::Index>(points.size());
  conductance.resize(n, n);
  conductance.setFromTriplets(entries.begin(), entries.end());
  storage = Eigen::VectorXd::Zero(n);
  for (std::size_t node = 0; node < shares.size(); ++node)
    if (unknown_of[node] >= 0)
      storage[unknown_of[node]] += shares[node];
  for (std::size_t node = 0; node < shares.size(); ++node)
    if (unknown_of[node] >= 0)
      shares[node] /= storage[unknown_of[node]];
}

// Faults that were meshed apart may also touch, so it is the place that counts.
void FlowMatrices::number_unknowns(const std::vector<WholeSide> &sides,
                                   const std::vector<const FluidDiffusion *> &fluids) {
  Box box;
  for (std::size_t f = 0; f < fluids.size(); ++f)
    for (const NodeRecord &node : sides[f].nodes)
      box.include(node.position);
  // An odd grid, so that no round number falls between two of its points.
  const double grid = 1e-9 * M_SQRT2 * box.diagonal();
  std::map<std::array<long long, 3>, int> known;
  for (std::size_t f = 0; f < fluids.size(); ++f)
    for (std::size_t k = 0; fluids[f] != nullptr && k < sides[f].nodes.size(); ++k) {
      const NodeRecord &node = sides[f].nodes[k];
      const Point at = 1 / grid * (node.position - box.lower);
      const auto [entry, is_new] = known.emplace(
          std::array{std::llround(at[0]), std::llround(at[1]), std::llround(at[2])}, points.size());
      if (is_new)
        points.push_back(node.position);
      unknown_of[node.global] = entry->second;
    }
}

void FlowMatrices::add_face(const WholeSide &side, const BoundaryFace &face,
                            const FluidDiffusion &fluid,
                            std::vector<Eigen::Triplet<double>> &entries) {
  const unsigned n = side.element.n_shapes();
  Eigen::MatrixXd local = Eigen::MatrixXd::Zero(n, n);
  for (const auto &[point, weight] : side.element.quadrature) {
    const ShapesAtPoint shapes(side.element, face, point);
    const Point position = face.points[0] + shapes.position;
    const double stored = weight * shapes.measure * fluid.storage(position);
    const double conducted = weight * shapes.measure * fluid.transmissivity(position);
    for (const BoundaryFace::Term &term : face.terms)
      shares[side.first_global_node + term.node] +=
          stored * term.weight * shapes.values[term.shape];
    for (unsigned i = 0; i < n; ++i)
      for (unsigned j = 0; j < n; ++j)
        local(i, j) += conducted * dot(shapes.gradients[i], shapes.gradients[j]);
  }
  // A uniform pressure must make no flow, to the last digit.
  local.diagonal() -= local.rowwise().sum().eval();
  for (const BoundaryFace::Term &row : face.terms)
    for (const BoundaryFace::Term &column : face.terms)
      entries.emplace_back(unknown_of[side.first_global_node + row.node],
                           unknown_of[side.first_global_node + column.node],
                           row.weight * column.weight * local(row.shape, column.shape));
}

} // namespace faultnet
