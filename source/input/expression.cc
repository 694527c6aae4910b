#include "input/expression.h"

#include "base/format.h"
#include "base/home_directory.h"
#include "input/branch_tests.h"
#include "input/expression_syntax.h"
#include "input/spelling.h"
#include "input/table_call.h"

#include <faultnet/base/error.h>

#include <algorithm>
#include <cmath>
#include <muParser.h>
#include <mutex>
#include <thread>

namespace faultnet {
namespace {

// muParser's callbacks carry no context, so table() finds its expression here. Null while an
// expression is only being parsed.
thread_local const Expression *evaluated = nullptr;
// A test is evaluated also where its branch is not taken, which says nothing about the model.
thread_local bool is_testing_branches = false;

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
  parser.DefineFun(
      "int", +[](double a) { return std::round(a); });
  parser.DefineFun(
      "cot", +[](double a) { return 1 / std::tan(a); });
  parser.DefineFun(
      "csc", +[](double a) { return 1 / std::sin(a); });
  parser.DefineFun(
      "sec", +[](double a) { return 1 / std::cos(a); });
  // Two arguments only, so that a decimal comma cannot pass for a further one. NaN carries over.
  parser.DefineFun(
      "min", +[](double a, double b) { return a < b || std::isnan(a) ? a : b; });
  parser.DefineFun(
      "max", +[](double a, double b) { return a > b || std::isnan(a) ? a : b; });
}

/// Solvers try far-fetched values of a law's variables, but not of place and time.
bool depends_on_trial_values(const std::string &argument,
                             const std::vector<std::string> &variables) {
  return std::any_of(variables.begin(), variables.end(), [&](const std::string &name) {
    return name != "x" && name != "y" && name != "z" && name != "t" &&
           mentions(fold(argument), fold(name));
  });
}

} // namespace

/// A parser keeps its variables and its stack in itself, so each thread needs its own.
struct Expression::Evaluator {
  Evaluator(const std::string &formula, const Expression &expression)
      : values(expression.variables.size()) {
    // The optimizer regroups sums and products, which moves their zeros, and cuts the operands of
    // && and || to integers.
    parser.EnableOptimizer(false);
    define_functions(parser);
    if (!expression.tables.empty()) {
      parser.DefineFun("_table", look_up, false);
      parser.DefineFun("_stretch", find_stretch, false);
    }
    for (std::size_t i = 0; i < values.size(); ++i)
      parser.DefineVar(fold(expression.variables[i]), &values[i]);
    parser.SetExpr(formula);
    evaluated = nullptr;
    parser.Eval();
  }

  const std::thread::id thread = std::this_thread::get_id();
  std::atomic<Evaluator *> next = nullptr;
  std::vector<double> values;
  mu::Parser parser;
};

Expression::Expression(const std::string &text, std::vector<std::string> variable_names,
                       const std::filesystem::path &directory, const std::string &context,
                       KeyUsage &usage)
    : variables(std::move(variable_names)) {
  formula = normalized(rewrite_tables(text, [&](const TableCall &call) {
    tables.push_back(
        {read_table(directory / expand_home(call.file), call.columns, context), nullptr});
    if (!depends_on_trial_values(call.argument, variables)) {
      TableUsage &use = usage.tables[call.opening() + call.argument];
      use.file = (directory / expand_home(call.file)).string();
      use.first_argument = tables.back().table.arguments.front();
      use.last_argument = tables.back().table.arguments.back();
      tables.back().asked = &use.asked;
    }
    return "_table(" + std::to_string(tables.size() - 1) + ", ";
  }));
  check(context);
  if (const std::vector<std::string> tests = branch_tests_in_time(formula); !tests.empty()) {
    for (CalledTable &called : tables)
      called.steps_and_holds = called.table.steps_and_holds();
    of_branches = std::make_unique<Evaluator>(join(tests), *this);
  }
  formula = with_lazy_branches(formula);
  evaluators.push_back(std::make_unique<Evaluator>(formula, *this));
  first_evaluator = evaluators[0].get();
  if (std::count(is_used.begin(), is_used.end(), true) == 0)
    constant = (*this)(std::vector<double>(variables.size()).data());
}

Expression::~Expression() = default;

void Expression::check(const std::string &context) {
  const auto fail = [&](const std::string &problem) {
    throw InputError(context + "\n  " + problem + syntax_hints(formula));
  };
  if (const std::string trap = find_trap(formula); !trap.empty())
    fail(trap);
  try {
    const Evaluator trial(formula, *this);
    if (trial.parser.GetNumResults() != 1)
      fail("One value is expected here, but a comma separates several.");
    const mu::varmap_type used = trial.parser.GetUsedVar();
    for (const std::string &variable : variables)
      is_used.push_back(used.count(fold(variable)) > 0);
  } catch (const mu::Parser::exception_type &error) {
    const std::string known =
        variables.empty() ? "." : "; the variables here are " + join(variables) + ".";
    if (mentions(formula, "t") && std::count(variables.begin(), variables.end(), "t") == 0 &&
        std::count(variables.begin(), variables.end(), "x") > 0)
      fail("This key does not change in time. Remove t" + known);
    std::string reason = excerpt(error.GetMsg());
    if (reason.empty() || reason.back() != '.')
      reason += '.';
    fail("Cannot read this as a number or an expression: " + reason +
         " Write SI values without units" + known);
  }
}

bool Expression::uses(const std::string &variable) const {
  const auto found = std::find(variables.begin(), variables.end(), variable);
  return found != variables.end() && is_used[found - variables.begin()];
}

Expression::Evaluator &Expression::own_evaluator() const {
  const std::thread::id thread = std::this_thread::get_id();
  for (Evaluator *known = first_evaluator; known != nullptr; known = known->next)
    if (known->thread == thread)
      return *known;
  // One lock for all expressions, since muParser has static data.
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  Evaluator &last = *evaluators.back();
  last.next = evaluators.emplace_back(std::make_unique<Evaluator>(formula, *this)).get();
  return *evaluators.back();
}

double Expression::operator()(const double *values) const {
  if (constant)
    return *constant;
  Evaluator &evaluator = own_evaluator();
  std::copy_n(values, evaluator.values.size(), evaluator.values.begin());
  if (!tables.empty())
    evaluated = this;
  return evaluator.parser.Eval();
}

std::vector<double> Expression::branches(const double *values) const {
  if (!of_branches)
    return {};
  std::copy_n(values, of_branches->values.size(), of_branches->values.begin());
  evaluated = this;
  is_testing_branches = true;
  int n = 0;
  const double *results = of_branches->parser.Eval(n);
  is_testing_branches = false;
  return {results, results + n};
}

double Expression::find_stretch(double table, double argument) {
  if (evaluated == nullptr ||
      !(table >= 0 && table < static_cast<double>(evaluated->tables.size())))
    return 0;
  const auto &ends = evaluated->tables[static_cast<std::size_t>(table)].steps_and_holds;
  return static_cast<double>(std::upper_bound(ends.begin(), ends.end(), argument) - ends.begin());
}

double Expression::look_up(double table, double argument) {
  if (evaluated == nullptr ||
      !(table >= 0 && table < static_cast<double>(evaluated->tables.size())))
    return std::nan("");
  const CalledTable &called = evaluated->tables[static_cast<std::size_t>(table)];
  if (called.asked != nullptr && !is_testing_branches)
    called.asked->include(argument);
  return called.table(argument);
}

} // namespace faultnet
