#pragma once

#include "input/table.h"
#include "input/usage.h"

#include <memory>
#include <optional>

namespace faultnet {

/// An arithmetic expression, which may look values up in tables. It is evaluated in the order
/// written, and by any number of threads at once.
class Expression {
public:
  /// Throws an InputError headed by `context`. Tables are looked for in `directory`. What they are
  /// asked for is noted in `usage`, which must outlive the expression.
  Expression(const std::string &text, std::vector<std::string> variable_names,
             const std::filesystem::path &directory, const std::string &context, KeyUsage &usage);
  ~Expression();

  /// Takes one value per variable.
  double operator()(const double *values) const;

  bool uses(const std::string &variable) const;
  bool is_zero() const { return constant == 0.; }

private:
  struct Evaluator;
  struct CalledTable {
    Table table;
    /// Null if what is asked says nothing about the model.
    Reach *asked;
  };

  void check(const std::string &context);
  Evaluator &own_evaluator() const;
  static double look_up(double table, double argument);

  std::vector<std::string> variables;
  std::vector<bool> is_used;
  std::vector<CalledTable> tables;
  std::string formula;
  std::optional<double> constant;
  /// Threads find theirs without a lock, by the links from the first.
  mutable std::vector<std::unique_ptr<Evaluator>> evaluators;
  Evaluator *first_evaluator = nullptr;
};

} // namespace faultnet
