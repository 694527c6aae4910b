#include "bulk/face_element.h"

#include <deal.II/base/quadrature_lib.h>

namespace faultnet {

namespace {

template <int dim>
FaceElement::Quadrature convert(const dealii::Quadrature<dim> &rule, double measure) {
  FaceElement::Quadrature quadrature;
  for (unsigned q = 0; q < rule.size(); ++q)
    quadrature.push_back(
        {{rule.point(q)[0], dim == 2 ? rule.point(q)[dim - 1] : 0}, rule.weight(q) / measure});
  return quadrature;
}

} // namespace

FaceElement::FaceElement(unsigned n_corners, unsigned degree) : degree(degree) {
  Assert(n_corners >= 2 && n_corners <= 4 && degree >= 1 && degree <= (n_corners == 3 ? 2 : 4),
         dealii::ExcMessage("The bodies have no such element."));
  const dealii::QGaussLobatto<1> rule(degree + 1);
  for (unsigned i = 0; i <= degree; ++i) {
    abscissae.push_back(rule.point(i)[0]);
    normalizations.push_back(1);
    for (unsigned k = 0; k <= degree; ++k)
      normalizations[i] /= k == i ? 1 : rule.point(i)[0] - rule.point(k)[0];
  }
  for (unsigned j = 0; j <= (n_corners == 2 ? 0 : degree); ++j)
    for (unsigned i = 0; i <= degree - (n_corners == 3 ? j : 0); ++i) {
      if ((i == 0 || i == degree) && (j == 0 || j == degree))
        corners.push_back(unit_points.size());
      unit_points.push_back({abscissae[i], abscissae[j]});
      means.push_back(n_corners == 3 ? 2. / ((degree + 1) * (degree + 2))
                                     : rule.weight(i) * (n_corners == 4 ? rule.weight(j) : 1));
    }
  quadrature = n_corners == 2   ? convert(dealii::QGauss<1>(degree + 1), 1)
               : n_corners == 3 ? convert(dealii::QWitherdenVincentSimplex<2>(degree + 1), 0.5)
                                : convert(dealii::QGauss<2>(degree + 1), 1);
  add_facets();
}

void FaceElement::add_facets() {
  if (n_corners() == 2) {
    for (unsigned i = 0; i < degree; ++i)
      facets.push_back({i, i + 1});
    return;
  }
  for (unsigned j = 0, first = 0; j < degree; ++j) {
    const unsigned n_in_row = degree + 1 - (n_corners() == 3 ? j : 0);
    for (unsigned i = first; i + 1 < first + n_in_row; ++i) {
      facets.push_back({i, i + 1, i + n_in_row});
      if (n_corners() == 4 || i + 2 < first + n_in_row)
        facets.push_back({i + n_in_row, i + 1, i + n_in_row + 1});
    }
    first += n_in_row;
  }
}

void FaceElement::evaluate(const UnitPoint &point, double *values) const {
  if (degree == 1) {
    std::copy_n(corner_values(point).begin(), n_corners(), values);
  } else if (n_corners() == 3) {
    const auto [a, b, c, unused] = corner_values(point);
    std::copy_n(std::array{a * a, 2 * a * b, b * b, 2 * a * c, 2 * b * c, c * c}.begin(), 6,
                values);
  } else {
    std::array<std::array<double, 5>, 2> factors{};
    for (unsigned d = 0; d < dimension(); ++d)
      for (unsigned i = 0; i <= degree; ++i) {
        factors[d][i] = normalizations[i];
        for (unsigned k = 0; k <= degree; ++k)
          factors[d][i] *= k == i ? 1 : point[d] - abscissae[k];
      }
    for (unsigned j = 0; j <= (dimension() == 2 ? degree : 0); ++j)
      for (unsigned i = 0; i <= degree; ++i)
        *values++ = factors[0][i] * (dimension() == 2 ? factors[1][j] : 1);
  }
}

} // namespace faultnet
