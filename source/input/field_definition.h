#pragma once

#include "input/expression.h"

#include <faultnet/input/declarations.h>
#include <faultnet/input/field.h>

namespace faultnet {

struct Field::Definition {
  Definition(const std::string &text, const std::vector<std::string> &variables,
             const std::filesystem::path &directory, std::string place, Range range,
             std::shared_ptr<KeyUsage> usage);

  /// Throws an InputError unless the value is in range. `where` may be empty.
  void check(double value, const std::string &where) const;

  std::string place;
  Range range;
  std::shared_ptr<KeyUsage> usage;
  Expression expression;
  bool has_position;
  bool has_time;
  /// A piece that starts at the end time must not act in the step that ends there, so TimeBreaks
  /// holds the expression just before it.
  mutable double last_time = std::numeric_limits<double>::infinity();
};

} // namespace faultnet
