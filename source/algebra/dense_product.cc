// Debian's serial OpenBLAS gives wrong results when two threads call it at once, so the product
// that does nearly all the work of a condensation is our own, after Goto and van de Geijn (2008).
// Highway includes this file once for each instruction set, and picks among them at run time.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "algebra/dense_product.cc"
// Vectors of unknown length cannot be kept in arrays.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)

#include "algebra/dense_view.h"

#include <hwy/aligned_allocator.h>
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include <array>

HWY_BEFORE_NAMESPACE();
namespace faultnet::HWY_NAMESPACE {
namespace {

namespace simd = hwy::HWY_NAMESPACE;
using Doubles = simd::ScalableTag<double>;

// A tile of the product fills most of the CPU's registers, and a packed piece of the left factor
// its second cache.
constexpr int n_lanes = static_cast<int>(simd::MaxLanes(Doubles()));
constexpr int n_vectors = 3;
constexpr int tile_height = n_vectors * n_lanes;
constexpr int tile_width = n_lanes >= 8 ? 8 : 4;
constexpr int piece_height = 144;
constexpr int piece_depth = 256;
constexpr int piece_width = 768;

/// Copies some rows of a matrix, or of its transpose, `n` at a time. Within those it goes column by
/// column, and fills up with zeros.
template <int n>
void pack(ConstDenseView source, bool is_transposed, Span rows, Span columns, double *target) {
  const std::size_t depth = columns.size();
  for (std::size_t top = rows.first; top < rows.end; top += n, target += n * depth) {
    const std::size_t height = std::min<std::size_t>(n, rows.end - top);
    const double *first = is_transposed ? &source(columns.first, top) : &source(top, columns.first);
    const std::size_t stride = source.stride;
    if (height < n) {
      std::fill_n(target, n * depth, 0.);
      for (std::size_t k = 0; k < depth; ++k)
        for (std::size_t i = 0; i < height; ++i)
          target[k * n + i] = is_transposed ? first[i * stride + k] : first[k * stride + i];
    } else if (is_transposed) {
      for (std::size_t k = 0; k < depth; ++k)
        for (std::size_t i = 0; i < n; ++i)
          target[k * n + i] = first[i * stride + k];
    } else {
      for (std::size_t k = 0; k < depth; ++k)
        hwy::CopyBytes<n * sizeof(double)>(first + k * stride, target + k * n);
    }
  }
}

void add_tile(double factor, const double *left, const double *right, std::size_t depth,
              DenseView target) {
  const Doubles doubles;
  // NOLINTNEXTLINE(modernize-avoid-c-arrays): a template would lose the vectors' alignment.
  simd::Vec<Doubles> sums[tile_width][n_vectors];
  for (auto &column : sums)
    for (auto &sum : column)
      sum = simd::Zero(doubles);
  for (std::size_t k = 0; k < depth; ++k, left += tile_height, right += tile_width)
#pragma GCC unroll 8
    for (int j = 0; j < tile_width; ++j)
#pragma GCC unroll 3
      for (std::ptrdiff_t v = 0; v < n_vectors; ++v)
        sums[j][v] = simd::MulAdd(simd::Load(doubles, left + v * n_lanes),
                                  simd::Set(doubles, right[j]), sums[j][v]);
  std::array<std::array<double, tile_height>, tile_width> tile;
#pragma GCC unroll 8
  for (int j = 0; j < tile_width; ++j)
#pragma GCC unroll 3
    for (std::ptrdiff_t v = 0; v < n_vectors; ++v)
      simd::StoreU(sums[j][v], doubles, &tile[j][v * n_lanes]);
  for (int j = 0; j < target.width; ++j)
    for (int i = 0; i < target.height; ++i)
      target(i, j) += factor * tile[j][i];
}

template <typename Work>
HWY_INLINE void for_each_piece(Span whole, std::size_t size, const Work &work) {
  for (std::size_t first = whole.first; first < whole.end; first += size)
    work(Span{first, std::min(first + size, whole.end)});
}

void add_dense_product(double factor, ConstDenseView left, ConstDenseView right,
                       Transposed transposed, DenseView target) {
  thread_local const auto of_left =
      hwy::AllocateAligned<double>(std::size_t{piece_height} * piece_depth);
  thread_local const auto of_right =
      hwy::AllocateAligned<double>(std::size_t{piece_width} * piece_depth);
  if (!of_left || !of_right)
    throw std::bad_alloc();
  const auto up_to = [](int n) { return Span{0, static_cast<std::size_t>(n)}; };
  const Span all_terms = up_to(transposed == Transposed::left ? left.height : left.width);
  for_each_piece(up_to(target.width), piece_width, [&](Span columns) HWY_ATTR {
    for_each_piece(all_terms, piece_depth, [&](Span terms) HWY_ATTR {
      pack<tile_width>(right, transposed != Transposed::right, columns, terms, of_right.get());
      for_each_piece(up_to(target.height), piece_height, [&](Span rows) HWY_ATTR {
        pack<tile_height>(left, transposed == Transposed::left, rows, terms, of_left.get());
        for_each_piece(columns, tile_width, [&](Span across) HWY_ATTR {
          for_each_piece(rows, tile_height, [&](Span down) HWY_ATTR {
            add_tile(factor, &of_left[(down.first - rows.first) * terms.size()],
                     &of_right[(across.first - columns.first) * terms.size()], terms.size(),
                     target.rows(down).columns(across));
          });
        });
      });
    });
  });
}

} // namespace
} // namespace faultnet::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace faultnet {

HWY_EXPORT(add_dense_product);

void add_product(double factor, ConstDenseView left, ConstDenseView right, Transposed transposed,
                 DenseView target) {
  HWY_DYNAMIC_DISPATCH(add_dense_product)(factor, left, right, transposed, target);
}

} // namespace faultnet
#endif
