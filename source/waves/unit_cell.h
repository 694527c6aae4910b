#pragma once

#include "bulk/cell_rules.h"
#include "waves/cell_batch.h"

#include <deal.II/base/polynomial.h>

#include <numeric>

namespace faultnet {

/// Adds to a matrix the one that has this multiple of a vector's product with itself.
inline void add_outer_product(double factor, const Vector &vector, Vector &matrix) {
  matrix.resize(vector.size() * vector.size());
  for (std::size_t k = 0; k < matrix.size(); ++k)
    matrix[k] += factor * vector[k / vector.size()] * vector[k % vector.size()];
}

/// The tables of a hypercube with Gauss-Lobatto nodes.
template <int dim>
UnitCell unit_hypercube(const dealii::FiniteElement<dim> &fe, unsigned n_components) {
  UnitCell cell{dim,  n_components,         fe.degree,
                true, fe.n_dofs_per_cell(), wave_quadrature(fe).get_weights()};
  const dealii::QGaussLobatto<1> line(fe.degree + 1);
  const auto polynomials = dealii::Polynomials::generate_complete_Lagrange_basis(line.get_points());
  std::vector<double> value_and_slope(2);
  for (const dealii::Point<1> &point : line.get_points())
    for (const auto &polynomial : polynomials) {
      polynomial.value(point[0], value_and_slope);
      cell.derivatives.push_back(value_and_slope[1]);
    }
  if (fe.degree == 1)
    return cell;

  // Each Legendre polynomial is orthogonal to all that the lower degrees can represent.
  const auto legendre_part = [&](unsigned degree) {
    const dealii::Polynomials::Legendre polynomial(degree);
    Vector weights;
    double square = 0;
    for (unsigned i = 0; i < line.size(); ++i) {
      weights.push_back(line.weight(i) * polynomial.value(line.point(i)[0]));
      square += weights.back() * polynomial.value(line.point(i)[0]);
    }
    for (double &weight : weights)
      weight /= std::sqrt(square);
    return weights;
  };
  cell.shortest_wave = legendre_part(fe.degree);
  add_outer_product(1, cell.shortest_wave, cell.shortest_waves);

  // A spectral viscosity, on the highest parts of the slope. In a line of cells that double in
  // size, these viscous times, per time between nodes, send back the least.
  constexpr std::array viscosities = {0.5, 0.3, 0.1};
  for (unsigned k = 0; k < viscosities.size() && k < fe.degree; ++k) {
    const Vector part = legendre_part(fe.degree - 1 - k);
    Vector of_slope(line.size());
    for (std::size_t j = 0; j < cell.derivatives.size(); ++j)
      of_slope[j % line.size()] += part[j / line.size()] * cell.derivatives[j];
    add_outer_product(viscosities[k] / fe.degree / fe.degree, of_slope, cell.short_waves);
  }
  cell.line_weights = dealii::QGaussLobatto<dim - 1>(fe.degree + 1).get_weights();
  return cell;
}

/// The share of each shape function in the mass of a simplex. They are in proportion to the
/// diagonal of the mass matrix (Hinton, Rock and Zienkiewicz 1976), since at degree 2 the sums of
/// its rows are not all positive.
template <int dim>
Vector mass_shares_of_simplex(const dealii::FiniteElement<dim> &fe) {
  const dealii::QGaussSimplex<dim> quadrature(fe.degree + 1);
  Vector shares(fe.n_dofs_per_cell());
  for (unsigned i = 0; i < shares.size(); ++i)
    for (unsigned q = 0; q < quadrature.size(); ++q)
      shares[i] += quadrature.weight(q) * std::pow(fe.shape_value(i, quadrature.point(q)), 2);
  const double sum = std::accumulate(shares.begin(), shares.end(), 0.);
  for (double &share : shares)
    share /= sum;
  return shares;
}

template <int dim>
UnitCell unit_simplex(const dealii::FiniteElement<dim> &fe, unsigned n_components) {
  const dealii::Quadrature<dim> quadrature = wave_quadrature(fe);
  UnitCell cell{dim,   n_components,         fe.degree,
                false, fe.n_dofs_per_cell(), quadrature.get_weights()};
  for (const dealii::Point<dim> &point : quadrature.get_points())
    for (unsigned i = 0; i < cell.n_shapes; ++i)
      for (unsigned d = 0; d < dim; ++d)
        cell.derivatives.push_back(fe.shape_grad(i, point)[d]);

  // The shortest wave of an edge is how far its middle is from the mean of its ends.
  const Vector shares = mass_shares_of_simplex(fe);
  for (unsigned middle = dim + 1; middle < cell.n_shapes; ++middle) {
    Vector wave(cell.n_shapes);
    wave[middle] = 1;
    for (unsigned a = 0; a <= dim; ++a)
      for (unsigned b = 0; b < a; ++b)
        if (fe.unit_support_point(middle).distance(
                (fe.unit_support_point(a) + fe.unit_support_point(b)) / 2) < 1e-8)
          wave[a] = wave[b] = -0.5;
    double square = 0;
    for (unsigned i = 0; i < cell.n_shapes; ++i)
      square += wave[i] * wave[i] / shares[i];
    add_outer_product(1 / square, wave, cell.shortest_waves);
  }
  return cell;
}

} // namespace faultnet
