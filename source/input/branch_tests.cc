#include "input/branch_tests.h"

#include "input/expression_syntax.h"

#include <algorithm>
#include <array>

namespace faultnet {
namespace {

bool is_one_of(char letter, const std::string &letters) {
  return letters.find(letter) != std::string::npos;
}

/// The first place, going from `start` by `stride`, that is outside the enclosing parentheses or
/// has one of the `stops` directly inside them.
int end_of_operand(const std::string &text, int start, int stride, const std::string &stops) {
  int depth = 0;
  int i = start;
  for (; i >= 0 && i < static_cast<int>(text.size()); i += stride) {
    depth += text[i] == '(' ? stride : text[i] == ')' ? -stride : 0;
    if (depth < 0 || (depth == 0 && is_one_of(text[i], stops)))
      break;
  }
  return i;
}

std::string comparison_at(const std::string &text, int place) {
  const std::string weaker = ",&|?:";
  const int first = end_of_operand(text, place, -1, weaker) + 1;
  return text.substr(first, end_of_operand(text, place, 1, weaker) - first);
}

/// Empty if the function is smooth.
std::string test_of_call(const std::string &text, int parenthesis) {
  int start = parenthesis;
  while (start > 0 &&
         (std::isalnum(static_cast<unsigned char>(text[start - 1])) != 0 || text[start - 1] == '_'))
    --start;
  const std::string name = text.substr(start, parenthesis - start);
  const auto up_to = [&](int first, const std::string &stops) {
    return text.substr(first, end_of_operand(text, first, 1, stops) - first);
  };
  const std::string arguments = up_to(parenthesis + 1, "");
  if (name == "_table")
    return "_stretch(" + arguments + ")";
  if (name == "abs")
    return "(" + arguments + ") < 0";
  if (name == "min" || name == "max") {
    const std::string first = up_to(parenthesis + 1, ",");
    return "(" + first + ") < (" + arguments.substr(first.size() + 1) + ")";
  }
  const std::array roundings = {"sign", "floor", "ceil", "int", "rint"};
  return std::count(roundings.begin(), roundings.end(), name) > 0 ? name + "(" + arguments + ")"
                                                                  : "";
}

} // namespace

std::vector<std::string> branch_tests_in_time(const std::string &formula) {
  std::vector<std::string> tests;
  for (int i = 0; i < static_cast<int>(formula.size()); ++i) {
    const std::string test = formula[i] == '('               ? test_of_call(formula, i)
                             : is_one_of(formula[i], "<>=!") ? comparison_at(formula, i)
                                                             : "";
    if (mentions(test, "t") && !mentions(test, "x") && !mentions(test, "y") &&
        !mentions(test, "z") && std::count(tests.begin(), tests.end(), test) == 0)
      tests.push_back(test);
  }
  return tests;
}

} // namespace faultnet
