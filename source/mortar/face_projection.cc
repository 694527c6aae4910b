#include "mortar/face_projection.h"

#include "base/point_arithmetic.h"

#include <Eigen/Cholesky>
#include <Eigen/Core>

namespace faultnet {
namespace {

using Sample = FaceProjection::Sample;
constexpr int most = FaceElement::max_shapes;
/// These have at most one row or column for each shape function, and live on the stack.
using Shapes = Eigen::Matrix<double, Eigen::Dynamic, 1, 0, most>;
using ShapesByShapes = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, most, most>;
using MonomialsByShapes = Eigen::Matrix<double, 4, Eigen::Dynamic, 0, 4, most>;

Shapes shapes_at(const FaceElement &element, const FaceElement::UnitPoint &point) {
  Shapes values(element.n_shapes());
  element.evaluate(point, values.data());
  return values;
}

/// The linear or bilinear functions of a face, centred on its covered part and scaled to it, so
/// that they stay well conditioned as that vanishes.
class Monomials {
public:
  Monomials(const FaceElement &element, const std::vector<Sample> &samples)
      : count(element.n_corners()) {
    for (unsigned d = 0; d < element.dimension(); ++d) {
      const auto [least, largest] = std::minmax_element(
          samples.begin(), samples.end(),
          [&](const Sample &a, const Sample &b) { return a.on_lower[d] < b.on_lower[d]; });
      centre[d] = (least->on_lower[d] + largest->on_lower[d]) / 2;
      scale[d] = 2 / (largest->on_lower[d] - least->on_lower[d]);
    }
  }

  Eigen::Vector4d operator()(const FaceElement::UnitPoint &point) const {
    const double s = (point[0] - centre[0]) * scale[0];
    const double t = (point[1] - centre[1]) * scale[1];
    return {1, s, t, count == 4 ? s * t : 0};
  }

  /// The rest are zero.
  unsigned count;

private:
  FaceElement::UnitPoint centre{}, scale{};
};

/// The mass matrix of a whole face, over its area.
ShapesByShapes mass_matrix(const FaultSide &side, const FaceCorners &corners) {
  const FaceElement &element = side.element;
  ShapesByShapes mass = ShapesByShapes::Zero(element.n_shapes(), element.n_shapes());
  for (const auto &[point, weight] : element.quadrature) {
    const Shapes shapes = shapes_at(element, point);
    mass.noalias() += weight * side.jacobian(corners, point) * shapes * shapes.transpose();
  }
  return mass / mass.sum();
}

/// What a degree above 1 adds: the projection of the field's difference from its linear fit.
class HigherDegrees {
public:
  HigherDegrees(const FaultSide &side, const FaceCorners &corners, const Monomials &monomials,
                const std::vector<Sample> &samples)
      : weighted(side.element.n_shapes(), samples.size()) {
    const ShapesByShapes mass = mass_matrix(side, corners);
    Shapes squares = Shapes::Zero(mass.rows());
    MonomialsByShapes moments = MonomialsByShapes::Zero(4, mass.rows());
    for (std::size_t q = 0; q < samples.size(); ++q) {
      const Shapes shapes = shapes_at(side.element, samples[q].on_lower);
      weighted.col(q) = samples[q].weight * shapes;
      squares += samples[q].weight * shapes.cwiseAbs2();
      moments.noalias() += monomials(samples[q].on_lower) * weighted.col(q).transpose();
    }
    // A shape function's integral over a part of the face can be negative, and that of its square
    // cannot. So that one says how much of its area is in contact.
    shares = mass.rowwise().sum().cwiseProduct(squares).cwiseQuotient(mass.diagonal());
    shares *= weighted.sum() / shares.sum();
    factorization.compute(mass);
    of_monomials = factorization.solve(moments.transpose()).transpose();
  }

  /// The projections of the upper shape functions, each cut to the samples of one segment.
  ShapesByShapes project(const FaceElement &upper, const std::vector<Sample> &samples,
                         Span segment) const {
    Eigen::MatrixXd shapes(upper.n_shapes(), segment.size());
    for (std::size_t q = 0; q < segment.size(); ++q)
      upper.evaluate(samples[segment.first + q].on_upper, shapes.col(q).data());
    return factorization.solve(weighted.middleCols(segment.first, segment.size()) *
                               shapes.transpose());
  }

  /// Of the face's area, for each shape function.
  Shapes shares;
  /// The projections of the monomials, cut to the covered part.
  MonomialsByShapes of_monomials;

private:
  Eigen::MatrixXd weighted;
  Eigen::LLT<ShapesByShapes> factorization;
};

} // namespace

void FaceProjection::project(const TraceFace &lower, double area, const FaceCorners &displaced,
                             WeakValues &result) const {
  const FaceElement &element = fault.lower.element;
  const FaceElement &upper = fault.upper.element;
  Eigen::Vector4d corner_shares = Eigen::Vector4d::Zero();
  for (const Sample &sample : samples)
    corner_shares +=
        sample.weight * Eigen::Vector4d::Map(element.corner_values(sample.on_lower).data());
  if (!(corner_shares.sum() > least_cover))
    return;

  const Monomials monomials(element, samples);
  Eigen::Matrix4d gram = Eigen::Matrix4d::Zero();
  for (const Sample &sample : samples) {
    const Eigen::Vector4d values = monomials(sample.on_lower);
    gram.noalias() += sample.weight * values * values.transpose();
  }
  for (unsigned k = monomials.count; k < 4; ++k)
    gram(k, k) = gram(0, 0);

  // A column of `duals` takes the field's moments against the monomials to a coefficient.
  MonomialsByShapes duals(4, element.n_shapes());
  for (unsigned i = 0; i < element.n_shapes(); ++i)
    duals.col(i) = monomials(element.unit_points[i]);
  std::optional<HigherDegrees> higher;
  if (element.degree > 1)
    duals -= higher.emplace(fault.lower, displaced, monomials, samples).of_monomials;
  const Eigen::LDLT<Eigen::Matrix4d> fit(gram);
  for (unsigned i = 0; i < element.n_shapes(); ++i)
    duals.col(i) = fit.solve(Eigen::Vector4d(duals.col(i)));
  Shapes areas = area * (higher ? higher->shares : Shapes(corner_shares.head(element.n_corners())));
  for (unsigned i = 0; i < element.n_shapes(); ++i)
    areas[i] *= lower.stretch(i);
  result.add_areas(lower, areas.data());

  for (Span segment{0, 0}; segment.end < samples.size(); segment.first = segment.end) {
    const TraceFace &facing = *samples[segment.first].upper;
    MonomialsByShapes moments = MonomialsByShapes::Zero(4, upper.n_shapes());
    for (; segment.end < samples.size() && samples[segment.end].upper == &facing; ++segment.end) {
      const Sample &sample = samples[segment.end];
      const Eigen::Vector4d weighted = sample.weight * monomials(sample.on_lower);
      const Shapes shapes = shapes_at(upper, sample.on_upper);
      for (unsigned j = 0; j < upper.n_shapes(); ++j)
        moments.col(j) += shapes[j] * weighted;
    }
    ShapesByShapes coefficients = duals.transpose().lazyProduct(moments);
    if (higher)
      coefficients += higher->project(upper, samples, segment);
    for (const TraceFace::Term &i : lower.terms)
      for (const TraceFace::Term &j : facing.terms)
        result.add(i, j.node, areas[i.shape] * coefficients(i.shape, j.shape) * j.weight);
  }
}

} // namespace faultnet
