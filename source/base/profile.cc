#include "base/profile.h"

#include "base/format.h"

#include <chrono>
#include <cmath>
#include <numeric>
#include <utility>

namespace faultnet {
namespace {

using Clock = std::chrono::steady_clock;
constexpr auto n_activities = static_cast<std::size_t>(Activity::count);

std::array<double, n_activities> ticks{};
Activity current = Activity::other;
Clock::time_point since;

Activity switch_to(Activity next) {
  const Clock::time_point now = Clock::now();
  ticks[static_cast<std::size_t>(current)] +=
      static_cast<double>((now - std::exchange(since, now)).count());
  return std::exchange(current, next);
}

} // namespace

Timed::Timed(Activity activity) : outer(switch_to(activity)) {}

Timed::~Timed() {
  switch_to(outer);
}

void Timed::reset() {
  since = Clock::now();
  ticks = {};
}

std::string Timed::describe() {
  const std::array<const char *, n_activities> names = {
      "other",        "contact map",     "set-ups", "linear solves",
      "fault solves", "matrix products", "output"};
  switch_to(current);
  const double total = std::accumulate(ticks.begin(), ticks.end(), 1.);
  std::vector<std::string> shares;
  for (std::size_t k = 1; k <= n_activities; ++k)
    shares.push_back(std::string(names[k % n_activities]) + " " +
                     format(std::round(100 * ticks[k % n_activities] / total)) + "%");
  return join(shares);
}

} // namespace faultnet
