#include "base/format.h"
#include "input/field_definition.h"

#include <faultnet/base/error.h>

#include <algorithm>
#include <cmath>

namespace faultnet {

Field::Definition::Definition(const std::string &text, const std::vector<std::string> &variables,
                              const std::filesystem::path &directory, std::string place,
                              Range range, std::shared_ptr<KeyUsage> usage)
    : place(std::move(place)), range(range), usage(std::move(usage)),
      expression(text, variables, directory, this->place, *this->usage),
      has_position(expression.uses("x") || expression.uses("y") || expression.uses("z")),
      has_time(expression.uses("t")) {
  this->usage->uses_z = this->usage->uses_z || expression.uses("z");
}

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

Field::Field(std::shared_ptr<const Definition> definition) : definition(std::move(definition)) {
  KeyUsage &usage = *this->definition->usage;
  usage.needs_evaluation = usage.needs_evaluation || !this->definition->expression.is_zero();
  usage.uses_time = usage.uses_time || this->definition->has_time;
  if (this->definition->has_time)
    usage.fields_of_time.push_back(this->definition);
}

double Field::operator()(const Point &point, double time) const {
  const std::array<double, 4> variables = {point[0], point[1], point[2],
                                           std::min(time, definition->last_time)};
  definition->usage->times.include(definition->has_time ? time : 0);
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
  return definition->has_position;
}

bool Field::varies_in_time() const {
  if (definition->has_time)
    definition->usage->is_known_to_vary.store(true, std::memory_order_relaxed);
  return definition->has_time;
}

Formula::Formula(std::shared_ptr<const Field::Definition> definition)
    : definition(std::move(definition)) {}

double Formula::operator()(const double *variables) const {
  return definition->expression(variables);
}

} // namespace faultnet
