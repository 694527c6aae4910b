#pragma once

#include "input/table.h"

#include <functional>

namespace faultnet {

/// table("file", [value column, [argument column,]] argument), as it stands in an expression.
struct TableCall {
  std::string file;
  Columns columns;
  std::string argument;

  /// Such as `table("file", "speed", 1,`: all that comes before the argument.
  std::string opening() const;
};

/// `expression` with the opening of each table call replaced by rewrite(call).
std::string rewrite_tables(const std::string &expression,
                           const std::function<std::string(const TableCall &)> &rewrite);

} // namespace faultnet
