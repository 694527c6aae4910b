#include "algebra/layout.h"

#include <algorithm>
#include <array>
#include <faultnet/base/vector_math.h>

namespace faultnet {

Layout::Layout(const Communicator &communicator, int n_owned) : ranks(communicator), starts{0} {
  for (const int count : ranks.gather(std::vector<int>{n_owned}))
    starts.push_back(starts.back() + count);
}

int Layout::owner(int index) const {
  return static_cast<int>(std::upper_bound(starts.begin(), starts.end(), index) - starts.begin()) -
         1;
}

double Layout::dot(const Vector &a, const Vector &b) const {
  return ranks.sum(local_dot(a.data(), b.data(), n_owned()));
}

FAULTNET_VECTORIZED void add_multiple(double factor, const double *x, double *y, std::size_t n) {
  for (std::size_t i = 0; i < n; ++i)
    y[i] += factor * x[i];
}

FAULTNET_VECTORIZED double local_dot(const double *a, const double *b, std::size_t n) {
  // Independent sums keep the pipelines full.
  constexpr std::size_t width = 8;
  std::array<double, width> sums{};
  std::size_t i = 0;
  for (; i + width <= n; i += width)
    for (std::size_t k = 0; k < width; ++k)
      sums[k] += a[i + k] * b[i + k];
  double sum = 0;
  for (; i < n; ++i)
    sum += a[i] * b[i];
  for (const double part : sums)
    sum += part;
  return sum;
}

} // namespace faultnet
