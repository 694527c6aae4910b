#include "input/expression.h"

#include "base/format.h"
#include "input/spelling.h"

#include <faultnet/base/error.h>

#include <boost/algorithm/string/replace.hpp>
#include <cmath>
#include <muParser.h>

namespace faultnet {
namespace {

// muParser's callbacks carry no context, so table() finds its expression here.
thread_local const Expression *evaluated = nullptr;

bool is_digit(const std::string &text, std::size_t i) {
  return i < text.size() && std::isdigit(static_cast<unsigned char>(text[i])) != 0;
}

/// Lower case throughout, so that 1D-5, Exp and PI are understood; Fortran's exponent becomes e.
std::string normalized(const std::string &expression) {
  std::string text = fold(expression);
  boost::replace_all(text, "**", "^");
  for (std::size_t i = 1; i + 1 < text.size(); ++i)
    if (text[i] == 'd' && (is_digit(text, i - 1) || text[i - 1] == '.'))
      text[i] = 'e';
  // muParser takes no blank between a function and its parenthesis.
  boost::replace_all(text, " (", "(");
  return text;
}

std::string decimal_comma_hint(const std::string &text) {
  for (std::size_t i = 1; i < text.size(); ++i)
    if (text[i] == ',' && is_digit(text, i - 1) && is_digit(text, i + 1))
      return " If this is a decimal comma, write a decimal point instead.";
  return "";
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

void define_functions(mu::Parser &parser) {
  parser.DefineConst("pi", M_PI);
  parser.DefineConst("year", 365.25 * 86400);
  parser.DefineFun(
      "if", +[](double test, double a, double b) { return test != 0 ? a : b; });
  parser.DefineFun(
      "pow", +[](double a, double b) { return std::pow(a, b); });
  parser.DefineFun(
      "log", +[](double a) { return std::log(a); });
  parser.DefineFun(
      "asinh", +[](double a) { return std::asinh(a); });
  parser.DefineFun(
      "floor", +[](double a) { return std::floor(a); });
  parser.DefineFun(
      "ceil", +[](double a) { return std::ceil(a); });
  parser.DefineFun(
      "erf", +[](double a) { return std::erf(a); });
  parser.DefineFun(
      "erfc", +[](double a) { return std::erfc(a); });
  // Two arguments only, so that a decimal comma cannot pass for a further one. NaN carries over.
  parser.DefineFun(
      "min", +[](double a, double b) { return a < b || std::isnan(a) ? a : b; });
  parser.DefineFun(
      "max", +[](double a, double b) { return a > b || std::isnan(a) ? a : b; });
}

/// Reads `"word",` at `position` and moves past it.
bool take_quoted(const std::string &text, std::size_t &position, std::string &word) {
  const std::size_t open = text.find('"', position);
  if (open == std::string::npos || !trim(text.substr(position, open - position)).empty())
    return false;
  const std::size_t close = text.find('"', open + 1);
  const std::size_t comma = text.find(',', close);
  if (comma == std::string::npos || !trim(text.substr(close + 1, comma - close - 1)).empty())
    return false;
  word = text.substr(open + 1, close - open - 1);
  position = comma + 1;
  return true;
}

} // namespace

std::string rewrite_tables(
    const std::string &expression,
    const std::function<std::string(const std::string &, const std::string &)> &rewrite) {
  std::string text = boost::replace_all_copy(expression, "\u201c", "\"");
  boost::replace_all(text, "\u201d", "\"");
  const std::string name = "table";
  std::string result;
  for (std::size_t i = 0; i < text.size();) {
    const bool is_call = fold(text.substr(i, name.size())) == name;
    std::size_t next = is_call ? text.find_first_not_of(" \t", i + name.size()) : text.size();
    std::string file;
    std::string column;
    if (next < text.size() && text[next] == '(' && take_quoted(text, ++next, file)) {
      take_quoted(text, next, column);
      result += rewrite(file, column);
      i = next;
    } else {
      result += text[i++];
    }
  }
  return result;
}

Expression::Expression(const std::string &text, const std::vector<std::string> &variables,
                       const std::filesystem::path &directory, const std::string &context)
    : parser(std::make_unique<mu::Parser>()), values(variables.size()) {
  const std::string formula = normalized(rewrite_tables(text, [&](auto &file, auto &column) {
    tables.push_back(read_table(directory / file, column, context));
    return "_table(" + std::to_string(tables.size() - 1) + ", ";
  }));
  const auto fail = [&](const std::string &problem) {
    throw InputError(context + "\n  " + problem + decimal_comma_hint(formula));
  };
  if (has_assignment(formula))
    fail("An expression cannot assign. To compare, write ==.");
  if (has_chained_comparison(formula))
    fail("Comparisons cannot be chained. Write a < x && x < b.");

  try {
    define_functions(*parser);
    if (!tables.empty())
      parser->DefineFun("_table", look_up, false);
    for (std::size_t i = 0; i < variables.size(); ++i)
      parser->DefineVar(fold(variables[i]), &values[i]);
    parser->SetExpr(formula);
    evaluated = this;
    parser->Eval();
    if (parser->GetNumResults() != 1)
      fail("One value is expected here, but a comma separates several.");
    const mu::varmap_type used = parser->GetUsedVar();
    for (const std::string &variable : variables)
      is_used.push_back(used.count(fold(variable)) > 0);
  } catch (const mu::Parser::exception_type &error) {
    std::string reason = excerpt(error.GetMsg());
    if (reason.empty() || reason.back() != '.')
      reason += '.';
    fail("Cannot read this as a number or an expression: " + reason +
         " Write SI values without "
         "units" +
         (variables.empty() ? "." : "; the variables here are " + join(variables) + ".") +
         (formula.find("year") != std::string::npos ? " For years, write 2 * year." : "") +
         (formula.find("table") != std::string::npos
              ? " A table is used as table(\"file.csv\", argument)."
              : ""));
  }
}

Expression::~Expression() = default;

double Expression::operator()(const double *variables) const {
  std::copy_n(variables, values.size(), values.begin());
  evaluated = this;
  return parser->Eval();
}

double Expression::look_up(double table, double argument) {
  const std::vector<Table> &tables = evaluated->tables;
  return table >= 0 && table < static_cast<double>(tables.size())
             ? tables[static_cast<std::size_t>(table)](argument)
             : std::nan("");
}

} // namespace faultnet
