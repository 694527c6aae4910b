/// @file
/// Quantities that the user gives as expressions.

#pragma once

#include <faultnet/base/point.h>

#include <memory>
#include <vector>

namespace faultnet {

/// A function of position and time that the user gave as a number or as an expression, which may
/// look values up in tables. Settings::field() and Settings::components() make one. Unlike the
/// Settings, it may be kept for the whole run, and several threads may evaluate it at once.
class Field {
public:
  struct Definition;

  /// Wraps a parsed expression. Only Settings calls this.
  explicit Field(std::shared_ptr<const Definition> definition);

  /// Returns the value at a point, in m, and a time, in s. If it is not finite or lies outside the
  /// declared Range, this throws an InputError that names the setting and the point.
  double operator()(const Point &point, double time = 0) const;

  /// Returns the value at each of the points at t = 0, with the same checks as for one point.
  std::vector<double> at(const std::vector<Point> &points) const;

  /// Returns whether the expression uses x, y or z.
  bool varies_in_space() const;

  /// Returns whether the expression uses t.
  bool varies_in_time() const;

private:
  std::shared_ptr<const Definition> definition;
};

/// An expression in variables that a plugin names, made by Settings::formula(). It may be kept for
/// the whole run, and several threads may evaluate it at once. Its values are not checked.
class Formula {
public:
  /// Wraps a parsed expression. Only Settings calls this.
  explicit Formula(std::shared_ptr<const Field::Definition> definition);

  /// Returns the value for one value per variable, in the order given to Settings::formula().
  double operator()(const double *variables) const;

private:
  std::shared_ptr<const Field::Definition> definition;
};

} // namespace faultnet
