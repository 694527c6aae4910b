// Highway includes this file once for each instruction set, and picks among them at run time.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "waves/leap.cc"

#include "waves/leap.h"

#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace faultnet::HWY_NAMESPACE {
namespace {

namespace simd = hwy::HWY_NAMESPACE;

/// Takes whole vectors from `first` on, and moves that past them.
template <typename Tag>
HWY_INLINE void leap_by(Tag tag, std::size_t &first, std::size_t n, const double *mass,
                        const double *velocity, double impulse_time, double step, double *force,
                        double *displacement, LeapSums &sums) {
  auto kinetic = simd::Zero(tag);
  auto power = kinetic;
  auto inertial = kinetic;
  for (; first + simd::Lanes(tag) <= n; first += simd::Lanes(tag)) {
    const auto m = simd::LoadU(tag, mass + first);
    const auto v = simd::LoadU(tag, velocity + first);
    const auto f = simd::LoadU(tag, force + first);
    const auto acceleration = simd::Div(f, m);
    const auto next = simd::MulAdd(simd::Set(tag, impulse_time), acceleration, v);
    simd::StoreU(next, tag, force + first);
    simd::StoreU(simd::MulAdd(simd::Set(tag, step), next, simd::LoadU(tag, displacement + first)),
                 tag, displacement + first);
    kinetic = simd::MulAdd(simd::Mul(m, v), v, kinetic);
    power = simd::MulAdd(v, f, power);
    inertial = simd::MulAdd(f, acceleration, inertial);
  }
  sums[0] += simd::GetLane(simd::SumOfLanes(tag, kinetic));
  sums[1] += simd::GetLane(simd::SumOfLanes(tag, power));
  sums[2] += simd::GetLane(simd::SumOfLanes(tag, inertial));
}

LeapSums leap_all(std::size_t n, const double *mass, const double *velocity, double impulse_time,
                  double step, double *force, double *displacement) {
  LeapSums sums{};
  std::size_t first = 0;
  leap_by(simd::ScalableTag<double>(), first, n, mass, velocity, impulse_time, step, force,
          displacement, sums);
  leap_by(simd::CappedTag<double, 1>(), first, n, mass, velocity, impulse_time, step, force,
          displacement, sums);
  return sums;
}

} // namespace
} // namespace faultnet::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace faultnet {

HWY_EXPORT(leap_all);

LeapSums leap(std::size_t n, const double *mass, const double *velocity, double impulse_time,
              double step, double *force, double *displacement) {
  return HWY_DYNAMIC_DISPATCH(leap_all)(n, mass, velocity, impulse_time, step, force, displacement);
}

} // namespace faultnet
#endif
