#include "input/time_breaks.h"
#include "input/table.h"
#include "support/rig.h"

#include <random>

namespace faultnet::tests {
namespace {

/// The stops of a run to t = 1000 under a velocity, negative where it only bends.
Vector stops_of(const std::string &velocity) {
  const Document document = read_input(shear_rig, {"Boundary top/Velocity=" + velocity});
  const Settings top_level(document);
  const auto fields = top_level.subsection("Boundary top").components("Velocity", 1);
  const TimeBreaks breaks(top_level, 1000);
  Vector stops;
  for (double time = breaks.next_stop(0); time < 1000; time = breaks.next_stop(time))
    stops.push_back(breaks.jump_after(time) ? time : -time);
  return stops;
}

void check_stops(const std::string &velocity, const Vector &expected) {
  INFO(velocity);
  CHECK_THAT(stops_of(velocity), Catch::Approx(expected).epsilon(1e-14));
}

} // namespace

TEST_CASE("Jumps and bends in time are found, however they are written") {
  check_stops("if(t < 10, 1, 2)", {10});
  check_stops("t <= 10 ? 1 : (t >= 10) * 2", {10});
  check_stops("1 + sign(t - 3) * x", {3});
  check_stops("min(t / 7, 1) + abs(t - 20) + max(t, 30)", {-7, -20, -30});
  check_stops("floor(t / 400) + if(sqrt(t - 500) > 10, 1, 0)", {400, 600, 800});
  check_stops("if(t > 100 && t < 100.000001, 1, 0)", {100, 100.000001});
  check_stops("if(x < t, 1, 0) + sin(t) + (t >= 1000)", {});
  CHECK(stops_of("sin(10 * pi * (t + 0.05)) > 0").size() == 10000);
}

TEST_CASE("A condition that flickers by round-off hides no break and makes few") {
  const std::string ramp = "t / 70 - sin(2 * pi * t / 70) / (2 * pi)";
  const Vector stops = stops_of("max(0, min(1, " + ramp + ")) + (t > 70.001)");
  REQUIRE(stops.size() < 4);
  CHECK(std::abs(stops.front()) > 69);
  CHECK(stops.back() == 70.001);
}

TEST_CASE("A jump at the end time does not act") {
  Rig rig(shear_rig, {"Boundary top/Velocity=if(t < 7, 1e-6, 1e-3)", "End time=7",
                      "Maximum time step=0.5", "Time integration/Step control=fixed"});
  rig.run();
  CHECK(rig.mean(&FaultFields::slip) == Approx(7e-6).epsilon(1e-4));
}

TEST_CASE("Every step of a random staircase is found") {
  std::mt19937 random(GENERATE(1, 2, 3));
  Vector times(30);
  std::string velocity = "0";
  for (double &time : times) {
    time = std::pow(10., std::uniform_real_distribution<double>(-6, 3)(random));
    velocity +=
        random() % 2 == 0 ? " + (t > " + text(time) + ")" : " + if(" + text(time) + " <= t, 1, 0)";
  }
  std::sort(times.begin(), times.end());
  check_stops(velocity, times);
}

TEST_CASE("A table's steps and holds are its jumps and the ends of its long level stretches") {
  CHECK(Table{{0, 1, 1, 2, 3, 5, 6, 7}, {1, 2, 3, 4, 5, 5, 6, 7}}.steps_and_holds() ==
        Vector{0, 1, 3, 5, 7});
  Table noisy;
  for (int row = 0; row < 10000; ++row) {
    noisy.arguments.push_back(row);
    noisy.values.push_back(row % 6 < 3 ? 1 : 2);
  }
  CHECK(noisy.steps_and_holds().size() == 2);
}

} // namespace faultnet::tests
