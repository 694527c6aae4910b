#pragma once

#include "input/table.h"

#include <functional>
#include <memory>

namespace mu {
class Parser;
}

namespace faultnet {

/// An arithmetic expression, which may call table("file", ["column",] argument).
/// One object must not be evaluated by two threads at once.
class Expression {
public:
  /// Throws an InputError headed by `context`. Tables are looked for in `directory`.
  Expression(const std::string &text, const std::vector<std::string> &variables,
             const std::filesystem::path &directory, const std::string &context);
  ~Expression();

  double operator()(const double *variables) const;

  bool uses(std::size_t variable) const { return is_used[variable]; }

private:
  static double look_up(double table, double argument);

  std::unique_ptr<mu::Parser> parser;
  mutable std::vector<double> values;
  std::vector<bool> is_used;
  std::vector<Table> tables;
};

/// `expression` with each `table("file", "column",` replaced by rewrite(file, column).
std::string
rewrite_tables(const std::string &expression,
               const std::function<std::string(const std::string &, const std::string &)> &rewrite);

} // namespace faultnet
