#include "input/table.h"

#include "base/limits.h"
#include "input/spelling.h"
#include "input/table_layout.h"
#include "input/text_file.h"

#include <algorithm>
#include <cmath>

namespace faultnet {
namespace {

/// Tells decimal marks from thousands separators by looking at all numbers of a table.
class DecimalMarks {
public:
  struct Sighting {
    std::size_t row;
    std::string cell;
  };

  void note(const std::string &cell, std::size_t row) {
    const std::size_t mark = cell.find_first_of(".,");
    if (mark == std::string::npos)
      return;
    Use &use = cell[mark] == ',' ? comma : point;
    if (!use.first)
      use.first = {row, cell};
    const std::size_t start = cell.find_first_not_of("+-");
    const bool could_group = mark > start && mark - start <= 3 && cell[start] != '0' &&
                             cell.size() == mark + 4 &&
                             cell.find_first_not_of("0123456789", mark + 1) == std::string::npos;
    use.is_surely_decimal = use.is_surely_decimal || !could_group;
  }

  /// A number that can be read in two ways. Semicolons come from places where 1.000 is a thousand.
  std::optional<Sighting> ambiguity(Separator separator) const {
    if (comma.first && point.first)
      return comma.is_surely_decimal && !point.is_surely_decimal ? point.first : comma.first;
    if (comma.first && !comma.is_surely_decimal)
      return comma.first;
    if (point.first && !point.is_surely_decimal && separator == Separator::semicolon)
      return point.first;
    return std::nullopt;
  }

private:
  struct Use {
    std::optional<Sighting> first;
    bool is_surely_decimal = false;
  };
  Use comma;
  Use point;
};

/// What is wrong with the newest of the arguments, or null.
const char *disorder(const std::vector<double> &x) {
  const std::size_t n = x.size();
  if (n < 3)
    return nullptr;
  if (x[n - 1] == x[n - 3] && x[n - 1] == x[n - 2])
    return "the argument is the same in three rows. Two make a jump; remove the others, or save "
           "the column with more digits.";
  if (x[n - 1] != x[n - 2] && x[n - 2] != x[0] && (x[n - 1] > x[n - 2]) != (x[n - 2] > x[0]))
    return "the argument must rise or fall throughout. Sort the table, or give the argument's "
           "column after the value's, as in table(\"file.csv\", \"speed\", \"time\", t).";
  return nullptr;
}

} // namespace

double Table::operator()(double argument) const {
  if (std::isnan(argument))
    return argument;
  const std::size_t i =
      std::upper_bound(arguments.begin(), arguments.end(), argument) - arguments.begin();
  if (i == 0 || i == arguments.size())
    return i == 0 ? values.front() : values.back();
  const double weight = (argument - arguments[i - 1]) / (arguments[i] - arguments[i - 1]);
  return values[i - 1] + weight * (values[i] - values[i - 1]);
}

std::vector<double> Table::steps_and_holds() const {
  const double long_stretch = 1e-3 * (arguments.back() - arguments.front());
  std::vector<double> found;
  for (std::size_t first = 0, last = 0; first < values.size(); first = ++last) {
    while (last + 1 < values.size() && values[last + 1] == values[first])
      ++last;
    const bool is_long = first == 0 || last + 1 == values.size() ||
                         arguments[last] - arguments[first] >= long_stretch;
    if (first > 0 && (is_long || arguments[first - 1] == arguments[first]))
      found.push_back(arguments[first]);
    if (is_long && last + 1 < values.size())
      found.push_back(arguments[last]);
  }
  return found;
}

Table parse_table(const std::vector<std::string> &lines, const std::string &file,
                  const Columns &columns, const std::string &context) {
  const TableLayout layout(lines, columns, context + "\n  " + file);
  Table table;
  DecimalMarks marks;
  for (std::size_t row = layout.first_row; row < layout.end_row; ++row) {
    const Cells cells = layout.data(row);
    if (cells.empty())
      continue;
    const auto number = [&](std::size_t column, const std::string &other_remedy) {
      const std::string cell = column < cells.size() ? cells[column] : "";
      const std::optional<double> value = number_in(cell);
      if (!value)
        layout.fail(row, "column " + std::to_string(column + 1) + " holds '" + excerpt(cell) +
                             "' where a number is expected. Write it without units or thousands "
                             "separators, or remove the row." +
                             other_remedy);
      marks.note(cell, row);
      return *value;
    };
    table.arguments.push_back(
        number(layout.argument_column,
               row > layout.first_row || columns.argument.is_given()
                   ? ""
                   : " If another column is the argument, give it after the value's, as in "
                     "table(\"file.csv\", \"speed\", \"time\", t)."));
    table.values.push_back(number(layout.value_column, ""));
    if (const char *problem = disorder(table.arguments))
      layout.fail(row, problem);
  }
  if (const auto unclear = marks.ambiguity(layout.separator))
    layout.fail(unclear->row, "'" + unclear->cell +
                                  "' is ambiguous: its mark may be a decimal mark or group "
                                  "thousands. Use one decimal mark throughout and no thousands "
                                  "separators.");
  if (table.arguments.front() == table.arguments.back())
    layout.fail(layout.end_row - 1, "a table needs at least two rows with different arguments.");
  if (table.arguments.front() > table.arguments.back()) {
    std::reverse(table.arguments.begin(), table.arguments.end());
    std::reverse(table.values.begin(), table.values.end());
  }
  return table;
}

Table read_table(const std::filesystem::path &file, const Columns &columns,
                 const std::string &context) {
  return parse_table(read_lines(file, limits::table_bytes, context), file.string(), columns,
                     context);
}

} // namespace faultnet
