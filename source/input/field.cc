#include "base/format.h"
#include "input/field_definition.h"

#include <faultnet/base/error.h>

#include <cmath>

namespace faultnet {

Field::Definition::Definition(const std::string &text, const std::vector<std::string> &variables,
                              const std::filesystem::path &directory, std::string place,
                              Range range)
    : place(std::move(place)), range(range), expression(text, variables, directory, this->place),
      has_time(variables.size() == 4 && expression.uses(3)) {}

void Field::Definition::check(double value, const std::string &where) const {
  if (!std::isfinite(value))
    throw InputError(place + "\n  The value is " + (std::isnan(value) ? "NaN" : "infinite") +
                     where +
                     ", but must be finite. Look for a division by zero, or a root or logarithm "
                     "of a negative number.");
  if (!range.contains(value))
    throw InputError(place + "\n  The value is " + format(value) + where + ", but must be " +
                     range.describe() + ".");
}

Field::Field(std::shared_ptr<const Definition> definition) : definition(std::move(definition)) {}

double Field::operator()(const Point &point, double time) const {
  const std::array<double, 4> variables = {point[0], point[1], point[2], time};
  const double value = definition->expression(variables.data());
  if (!definition->range.contains(value))
    definition->check(value,
                      (varies_in_space() ? " at " + format(point, point[2] == 0 ? 2 : 3) : "") +
                          (varies_in_time() ? " when t = " + format(time) : ""));
  return value;
}

std::vector<double> Field::at(const std::vector<Point> &points) const {
  std::vector<double> values;
  values.reserve(points.size());
  for (const Point &point : points)
    values.push_back((*this)(point));
  return values;
}

bool Field::varies_in_space() const {
  const Expression &expression = definition->expression;
  return expression.uses(0) || expression.uses(1) || expression.uses(2);
}

bool Field::varies_in_time() const {
  return definition->has_time;
}

Formula::Formula(std::shared_ptr<const Field::Definition> definition)
    : definition(std::move(definition)) {}

double Formula::operator()(const double *variables) const {
  return definition->expression(variables);
}

} // namespace faultnet
