#include "base/format.h"
#include "input/expression.h"
#include "support/catch.h"

#include <faultnet/base/error.h>

#include <array>
#include <cmath>
#include <random>
#include <thread>

namespace faultnet::tests {
namespace {

double evaluate(const std::string &text, double x = 0) {
  KeyUsage usage;
  return Expression(text, {"x"}, "", "test", usage)(&x);
}

struct Term {
  std::string text;
  double value;
};

Term random_term(std::mt19937 &random, unsigned depth, double x) {
  if (depth == 0) {
    const double number = static_cast<double>(random() % 40) / 10;
    return random() % 2 == 0 ? Term{"x", x} : Term{format(number, 17), number};
  }
  const Term a = random_term(random, random() % depth, x);
  const Term b = random_term(random, depth - 1, x);
  const Term c = random_term(random, random() % depth, x);
  const auto joined = [&](const std::string &sign, double value) {
    return Term{"(" + a.text + sign + b.text + ")", value};
  };
  const std::array terms = {
      joined(" + ", a.value + b.value),
      joined(" - ", a.value - b.value),
      joined(" * ", a.value * b.value),
      joined(" / ", a.value / b.value),
      joined(" < ", a.value < b.value ? 1 : 0),
      joined(random() % 2 == 0 ? " & " : " && ", a.value != 0 && b.value != 0 ? 1 : 0),
      joined(random() % 2 == 0 ? "|" : "||", a.value != 0 || b.value != 0 ? 1 : 0),
      Term{"pow(" + a.text + ", " + b.text + ")", std::pow(a.value, b.value)},
      Term{"if(" + a.text + ", " + b.text + ", " + c.text + ")", a.value != 0 ? b.value : c.value},
      Term{"If (" + a.text + " > " + c.text + ", -" + b.text + ", " + c.text + " + 1)",
           a.value > c.value ? -b.value : c.value + 1}};
  return terms[random() % terms.size()];
}

} // namespace

TEST_CASE("A random expression gives, to the bit, what its arithmetic gives") {
  std::mt19937 random(3);
  for (unsigned trial = 0; trial < 2000; ++trial) {
    const double x = std::uniform_real_distribution<double>(-3, 3)(random);
    const Term term = random_term(random, 1 + trial % 5, x);
    INFO(term.text << " at x = " << format(x, 17));
    const double value = evaluate(term.text, x);
    REQUIRE((std::isnan(term.value) ? std::isnan(value) : value == term.value));
  }
}

TEST_CASE("A taper is exactly zero at its end") {
  CHECK(evaluate("((x + 20e3) / 15e3)^1.5", -20e3) == 0);
  CHECK(evaluate("sqrt((0.3 - x) * 7 / 3)", 0.3) == 0);
}

TEST_CASE("The operators and functions of deal.II's expressions are understood") {
  CHECK(evaluate("x > 1 | x < 0 & x < -5", 2) == 1);
  CHECK(evaluate("x > 1 | x < 0 & x < -5", -2) == 0);
  CHECK(evaluate("int(x)", -2.6) == -3);
  CHECK(evaluate("cot(x) * sec(x) / csc(x)", 0.4) == Approx(1));
  CHECK_THROWS_WITH(evaluate("x > 0 and x < 1"), Catch::Contains("&&"));
  CHECK_THROWS_AS(evaluate("if(x, 1)"), InputError);
}

TEST_CASE("Several threads evaluate one expression at once") {
  KeyUsage usage;
  const Expression expression("x * (1 + x) + if(x > 0, 2 * x, 0)", {"x"}, "", "test", usage);
  std::array<unsigned, 4> n_wrong{};
  std::vector<std::thread> threads;
  for (unsigned k = 0; k < n_wrong.size(); ++k)
    threads.emplace_back([&, k] {
      for (unsigned i = 0; i < 300000; ++i) {
        const double x = 4 * i + k;
        n_wrong[k] += expression(&x) == x * (3 + x) ? 0 : 1;
      }
    });
  for (std::thread &thread : threads)
    thread.join();
  CHECK(n_wrong == std::array<unsigned, 4>{});
}

} // namespace faultnet::tests
