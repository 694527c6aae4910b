#include "mortar/cross_points.h"

#include "base/point_arithmetic.h"

#include <Eigen/Core>
#include <Eigen/QR>

#include <limits>
#include <map>

namespace faultnet {
namespace {

/// As contact is lost, the amendment fades. It is gone once a node lacks this share of its area.
constexpr double tolerated_loss = 0.1;

/// The point of a face that is nearest to `target`, by the method of Gauss and Newton, and how far
/// it is.
std::pair<FaceElement::UnitPoint, double>
nearest_on_face(const FaceElement &element, const FaceCorners &corners, const Point &target) {
  const auto position = [&](const FaceElement::UnitPoint &at) {
    Point sum{};
    for (unsigned v = 0; v < element.n_corners(); ++v)
      sum = sum + element.corner_values(at)[v] * corners[v];
    return sum;
  };
  FaceElement::UnitPoint at{};
  for (unsigned iteration = 0; iteration < (element.n_corners() == 4 ? 8 : 1); ++iteration) {
    const Point here = position(at);
    const Point first = position({at[0] + 1, at[1]}) - here;
    const Point second =
        element.dimension() == 2 ? position({at[0], at[1] + 1}) - here : Point{0, 0, 1};
    const Point normal = cross(first, second);
    at[0] += dot(cross(target - here, second), normal) / dot(normal, normal);
    at[1] += dot(cross(first, target - here), normal) / dot(normal, normal);
    at = {std::clamp(at[0], 0., 1.), std::clamp(at[1], 0., 1.)};
  }
  if (const double sum = at[0] + at[1]; element.n_corners() == 3 && sum > 1)
    at = {at[0] / sum, at[1] / sum};
  return {at, norm(position(at) - target)};
}

/// The weights of the upper side's value at the point that faces a node of a lower face.
Rows facing_value(const DisplacedFault &geometry, std::size_t face, unsigned node) {
  const FaultSide &upper = geometry.fault.upper;
  Rows row;
  double least = std::numeric_limits<double>::infinity();
  for (int k = geometry.candidates.starts[face]; k < geometry.candidates.starts[face + 1]; ++k) {
    const TraceFace &facing = upper.faces[geometry.candidates.columns[k]];
    const auto [at, distance] = nearest_on_face(
        upper.element, upper.corners_of(facing, geometry.positions), geometry.positions[node]);
    if (!(distance < least))
      continue;
    least = distance;
    FaceElement::Values shapes{};
    upper.element.evaluate(at, shapes.data());
    row.clear();
    for (const TraceFace::Term &term : facing.terms)
      row.add(static_cast<int>(term.node), term.weight * shapes[term.shape]);
  }
  row.end_row();
  return row;
}

} // namespace

CrossPoints::CrossPoints(const FaultSide &side, const std::vector<Point> &points,
                         const std::vector<char> &is_on_boundary, const Vector &areas) {
  if (side.element.degree == 1)
    return;
  std::map<unsigned, std::size_t> places_in_list;
  const auto node_of = [&](const TraceFace::Term &term) {
    return Node{term.node, term.place, areas[term.node]};
  };
  for (std::size_t f = 0; f < side.faces.size(); ++f)
    for (const TraceFace::Term &term : side.faces[f].terms) {
      if (term.hangs || is_on_boundary[term.node] == 0)
        continue;
      const auto [place, is_new] = places_in_list.emplace(term.node, list.size());
      if (is_new)
        list.push_back({node_of(term), f, {}, {}});
      std::vector<Node> &neighbours = list[place->second].neighbours;
      for (const TraceFace::Term &other : side.faces[f].terms)
        if (is_on_boundary[other.node] == 0 &&
            std::none_of(neighbours.begin(), neighbours.end(),
                         [&](const Node &known) { return known.node == other.node; }))
          neighbours.push_back(node_of(other));
    }
  list.erase(std::remove_if(list.begin(), list.end(),
                            [](const CrossPoint &point) { return point.neighbours.empty(); }),
             list.end());
  for (CrossPoint &point : list)
    point.shares = find_shares(point, side, points);
}

// The weights that extrapolate a least-squares polynomial through the neighbours. Its degree is one
// below the element's, or as high as they determine.
Vector CrossPoints::find_shares(const CrossPoint &point, const FaultSide &side,
                                const std::vector<Point> &points) {
  const FaceCorners corners = side.corners_of(side.faces[point.face], points);
  const Point along = corners[1] - corners[0];
  const Point across = cross(unit(side.area_vector(corners)), along);
  const auto n = static_cast<Eigen::Index>(point.neighbours.size());
  for (int degree = static_cast<int>(side.element.degree) - 1;; --degree) {
    Eigen::MatrixXd monomials(
        side.element.dimension() == 1 ? degree + 1 : (degree + 1) * (degree + 2) / 2, n);
    Eigen::VectorXd roots(n);
    for (Eigen::Index i = 0; i < n; ++i) {
      const Point offset =
          1 / dot(along, along) * (points[point.neighbours[i].node] - points[point.centre.node]);
      roots[i] = std::sqrt(point.neighbours[i].area / point.centre.area);
      for (int row = 0, k = 0; row < monomials.rows(); ++k)
        for (int j = 0; j + k <= degree; ++j)
          monomials(row++, i) =
              roots[i] * std::pow(dot(offset, along), j) * std::pow(dot(offset, across), k);
    }
    Eigen::CompleteOrthogonalDecomposition<Eigen::MatrixXd> fit;
    // Nodes that nearly fail to determine a polynomial would get huge shares.
    fit.setThreshold(1e-3).compute(monomials.rowwise().normalized());
    if (fit.rank() < monomials.rows())
      continue;
    const Eigen::VectorXd shares = roots.cwiseProduct(
        fit.solve(Eigen::VectorXd::Unit(monomials.rows(), 0) / monomials.row(0).norm()));
    return {shares.begin(), shares.end()};
  }
}

void CrossPoints::amend(const DisplacedFault &geometry, WeakValues &values) const {
  if (list.empty())
    return;
  Vector areas;
  const Rows weights = values.so_far(geometry.fault.lower, areas);
  for (const auto &[centre, face, neighbours, shares] : list) {
    double cover = areas[centre.place] / centre.area;
    for (const Node &other : neighbours)
      cover = std::min(cover, areas[other.place] / other.area);
    const double strength = std::min(1 - (1 - cover) / tolerated_loss, 1.) * areas[centre.place];
    if (!(strength > 0))
      continue;
    Rows excess;
    excess.append(weights, static_cast<int>(centre.place));
    excess.append(facing_value(geometry, face, centre.node), 0, -1);
    excess.end_row();
    values.add(centre.place, -strength, excess, 0);
    for (std::size_t i = 0; i < neighbours.size(); ++i)
      values.add(neighbours[i].place, strength * shares[i], excess, 0);
  }
}

} // namespace faultnet
