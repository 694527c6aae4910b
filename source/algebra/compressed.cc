#include "algebra/compressed.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace faultnet {
namespace {

constexpr int max_rank = 48;

DenseMatrix part_of(const DenseMatrix &matrix, int row, int column, int height, int width) {
  DenseMatrix part(height, width);
  for (int j = 0; j < width; ++j)
    std::copy_n(matrix.column(column + j) + row, height, part.column(j));
  return part;
}

/// Cross approximation with full pivoting. Returns the rank, or -1 if the factors' width is too
/// small.
int approximate(DenseMatrix rest, double tolerance, DenseMatrix &left, DenseMatrix &right) {
  const int height = rest.n_rows();
  const std::ptrdiff_t size = static_cast<std::ptrdiff_t>(height) * rest.n_columns();
  for (int rank = 0;; ++rank) {
    const double *pivot =
        std::max_element(rest.column(0), rest.column(0) + size,
                         [](double a, double b) { return std::abs(a) < std::abs(b); });
    if (std::abs(*pivot) <= tolerance)
      return rank;
    if (rank == left.n_columns())
      return -1;
    const std::ptrdiff_t place = pivot - rest.column(0);
    std::copy_n(rest.column(static_cast<int>(place / height)), height, left.column(rank));
    for (int j = 0; j < rest.n_columns(); ++j)
      right(j, rank) = rest(static_cast<int>(place % height), j) / *pivot;
    const double *cross = left.column(rank);
    for (int j = 0; j < rest.n_columns(); ++j) {
      double *entries = rest.column(j);
      const double factor = right(j, rank);
      for (int i = 0; i < height; ++i)
        entries[i] -= factor * cross[i];
    }
  }
}

} // namespace

CompressedMatrix::CompressedMatrix(const DenseMatrix &matrix, double tolerance) {
  if (matrix.memory() > 0)
    add(matrix, 0, 0, matrix.n_rows(), matrix.n_columns(), tolerance);
}

void CompressedMatrix::add(const DenseMatrix &matrix, int row, int column, int height, int width,
                           double tolerance) {
  if (std::min(height, width) <= max_rank) {
    blocks.push_back({row, column, true, part_of(matrix, row, column, height, width), {}});
    return;
  }
  const int worthwhile =
      std::min(max_rank, static_cast<int>(0.8 * height * width / (height + width)));
  DenseMatrix left(height, worthwhile);
  DenseMatrix right(width, worthwhile);
  if (const int rank =
          approximate(part_of(matrix, row, column, height, width), tolerance, left, right);
      rank >= 0) {
    blocks.push_back(
        {row, column, false, part_of(left, 0, 0, height, rank), part_of(right, 0, 0, width, rank)});
    return;
  }
  for (const auto &[first_row, n_rows] :
       {std::pair(0, height / 2), std::pair(height / 2, height - height / 2)})
    for (const auto &[first_column, n_columns] :
         {std::pair(0, width / 2), std::pair(width / 2, width - width / 2)})
      add(matrix, row + first_row, column + first_column, n_rows, n_columns, tolerance);
}

std::size_t CompressedMatrix::memory() const {
  std::size_t bytes = 0;
  for (const Block &block : blocks)
    bytes += block.left.memory() + block.right.memory();
  return bytes;
}

void CompressedMatrix::apply_add(double factor, const double *x, double *y) const {
  for (const Block &block : blocks) {
    std::array<double, max_rank> weights{};
    if (!block.is_dense)
      block.right.apply_transposed_add(1, x + block.column, weights.data());
    block.left.apply_add(factor, block.is_dense ? x + block.column : weights.data(), y + block.row);
  }
}

} // namespace faultnet
