#pragma once

#include "algebra/block_kernels.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

namespace faultnet {

/// One rank's own rows and columns of a symmetric matrix, by nodes. Sweeps and products wait for
/// memory, so only the blocks below the diagonal are stored, in single precision if that will do.
class SymmetricBlocks {
public:
  /// The sum of the terms, which must consist of full blocks.
  SymmetricBlocks(const Matrix::Terms &terms, int block_size, bool is_single);

  /// Goes through the nodes, with L the part below the diagonal. For each it calls
  /// visit(first unknown, rows of L x), and subtracts from y the transposed rows times the result.
  /// The visitor may change x.
  template <int n, bool is_forward, typename Visitor>
  void pass(const double *x, double *y, const Visitor &visit) const {
    singles.empty() ? pass_with<n, is_forward>(doubles.data(), x, y, visit)
                    : pass_with<n, is_forward>(singles.data(), x, y, visit);
  }

  /// A node's rows of L x.
  template <int n>
  std::array<double, n> lower_rows(int node, const double *x) const {
    return singles.empty() ? gather<n, true>(doubles.data(), node, x)
                           : gather<n, true>(singles.data(), node, x);
  }

  /// By row, its entries in the diagonal block.
  Vector diagonal;

private:
  using Pair [[gnu::vector_size(16), gnu::aligned(8), gnu::may_alias]] = double;

  /// A block holds the first two entries of each row, and then the third column.
  static int place_in_block(int n, int r, int c) { return c < 2 ? r * std::min(n, 2) + c : 6 + r; }

  static Pair pair_at(const double *values) { return *reinterpret_cast<const Pair *>(values); }
  static Pair pair_at(const float *values) {
#ifdef __SSE2__
    // The compiler would convert them one by one.
    return _mm_cvtps_pd(_mm_castsi128_ps(_mm_loadu_si64(values)));
#else
    return Pair{values[0], values[1]};
#endif
  }

  template <int n, bool is_forward, typename Number>
  std::array<double, n> gather(const Number *blocks, int node, const double *x) const {
    Pair rows[n] = {}; // NOLINT(modernize-avoid-c-arrays): a template would drop the attributes.
    Pair thirds = {};
    double last = 0;
    for (std::ptrdiff_t i = starts[node], end = starts[node + 1]; i < end; ++i) {
      const std::ptrdiff_t k = is_forward ? i : starts[node] + end - 1 - i;
      const Number *block = blocks + k * n * n;
      const double *source = x + columns[k];
      __builtin_prefetch(block + (is_forward ? 512 : -512));
      if constexpr (n > 1)
        for (std::ptrdiff_t r = 0; r < n; ++r)
          rows[r] += pair_at(block + 2 * r) * pair_at(source);
      if constexpr (n == 3)
        thirds += pair_at(block + 6) * source[2];
      if constexpr (n != 2)
        last += block[n * n - 1] * source[n - 1];
    }
    std::array<double, n> sums{};
    for (int r = 0; r < n; ++r)
      sums[r] = rows[r][0] + rows[r][1] + (n != 2 && r == n - 1 ? last : thirds[r % 2]);
    return sums;
  }

  template <int n, typename Number>
  void scatter(const Number *blocks, int node, std::array<double, n> factors, double *y) const {
    for (std::ptrdiff_t k = starts[node], end = starts[node + 1]; k < end; ++k) {
      const Number *block = blocks + k * n * n;
      double *target = y + columns[k];
      if constexpr (n == 1) {
        target[0] -= block[0] * factors[0];
      } else {
        Pair sum = pair_at(block) * factors[0] + pair_at(block + 2) * factors[1];
        if constexpr (n == 3) {
          sum += pair_at(block + 4) * factors[2];
          const Pair third = pair_at(block + 6) * Pair{factors[0], factors[1]};
          target[2] -= third[0] + third[1] + block[8] * factors[2];
        }
        *reinterpret_cast<Pair *>(target) -= sum;
      }
    }
  }

  template <int n, bool is_forward, typename Number, typename Visitor>
  void pass_with(const Number *blocks, const double *x, double *y, const Visitor &visit) const {
    const int n_nodes = static_cast<int>(starts.size()) - 1;
    for (int done = 0; done < n_nodes; ++done) {
      const int node = is_forward ? done : n_nodes - 1 - done;
      scatter<n>(blocks, node, visit(node * n, gather<n, is_forward>(blocks, node, x)), y);
    }
  }

  std::vector<int> starts{0};
  /// The first unknown of each block's column.
  std::vector<int> columns;
  /// One of these is empty.
  std::vector<float> singles;
  Vector doubles;
};

} // namespace faultnet
