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

  /// Whole numbers that tell which of its pieces in time holds. They change wherever it jumps or
  /// bends at one time for all places. Empty if it cannot. For one thread only.
  std::vector<double> branches(const double *values) const;

private:
  struct Evaluator;
  struct CalledTable {
    Table table;
    /// Null if what is asked says nothing about the model.
    Reach *asked;
    std::vector<double> steps_and_holds{};
  };

  void check(const std::string &context);
  Evaluator &own_evaluator() const;
  static double look_up(double table, double argument);
  static double find_stretch(double table, double argument);

  std::vector<std::string> variables;
  std::vector<bool> is_used;
  std::vector<CalledTable> tables;
  std::string formula;
  std::optional<double> constant;
  /// Threads find theirs without a lock, by the links from the first.
  mutable std::vector<std::unique_ptr<Evaluator>> evaluators;
  Evaluator *first_evaluator = nullptr;
  std::unique_ptr<Evaluator> of_branches;
};

} // namespace faultnet
