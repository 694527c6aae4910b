#include "algebra/low_rank.h"

#include "algebra/dense_view.h"

#include <cmath>
#include <random>

namespace faultnet {
namespace {

constexpr int n_samples_at_once = 16;

/// A new sample's distance from the earlier ones is about the Frobenius norm of what they miss. One
/// may be small by chance, but not this many in a row.
constexpr int n_confirmations = 6;

/// An orthonormal basis of the matrix's range, or nothing if it would be wider than `max_width`.
std::optional<DenseMatrix> find_range(const SampledMatrix &matrix, double tolerance, int max_width,
                                      unsigned seed) {
  const int full_rank = std::min(matrix.n_rows, matrix.n_columns);
  std::mt19937 random(seed);
  std::vector<double> samples;
  for (int width = 0; width < max_width;) {
    DenseMatrix probes(matrix.n_columns, std::min(n_samples_at_once, full_rank - width));
    // Uniform with unit variance. The standard's distributions differ between libraries.
    std::generate_n(probes.column(0), probes.memory() / sizeof(double), [&] {
      return std::sqrt(12.) * (std::ldexp(static_cast<double>(random()), -32) - 0.5);
    });
    const DenseMatrix images = matrix.times(probes, false);
    samples.insert(samples.end(), images.column(0), images.column(images.n_columns()));
    width += images.n_columns();
    DenseMatrix basis(matrix.n_rows, width);
    std::copy(samples.begin(), samples.end(), basis.column(0));
    const std::vector<double> distances = orthonormalize(basis);
    if (width == full_rank ||
        *std::max_element(distances.end() - n_confirmations, distances.end()) <= 2 * tolerance)
      return basis;
  }
  return std::nullopt;
}

} // namespace

std::optional<LowRank> approximate(const SampledMatrix &matrix, double tolerance, int max_rank,
                                   int rank_unit, unsigned seed) {
  const std::optional<DenseMatrix> basis =
      find_range(matrix, tolerance, max_rank + n_samples_at_once, seed);
  if (!basis)
    return std::nullopt;
  DenseMatrix right = matrix.times(*basis, true);
  const SingularValues singular(right);
  int rank = 0;
  while (rank < right.n_columns() && singular.values[rank] > tolerance)
    rank += rank_unit;
  if (rank > max_rank)
    return std::nullopt;
  LowRank result{{singular.values.begin(), singular.values.begin() + rank},
                 {matrix.n_rows, rank},
                 {matrix.n_columns, rank}};
  std::copy(right.column(0), right.column(rank), result.right.column(0));
  add_product(1, *basis,
              ConstDenseView(singular.right_transposed).rows({0, static_cast<std::size_t>(rank)}),
              Transposed::right, result.left);
  return result;
}

} // namespace faultnet
