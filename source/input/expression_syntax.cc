#include "input/expression_syntax.h"

#include "input/spelling.h"

#include <boost/algorithm/string/replace.hpp>

namespace faultnet {
namespace {

bool is_digit(const std::string &text, std::size_t i) {
  return i < text.size() && std::isdigit(static_cast<unsigned char>(text[i])) != 0;
}

/// Whether `name` stands at `i` as a whole word.
bool is_name_at(const std::string &text, std::size_t i, const std::string &name) {
  const auto is_in_name = [&](std::size_t k) {
    return k < text.size() &&
           (std::isalnum(static_cast<unsigned char>(text[k])) != 0 || text[k] == '_');
  };
  return text.compare(i, name.size(), name) == 0 && (i == 0 || !is_in_name(i - 1)) &&
         !is_in_name(i + name.size());
}

bool may_have_decimal_comma(const std::string &text) {
  for (std::size_t i = 1; i < text.size(); ++i)
    if (text[i] == ',' && is_digit(text, i - 1) && is_digit(text, i + 1))
      return true;
  return false;
}

bool has_assignment(const std::string &text) {
  for (std::size_t i = 0; i < text.size(); ++i)
    if (text[i] == '=' && text.compare(i, 2, "==") != 0 &&
        (i == 0 || std::string("<>=!").find(text[i - 1]) == std::string::npos))
      return true;
  return false;
}

/// muParser would read a < x < b as (a < x) < b, which is never what is meant.
bool has_chained_comparison(const std::string &text) {
  std::vector<bool> has_compared = {false};
  for (std::size_t i = 0; i < text.size(); ++i)
    if (text[i] == '(') {
      has_compared.push_back(false);
    } else if (text[i] == ')' && has_compared.size() > 1) {
      has_compared.pop_back();
    } else if (std::string(",&|?:").find(text[i]) != std::string::npos) {
      has_compared.back() = false;
    } else if (std::string("<>=!").find(text[i]) != std::string::npos) {
      if (has_compared.back())
        return true;
      has_compared.back() = true;
      i += text[i + 1] == '=' ? 1 : 0;
    }
  return false;
}

} // namespace

std::string normalized(const std::string &expression) {
  std::string text = fold(expression);
  boost::replace_all(text, "**", "^");
  for (const std::string logical : {"&", "|"}) {
    boost::replace_all(text, logical + logical, logical);
    boost::replace_all(text, logical, logical + logical);
  }
  for (std::size_t i = 1; i + 1 < text.size(); ++i)
    if (text[i] == 'd' && (is_digit(text, i - 1) || text[i - 1] == '.'))
      text[i] = 'e';
  // muParser takes no blank between a function and its parenthesis.
  boost::replace_all(text, " (", "(");
  return text;
}

std::string find_trap(const std::string &formula) {
  if (has_assignment(formula))
    return "An expression cannot assign. To compare, write ==.";
  if (has_chained_comparison(formula))
    return "Comparisons cannot be chained. Write a < x && x < b.";
  return "";
}

std::string with_lazy_branches(const std::string &formula) {
  // For each open parenthesis, the operators that its commas are still to become.
  std::vector<std::string> pending = {""};
  std::vector<bool> is_if = {false};
  std::string result;
  for (std::size_t i = 0; i < formula.size(); ++i)
    if (const bool opens_if = is_name_at(formula, i, "if"); opens_if || formula[i] == '(') {
      pending.emplace_back(opens_if ? ":?" : "");
      is_if.push_back(opens_if);
      result += opens_if ? "((" : "(";
      i += opens_if ? 2 : 0;
    } else if (formula[i] == ',' && !pending.back().empty()) {
      result += {')', pending.back().back(), '('};
      pending.back().pop_back();
    } else if (formula[i] == ')' && is_if.size() > 1) {
      result += is_if.back() ? "))" : ")";
      pending.pop_back();
      is_if.pop_back();
    } else {
      result += formula[i];
    }
  return result;
}

std::string syntax_hints(const std::string &formula) {
  std::string hints;
  if (formula.find("year") != std::string::npos)
    hints += " For years, write 2 * year.";
  if (formula.find("table") != std::string::npos)
    hints += " A table is used as table(\"file.csv\", argument). The value's column and then the "
             "argument's may follow the file, as titles in quotes or as numbers from 1.";
  if (mentions(formula, "and") || mentions(formula, "or"))
    hints += " Join conditions with && and ||.";
  if (formula.find('#') != std::string::npos)
    hints += " \\# stands for a # that starts no comment. Put a blank before a comment's #.";
  if (may_have_decimal_comma(formula))
    hints += " If this is a decimal comma, write a decimal point instead.";
  return hints;
}

bool mentions(const std::string &formula, const std::string &name) {
  for (std::size_t i = 0; i < formula.size(); ++i)
    if (is_name_at(formula, i, name))
      return true;
  return false;
}

} // namespace faultnet
