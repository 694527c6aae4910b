#pragma once

#include <faultnet/base/point.h>

#include <memory>
#include <vector>

namespace faultnet {

/// A quantity given as a number or as an expression, which may look values up in tables.
/// A value that is not finite or outside the declared range is an InputError that names the
/// setting and the place. Several threads may evaluate a Field, or a Formula, at once.
class Field {
public:
  struct Definition;
  explicit Field(std::shared_ptr<const Definition> definition);

  double operator()(const Point &point, double time = 0) const;
  std::vector<double> at(const std::vector<Point> &points) const;

  bool varies_in_space() const;
  bool varies_in_time() const;

private:
  std::shared_ptr<const Definition> definition;
};

/// An expression in variables that a plugin names. Its values are not checked.
class Formula {
public:
  explicit Formula(std::shared_ptr<const Field::Definition> definition);

  /// Takes one value per variable, in the order given to Settings::formula().
  double operator()(const double *variables) const;

private:
  std::shared_ptr<const Field::Definition> definition;
};

} // namespace faultnet
