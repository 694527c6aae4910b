// Highway includes this file once for each instruction set, so its guard toggles.
#if defined(FAULTNET_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FAULTNET_LANES_INL_H
#undef FAULTNET_LANES_INL_H
#else
#define FAULTNET_LANES_INL_H
#endif

#include "waves/cell_batch.h"

#include <hwy/highway.h>

/// The loops over components and axes must vanish, so that their values stay in registers.
#define FAULTNET_UNROLL _Pragma("GCC unroll 8")

HWY_BEFORE_NAMESPACE();
namespace faultnet::HWY_NAMESPACE {

namespace simd = hwy::HWY_NAMESPACE;
using Doubles = simd::CappedTag<double, batch_size>;
using Lanes = simd::Vec<Doubles>;

/// A CPU with narrower vectors than a batch takes it in parts.
constexpr unsigned n_lanes = simd::MaxLanes(Doubles());

/// One number for each cell of such a part.
struct alignas(sizeof(double) * n_lanes) Slot {
  std::array<double, n_lanes> lanes;
};

HWY_INLINE Lanes all(double value) {
  return simd::Set(Doubles(), value);
}

HWY_INLINE Lanes get(const Slot &slot) {
  return simd::Load(Doubles(), slot.lanes.data());
}

HWY_INLINE void put(Lanes values, Slot &slot) {
  simd::Store(values, Doubles(), slot.lanes.data());
}

HWY_INLINE Lanes get(const Pack &pack, unsigned first_lane) {
  return simd::Load(Doubles(), pack.lanes.data() + first_lane);
}

HWY_INLINE void put(Lanes values, Pack &pack, unsigned first_lane) {
  simd::Store(values, Doubles(), pack.lanes.data() + first_lane);
}

HWY_INLINE double total(Lanes values) {
  return simd::GetLane(simd::SumOfLanes(Doubles(), values));
}

#if HWY_TARGET == HWY_SCALAR

template <unsigned n>
HWY_INLINE std::array<Lanes, n> load_nodes(const double *vector, const int *dofs) {
  std::array<Lanes, n> values;
  for (unsigned c = 0; c < n; ++c)
    values[c] = all(vector[dofs[0] + c]);
  return values;
}

template <unsigned n>
HWY_INLINE void subtract_from_nodes(const std::array<Lanes, n> &values, const int *dofs,
                                    double *vector) {
  for (unsigned c = 0; c < n; ++c)
    vector[dofs[0] + c] -= simd::GetLane(values[c]);
}

#else

// These functions join and split vectors by halves. The CPUs' own gathers and scatters take several
// times as long.

/// Two neighbouring entries of a vector for every second lane's node.
template <unsigned width>
HWY_INLINE auto load_pairs(const double *vector, const int *dofs) {
  const simd::CappedTag<double, width> tag;
  if constexpr (width == 2)
    return simd::LoadU(tag, vector + dofs[0]);
  else
    return simd::Combine(tag, load_pairs<width / 2>(vector, dofs + width / 2),
                         load_pairs<width / 2>(vector, dofs));
}

template <unsigned width, typename Pairs>
HWY_INLINE void subtract_pairs(Pairs pairs, double *const *nodes) {
  const simd::CappedTag<double, width> tag;
  if constexpr (width == 2) {
    simd::StoreU(simd::LoadU(tag, nodes[0]) - pairs, tag, nodes[0]);
  } else {
    const simd::Half<decltype(tag)> half;
    subtract_pairs<width / 2>(simd::LowerHalf(half, pairs), nodes);
    subtract_pairs<width / 2>(simd::UpperHalf(half, pairs), nodes + width / 2);
  }
}

#if HWY_TARGET <= HWY_AVX3 && HWY_ARCH_X86

// With masks and eight lanes, a node's three components can go as one.

HWY_INLINE std::array<Lanes, 3> load_triples(const double *vector, const int *dofs) {
  const simd::Half<Doubles> half;
  const auto two = [&](unsigned lane) HWY_ATTR {
    return simd::Combine(Doubles(), simd::LoadU(half, vector + dofs[lane + 2]),
                         simd::LoadU(half, vector + dofs[lane]));
  };
  const std::array<Lanes, 4> nodes = {two(0), two(1), two(4), two(5)};
  // Pairs of lanes: x, z, x, z and y, spare, y, spare.
  const __m512d first = _mm512_unpacklo_pd(nodes[0].raw, nodes[1].raw);
  const __m512d second = _mm512_unpacklo_pd(nodes[2].raw, nodes[3].raw);
  return {Lanes{_mm512_shuffle_f64x2(first, second, 0x88)},
          Lanes{_mm512_shuffle_f64x2(_mm512_unpackhi_pd(nodes[0].raw, nodes[1].raw),
                                     _mm512_unpackhi_pd(nodes[2].raw, nodes[3].raw), 0x88)},
          Lanes{_mm512_shuffle_f64x2(first, second, 0xdd)}};
}

HWY_INLINE void subtract_triples(const std::array<Lanes, 3> &values, const int *dofs,
                                 double *vector) {
  const simd::Half<Doubles> half;
  const auto three = simd::FirstN(half, 3);
  const auto subtract = [&](auto node, int dof) HWY_ATTR {
    simd::BlendedStore(simd::MaskedLoad(three, half, vector + dof) - node, three, half,
                       vector + dof);
  };
  const Lanes even = simd::InterleaveLower(Doubles(), values[0], values[1]);
  const Lanes odd = simd::InterleaveUpper(Doubles(), values[0], values[1]);
  FAULTNET_UNROLL
  for (unsigned lane : {0, 1, 4, 5}) {
    const int pair = static_cast<int>(lane / 4 * 4);
    const int z = static_cast<int>(8 + lane);
    const Lanes nodes{_mm512_permutex2var_pd(
        (lane % 2 == 0 ? even : odd).raw,
        _mm512_set_epi64(0, z + 2, pair + 3, pair + 2, 0, z, pair + 1, pair), values[2].raw)};
    subtract(simd::LowerHalf(half, nodes), dofs[lane]);
    subtract(simd::UpperHalf(half, nodes), dofs[lane + 2]);
  }
}

#endif

/// By component, the values of one node in each lane. The vector must have one spare entry.
template <unsigned n>
HWY_INLINE std::array<Lanes, n> load_nodes(const double *vector, const int *dofs) {

#if HWY_TARGET <= HWY_AVX3 && HWY_ARCH_X86
  if constexpr (n == 3)
    return load_triples(vector, dofs);
#endif
  std::array<Lanes, n> values;
  FAULTNET_UNROLL
  for (unsigned c = 0; c < n; c += 2) {
    const Lanes even = load_pairs<n_lanes>(vector + c, dofs);
    const Lanes odd = load_pairs<n_lanes>(vector + c, dofs + 1);
    values[c] = simd::InterleaveLower(Doubles(), even, odd);
    if (c + 1 < n)
      values[c + 1] = simd::InterleaveUpper(Doubles(), even, odd);
  }
  return values;
}

/// Lanes may have the same node.
template <unsigned n>
HWY_INLINE void subtract_from_nodes(const std::array<Lanes, n> &values, const int *dofs,
                                    double *vector) {

#if HWY_TARGET <= HWY_AVX3 && HWY_ARCH_X86
  if constexpr (n == 3)
    return subtract_triples(values, dofs, vector);
#endif
  // The stores might change the indices, for all that the compiler knows.
  std::array<double *, n_lanes> nodes{};
  FAULTNET_UNROLL
  for (unsigned lane = 0; lane < n_lanes; ++lane)
    nodes[lane] = vector + dofs[lane];
  if constexpr (n > 1) {
    subtract_pairs<n_lanes>(simd::InterleaveLower(Doubles(), values[0], values[1]), nodes.data());
    subtract_pairs<n_lanes>(simd::InterleaveUpper(Doubles(), values[0], values[1]), &nodes[1]);
  }
  if constexpr (n != 2) {
    Slot last;
    put(values[n - 1], last);
    FAULTNET_UNROLL
    for (unsigned lane = 0; lane < n_lanes; ++lane)
      nodes[lane][n - 1] -= last.lanes[lane];
  }
}

#endif

} // namespace faultnet::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
