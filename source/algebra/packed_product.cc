// Highway includes this file once for each instruction set, and picks among them at run time.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "algebra/packed_product.cc"

#include "algebra/packed_blocks.h"

#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace faultnet::packed::HWY_NAMESPACE {
namespace {

namespace simd = hwy::HWY_NAMESPACE;
using Doubles = simd::CappedTag<double, size_unit>;
using Lanes = simd::Vec<Doubles>;
using Four = std::array<double, rank_unit>;

/// In bytes. A strip is read twice, which makes the CPU lose track of the stream.
constexpr std::size_t look_ahead = 4096;

HWY_INLINE Lanes load(const double *numbers) {
  return simd::LoadU(Doubles(), numbers);
}

HWY_INLINE Lanes load(const float *numbers) {
  return simd::PromoteTo(Doubles(), simd::LoadU(simd::Rebind<float, Doubles>(), numbers));
}

HWY_INLINE Lanes load(const std::int16_t *numbers) {
  const auto narrow = simd::LoadU(simd::Rebind<std::int16_t, Doubles>(), numbers);
  return simd::PromoteTo(Doubles(), simd::PromoteTo(simd::Rebind<std::int32_t, Doubles>(), narrow));
}

/// Passes over a strip S. Returns S^T x if `reads`, and adds S times the `weights` to y if `adds`.
template <bool reads, bool adds, typename Number>
HWY_INLINE Four pass(const Number *strip, std::size_t height, const double *x, const Four &weights,
                     double *y) {
  const Doubles doubles;
  Lanes first = simd::Zero(doubles);
  Lanes second = first;
  Lanes third = first;
  Lanes fourth = first;
  for (std::size_t top = 0; top < height; top += size_unit, strip += size_unit * rank_unit) {
    for (std::size_t k = 0; k < size_unit * rank_unit * sizeof(Number); k += sizeof(Line))
      hwy::Prefetch(reinterpret_cast<const char *>(strip) + look_ahead + k);
    for (std::size_t i = 0; i < size_unit; i += simd::Lanes(doubles)) {
      const Lanes from_x = reads ? load(x + top + i) : simd::Zero(doubles);
      Lanes to_y = adds ? load(y + top + i) : simd::Zero(doubles);
      const auto take_column = [&](std::size_t j, Lanes &sum) HWY_ATTR {
        const Lanes numbers = load(strip + j * size_unit + i);
        if (reads)
          sum = simd::MulAdd(numbers, from_x, sum);
        if (adds)
          to_y = simd::MulAdd(numbers, simd::Set(doubles, weights[j]), to_y);
      };
      take_column(0, first);
      take_column(1, second);
      take_column(2, third);
      take_column(3, fourth);
      if (adds)
        simd::StoreU(to_y, doubles, y + top + i);
    }
  }
  const auto total = [&](Lanes sum) HWY_ATTR {
    return reads ? simd::GetLane(simd::SumOfLanes(doubles, sum)) : 0;
  };
  return {total(first), total(second), total(third), total(fourth)};
}

HWY_INLINE Four scaled(Four values, const Four &factors) {
  for (int j = 0; j < rank_unit; ++j)
    values[j] *= factors[j];
  return values;
}

template <typename Number>
void multiply_dense(const Header &block, const Number *strip, const double *x, double *y) {
  const Four scales{block.scale, block.scale, block.scale, block.scale};
  for (std::size_t j = block.column; j < block.column + block.width; j += rank_unit) {
    const Four sums =
        pass<true, true>(strip, block.height, x + block.row,
                         scaled({x[j], x[j + 1], x[j + 2], x[j + 3]}, scales), y + block.row);
    for (int k = 0; k < rank_unit; ++k)
      y[j + k] += block.scale * sums[k];
    strip += std::size_t{rank_unit} * block.height;
  }
}

template <typename Number>
void multiply_low_rank(const Header &block, const double *weights, const Number *right,
                       const double *x, double *y) {
  for (std::size_t k = 0; k < block.rank; k += rank_unit) {
    const Four own{weights[k], weights[k + 1], weights[k + 2], weights[k + 3]};
    const Number *left = right + std::size_t{rank_unit} * block.width;
    const Four from_right = pass<true, false>(right, block.width, x + block.column, {}, y);
    const Four from_left =
        pass<true, true>(left, block.height, x + block.row, scaled(from_right, own), y + block.row);
    pass<false, true>(right, block.width, x, scaled(from_left, own), y + block.column);
    right = left + std::size_t{rank_unit} * block.height;
  }
}

template <typename Number>
void multiply_block(const Header &block, const Line *lines, const double *x, double *y) {
  const auto *numbers =
      reinterpret_cast<const Number *>(lines + 1 + n_lines_for(block.rank * sizeof(double)));
  if (block.rank == 0)
    multiply_dense(block, numbers, x, y);
  else
    multiply_low_rank(block, reinterpret_cast<const double *>(lines + 1), numbers, x, y);
}

void multiply_blocks(const Line *first, const Line *end, const double *x, double *y) {
  while (first != end) {
    const Header block = header_of(*first);
    if (block.number_size == sizeof(std::int16_t))
      multiply_block<std::int16_t>(block, first, x, y);
    else if (block.number_size == sizeof(float))
      multiply_block<float>(block, first, x, y);
    else
      multiply_block<double>(block, first, x, y);
    first += block.n_lines;
  }
}

} // namespace
} // namespace faultnet::packed::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace faultnet::packed {

HWY_EXPORT(multiply_blocks);

void multiply_add(const Line *first, const Line *end, const double *x, double *y) {
  HWY_DYNAMIC_DISPATCH(multiply_blocks)(first, end, x, y);
}

} // namespace faultnet::packed
#endif
