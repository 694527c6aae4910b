#include "input/table.h"

#include <faultnet/base/error.h>

#include <algorithm>
#include <catch2/catch.hpp>
#include <iomanip>
#include <random>
#include <sstream>

namespace faultnet::tests {

TEST_CASE("A random table reads the same however a spreadsheet saves it") {
  std::mt19937 random(5);
  const auto chance = [&] { return random() % 2 == 0; };
  for (unsigned trial = 0; trial < 500; ++trial) {
    const char separator = ",;\t"[random() % 3];
    const bool has_decimal_comma = separator != ',' && chance();
    const bool is_quoted = chance();
    const auto cell = [&](double value) {
      std::ostringstream stream;
      stream << std::setprecision(17) << value;
      std::string text = stream.str();
      std::replace(text.begin(), text.end(), '.', has_decimal_comma ? ',' : '.');
      return is_quoted ? '"' + text + '"' : text;
    };
    std::vector<std::string> lines;
    if (chance())
      lines = {std::string("Run 12 of May") + separator, ""};
    lines.push_back(std::string("depth (m)") + separator + "value");
    Table expected;
    for (unsigned row = 0; row < 3 + trial % 7; ++row) {
      expected.arguments.push_back(row + std::uniform_real_distribution<double>(0, 0.9)(random) -
                                   2);
      expected.values.push_back(std::normal_distribution<double>()(random) *
                                std::pow(10., trial % 20 - 10.));
      lines.push_back(cell(expected.arguments.back()) + separator + cell(expected.values.back()));
      if (chance())
        lines.emplace_back(chance() ? 1 : 0, separator);
    }
    INFO(Catch::Detail::stringify(lines));
    const Table table = parse_table(lines, "table.csv", "", "test");
    REQUIRE(table.arguments == expected.arguments);
    REQUIRE(table.values == expected.values);
  }
}

TEST_CASE("A table is linear between its rows and constant beyond them") {
  const Table table = parse_table({"t,a,b", "0,1,10", "2,3,30"}, "table.csv", "b", "test");
  CHECK(table(-1) == 10);
  CHECK(table(0.5) == 15);
  CHECK(table(9) == 30);
}

TEST_CASE("A table that could be misread is refused with its line") {
  using Lines = std::vector<std::string>;
  const Lines lines =
      GENERATE(Lines{"t,a", "0,1", "1,5,2,5"}, Lines{"t;a", "0;1", "1;n/a"},
               Lines{"t;a", "0;1", "0;2"}, Lines{"t;a", "0;1", "1;"},
               Lines{"t;a", "0;1", "#DIV/0!;2", "3;4"}, Lines{"t;a", "0;1,5", "1;1.234,5"});
  CHECK_THROWS_WITH(parse_table(lines, "table.csv", "", "test"), Catch::Contains("table.csv:3"));
}

} // namespace faultnet::tests
