#include "base/threads.h"

#include "support/rig.h"

#include <atomic>
#include <thread>

namespace faultnet::tests {
namespace {

const std::thread::id main_thread = std::this_thread::get_id();
std::atomic<unsigned> n_calls = 0;
std::atomic<unsigned> n_calls_elsewhere = 0;

/// Stands for a user's law, since it is not in the library.
class Watchful : public FrictionLaw {
public:
  double coefficient(const FrictionPoint &point) const override {
    count();
    return 0.6 + 0.01 * std::asinh(point.slip_rate / 1e-6);
  }
  void state_rate(const FrictionPoint & /*point*/, double *rate) const override {
    count();
    *rate = 1;
  }

private:
  static void count() {
    ++(std::this_thread::get_id() == main_thread ? n_calls : n_calls_elsewhere);
  }
};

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

TEST_CASE("Only the main thread calls a user's law") {
  // Not at start-up, where the tests of all built-in laws would find it.
  internal::register_class<Watchful>("watchful", "For tests.");
  const Team team(2);
  Rig rig("prm/layered.prm",
          {"Mesh/Cell size at faults=0.3", "End time=1", "Fault 1/Friction law=watchful"});
  n_calls = 0;
  rig.run();
  CHECK(n_calls > 0);
  CHECK(n_calls_elsewhere == 0);
}

TEST_CASE("Several faults take the same steps on any number of threads") {
  const Overrides method = GENERATE(
      Overrides{"Faults/Normal stress=coupled", "Faults/Opening=true",
                "Time integration/Model name=generalized alpha"},
      Overrides{"Solver/Model name=tnnmg", "Faults/Sliding=small"},
      Overrides{"Solver/Coupling=fixed point", "Time integration/Contact geometry=previous"},
      Overrides{"Faults/Friction law=custom", "Faults/Custom/State rate=1 - V * theta / 1e-5",
                "Faults/Custom/Friction coefficient=0.01 * asinh(V / 1e-9)"});
  std::vector<Vector> results;
  for (const int size : {1, 2}) {
    const Team team(size);
    Rig rig("prm/layered.prm",
            method + Overrides{"Mesh/Cell size at faults=0.1", "End time=0.1",
                               "Boundary top/Velocity=5 * t; 0", "Maximum time step=0.01",
                               "Time integration/Step control=fixed"});
    rig.run();
    results.push_back(rig.state().bulk.velocity);
    CHECK(*std::max_element(rig.state().slip_rate.begin(), rig.state().slip_rate.end()) > 1e-6);
  }
  CHECK(results[0] == results[1]);
}

} // namespace faultnet::tests
