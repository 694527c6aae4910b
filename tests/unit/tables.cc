#include "input/table.h"
#include "input/text_file.h"
#include "support/catch.h"

#include <faultnet/base/error.h>

#include <algorithm>
#include <iomanip>
#include <map>
#include <random>
#include <sstream>

namespace faultnet::tests {
namespace {

Table read(const std::string &text, const Columns &columns = {}) {
  return parse_table(decode_lines(text, "test"), "table.csv", columns, "test");
}

Columns titled(const std::string &value, const std::string &argument = "") {
  return {{value}, {argument}};
}

Columns numbered(std::size_t value, std::size_t argument = 0) {
  return {{"", value}, {"", argument}};
}

} // namespace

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
    const Table table = parse_table(lines, "table.csv", {}, "test");
    REQUIRE(table.arguments == expected.arguments);
    REQUIRE(table.values == expected.values);
  }
}

TEST_CASE("The wanted columns of a random record are found, however it is laid out") {
  std::mt19937 random(11);
  const auto chance = [&] { return random() % 3 == 0; };
  const auto pick = [&](const std::vector<std::string> &list) {
    return list[random() % list.size()];
  };
  for (unsigned trial = 0; trial < 3000; ++trial) {
    const std::string separator = pick({",", ", ", ";", "|", "\t", "\t\t", " ", "   "});
    const bool is_aligned = separator == "\t\t" || separator == "   ";
    const auto line_of = [&](const std::vector<std::string> &cells) {
      std::string line;
      for (const std::string &cell : cells)
        line += (line.empty() ? "" : separator.substr(is_aligned ? random() % 2 : 0)) + cell;
      return line;
    };
    std::vector<std::string> titles = {"time", "speed", "slip", "stage"};
    std::shuffle(titles.begin(), titles.end(), random);
    const auto in_order = [&](std::map<std::string, std::string> cells) {
      return line_of({cells[titles[0]], cells[titles[1]], cells[titles[2]], cells[titles[3]]});
    };

    std::string text = chance() ? pick({"Run 12 of 40\n\n", "# Granite, 10, 20 MPa\n"}) : "";
    text += pick({"", "", "# ", "% ", "//"}) + line_of(titles) + "\n";
    if (chance())
      text += in_order({{"time", "s"}, {"speed", "m/s"}, {"slip", "1"}, {"stage", "-"}}) + "\n";
    Table expected;
    for (int row = 0; row < 3 + static_cast<int>(trial % 5); ++row) {
      const int speed = static_cast<int>(random() % 99);
      expected.arguments.push_back(10 * row);
      expected.values.push_back(speed + 0.25);
      text += in_order({{"time", std::to_string(10 * row)},
                        {"speed", std::to_string(speed) + ".25"},
                        {"slip", std::to_string(random() % 1000) + "e-6"},
                        {"stage", pick({"hold", "\"step 2, up\"", "\"see\n3, 4 below\"", "6\""})}});
      text += (titles[3] != "stage" && chance() ? pick({" # up by 3", "  // 2, 3"}) : "") + "\n";
      text += chance() ? pick({"\n", "# 5 7\n", "#5,7\n"}) : "";
    }
    text += chance() ? pick({"End of record\n", "\nStopped after 40 s\nby hand\n"}) : "";

    INFO(text);
    const auto number_of = [&](const char *title) -> std::size_t {
      return std::find(titles.begin(), titles.end(), title) - titles.begin() + 1;
    };
    for (const Columns &columns :
         {titled("speed", "time"), numbered(number_of("speed"), number_of("time"))}) {
      const Table table = read(text, columns);
      REQUIRE(table.arguments == expected.arguments);
      REQUIRE(table.values == expected.values);
    }
  }
}

TEST_CASE("One table in the forms that people and loggers write") {
  const auto [text, columns] = GENERATE(table<std::string, Columns>({
      {"0 5  # run in\n10 6 // up, by 2, or 3\n20 7#last", {}},
      {"0,5, # run in\n10,6,up\n20,7", {}},
      {"t,v,remark\n0,5,start\n10,6,up, by 3\n20,7", {}},
      {"t,v\n0,5\n10,6,,a note beside the table\n20,7\nMean,6\n3 rows were written", {}},
      {"stage,t,v\nup,0,5\nhold,10,6\nend,20,7\nTotal,30,18", titled("v", "t")},
      {"t run v\n0 #1 5 #start\n10 #2 6 #up by 3\n20 #3 7", titled("v")},
      {",v\n0,5\n10,6\n20,7", titled("v")},
      {"t u  v\n0 1  5\n10 2 6\n20 3 7", titled("v")},
      {"t  v stage\n0 5 up\n10 6 hold\n20 7 end", titled("v")},
      {"0\t5\n10   6\n20\t\t7", {}},
      {"0\t\t1\t5\n10\t2\t\t6\n20\t3\t7", numbered(3)},
      {"0\t\t5\n10\t2\t6\n20\t\t7", numbered(3)},
      {"t\tu\tv\n0\t\t5\n10\t2\t6\n20\t\t7", titled("v")},
      {"t\t\tv\t\tu\tremark\n0\t5\t1\n10\t6\t2\tup\n20\t7\t3", titled("v")},
      {"t u v\n0\t1\t5\n10\t2\t6\n20\t3\t7", titled("v")},
      {"# t,u,v\n0 1 5\n10 2 6\n20 3 7", titled("v")},
      {"# t u v\n0,1,5\n10,2,6\n20,3,7", titled("v")},
      {"#T,U,V\n0,1,5\n10,2,6\n20,3,7", titled("v")},
      {"# Columns: t u v\n# v in m/s\n0 1 5\n10 2 6\n20 3 7", titled("v")},
      {"t (s) u (m) v (m/s)\n0 1 5\n10 2 6\n20 3 7", titled("v")},
      {"time  shear stress  v\n0 1 5\n10 2 6\n20 3 7", titled("v")},
      {"t v stage\n0 5 start\n10 6 step 2 up\n20 7", titled("v")},
      {"stage     t   v\nrun in    0   5\nstep 2    10  6\nend       20  7", titled("v", "t")},
      {"t   v   u\n0   5   1\n10  6\n20  7   3", titled("v")},
      {"strain,v,u\n,Pa,m\n0,5,1\n10,6,2\n20,7,3", titled("v")},
      {"t,f,g,v\ns,1,1,m/s\n0,1,1,5\n10,1,1,6\n20,1,1,7", titled("v")},
      {"t,f\ns,1\n0,5\n10,6\n20,7", {}},
      {"Gains,10,100\nt,v\n0,5\n10,6\n20,7", titled("v")},
      {",t,v\n1,0,5\n2,10,6\n3,20,7", titled("v")},
      {"t,run #,v\n0,#1,5\n10,#2,6\n20,#N/A,7", titled("v")},
      {"t,v,remark\n0,5,\"\n10,6,\"\n20,7,\"open", titled("v")},
      {"t,v,remark\n0,5,\"open\n10,6,\"closed\"\n20,7,", titled("v")},
  }));
  INFO(text);
  const Table table = read(text, columns);
  CHECK(table.arguments == std::vector<double>{0, 10, 20});
  CHECK(table.values == std::vector<double>{5, 6, 7});
}

TEST_CASE("A table is linear between its rows and constant beyond them") {
  const Table table = read("t,a,b\n0,1,10\n2,3,30", titled("b"));
  CHECK(table(-1) == 10);
  CHECK(table(0.5) == 15);
  CHECK(table(9) == 30);
}

TEST_CASE("A repeated argument is a jump, also at the ends and in a falling table") {
  const Table table =
      read(GENERATE("0 1\n0 2\n4 4\n4 8\n6 6\n6 9", "6 9\n6 6\n4 8\n4 4\n0 2\n0 1"));
  for (const auto &[argument, value] :
       {std::pair{-1., 1.}, {0., 2.}, {3., 3.5}, {4., 8.}, {5., 7.}, {6., 9.}, {7., 9.}})
    CHECK(table(argument) == value);
}

TEST_CASE("A table that could be misread is refused with its line") {
  const auto [text, columns] = GENERATE(table<std::string, Columns>({
      {"t,a\n0,1\n1,5,2,5", {}},
      {"t;a\n0;1\n1;n/a", {}},
      {"t;a\n0;1\nn/a;1", {}},
      {"t;a\n0;1\n0;2", {}},
      {"0;1\n0;2\n0;3\n1;4", {}},
      {"0;1\n2;2\n1;3", {}},
      {"t;a\n0;1\n1;", {}},
      {"t;a\n0;1\n1 s;2 m", {}},
      {"t;a\n0;1\n#DIV/0!;2\n3;4", {}},
      {"t;a\n0;1\nsensor lost\n3;4", {}},
      {"t;a\n0;1,5\n1;1.234,5", {}},
      {"Run\nt,a\n1,n/a\n2,3\n4,5", {}},
      {"t a\n0 1\n1 000 2", {}},
      {"t,a,remark\n0,1,start\n1,5,2,up", titled("a")},
      {"t,remark,a,b\n0,start,1,2\n1,up, 2,5,6", titled("a")},
      {"t   a   b\n0   1   2\n1       4\n2   5   6", titled("a")},
      {"0,1,\"two\nlines\"\n1,x\n2,3", {}},
  }));
  INFO(text);
  CHECK_THROWS_WITH(read(text, columns), Catch::Contains("table.csv:3:"));
}

TEST_CASE("Columns that cannot be told are refused") {
  using Catch::Contains;
  CHECK_THROWS_WITH(read("normal stress v u\n0 1 2\n3 4 5", titled("v")), Contains("by number"));
  CHECK_THROWS_WITH(read("# t speed\n0 1\n3 4", titled("sped")), Contains("mean 'speed'"));
  CHECK_THROWS_WITH(read("v,t\n0,1\n3,4", titled("v")), Contains("both the value and"));
  CHECK_THROWS_WITH(read("0 1 2\n3 4 5"), Contains("more than two columns"));
  CHECK_THROWS_WITH(read("e,a,b\n,Pa,m\n0,1,2\n3,4,5"), Contains("more than two columns"));
  CHECK_THROWS_WITH(read("stage,t,v\nup,0,1\ndown,3,4", titled("v")), Contains("another column"));
}

} // namespace faultnet::tests
