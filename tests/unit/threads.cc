#include "base/threads.h"

#include <catch2/catch.hpp>
#include <cmath>
#include <thread>

namespace faultnet::tests {
namespace {

struct Team {
  explicit Team(int size) { set_n_threads(size); }
  Team(const Team &) = delete;
  Team &operator=(const Team &) = delete;
  ~Team() { set_n_threads(1); }
};

} // namespace

TEST_CASE("Every index is visited once, also by nested work and after the threads have slept") {
  const Team team(2);
  for (std::size_t n = 0; n < 40; ++n) {
    std::vector<int> visits(3 * n);
    run_in_parallel(
        n, [&](std::size_t i) { run_in_parallel(3, [&](std::size_t k) { ++visits[3 * i + k]; }); });
    CHECK(visits == std::vector<int>(3 * n, 1));
    std::this_thread::sleep_for(std::chrono::milliseconds(n % 10 == 0 ? 40 : 0));
  }
}

TEST_CASE("Sums and errors do not depend on the number of threads") {
  std::vector<double> sums;
  for (const int size : {1, 2, 3}) {
    const Team team(size);
    sums.push_back(sum_over_chunks(100001, [](Span span) {
      std::array<double, 1> sum{};
      for (std::size_t i = span.first; i < span.end; ++i)
        sum[0] += 1 / std::pow(static_cast<double>(i) + 1, 2);
      return sum;
    })[0]);
    CHECK(sums.back() == sums.front());
    for (const std::size_t first_bad : {0, 2, 7})
      CHECK_THROWS_WITH(run_in_parallel(8,
                                        [&](std::size_t i) {
                                          if (i >= first_bad)
                                            throw std::runtime_error(std::to_string(i));
                                        }),
                        std::to_string(first_bad));
  }
  CHECK(sums.front() == Approx(M_PI * M_PI / 6 - 1e-5).epsilon(1e-9));
}

} // namespace faultnet::tests
