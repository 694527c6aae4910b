#include "input/table.h"

#include "base/limits.h"
#include "input/spelling.h"
#include "input/text_file.h"

#include <faultnet/base/error.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>

namespace faultnet {
namespace {

using Cells = std::vector<std::string>;

Cells cells_of(const std::string &line, char delimiter) {
  Cells cells(1);
  bool quoted = false;
  for (const char c : line)
    if (c == '"')
      quoted = !quoted;
    else if (c == delimiter && !quoted)
      cells.emplace_back();
    else
      cells.back() += c;
  for (std::string &cell : cells)
    cell = trim(plain(cell));
  if (delimiter == ' ')
    cells.erase(std::remove(cells.begin(), cells.end(), ""), cells.end());
  while (!cells.empty() && cells.back().empty())
    cells.pop_back();
  // A comment starts with #, but so does a spreadsheet's error value, such as #N/A or ####.
  const auto is_error_value = [&] {
    const std::string &cell = cells[0];
    const bool has_error_letters = std::none_of(
        cell.begin(), cell.end(), [](char c) { return (c >= 'a' && c <= 'z') || c == ' '; });
    return cells.size() > 1 && cell.size() > 1 && has_error_letters;
  };
  if (!cells.empty() && cells[0].rfind('#', 0) == 0 && !is_error_value())
    cells.clear();
  return cells;
}

/// Takes either decimal mark; DecimalMarks checks that this reading is the only one.
std::optional<double> number_in(std::string cell) {
  std::replace(cell.begin(), cell.end(), ',', '.');
  std::replace_if(
      cell.begin(), cell.end(), [](char c) { return c == 'd' || c == 'D'; }, 'e');
  const char *begin = cell.data() + (cell.rfind('+', 0) == 0 ? 1 : 0);
  const char *end = cell.data() + cell.size();
  double value = 0;
  const auto result = std::from_chars(begin, end, value);
  if (result.ec != std::errc() || result.ptr != end || !std::isfinite(value))
    return std::nullopt;
  return value;
}

std::size_t n_numbers(const Cells &cells) {
  return std::count_if(cells.begin(), cells.end(), [](auto &cell) { return number_in(cell); });
}

/// The first delimiter that makes a row of numbers. The comma comes late, as it may be a decimal
/// mark; blanks come last, as they may follow a comma or group digits.
char find_delimiter(const std::vector<std::string> &lines) {
  for (const char delimiter : {'\t', ';', '|', ',', ' '})
    for (const std::string &line : lines) {
      const Cells cells = cells_of(line, delimiter);
      const auto has_inner_blank = [](const std::string &cell) {
        const Cells words = cells_of(cell, ' ');
        return words.size() > 1 && n_numbers(words) == words.size();
      };
      if (n_numbers(cells) >= 2 &&
          (delimiter != ',' || std::none_of(cells.begin(), cells.end(), has_inner_blank)))
        return delimiter;
    }
  return ',';
}

/// Tells decimal marks from thousands separators by looking at all numbers of a table.
class DecimalMarks {
public:
  struct Sighting {
    std::size_t line;
    std::string cell;
  };

  void note(const std::string &cell, std::size_t line) {
    const std::size_t mark = cell.find_first_of(".,");
    if (mark == std::string::npos)
      return;
    Use &use = cell[mark] == ',' ? comma : point;
    if (!use.first)
      use.first = {line, cell};
    const std::size_t start = cell.find_first_not_of("+-");
    const bool could_group = mark > start && mark - start <= 3 && cell[start] != '0' &&
                             cell.size() == mark + 4 &&
                             cell.find_first_not_of("0123456789", mark + 1) == std::string::npos;
    use.is_surely_decimal = use.is_surely_decimal || !could_group;
  }

  /// A number that can be read in two ways. Semicolons come from places where 1.000 is a thousand.
  std::optional<Sighting> ambiguity(char delimiter) const {
    if (comma.first && point.first)
      return comma.is_surely_decimal && !point.is_surely_decimal ? point.first : comma.first;
    if (comma.first && !comma.is_surely_decimal)
      return comma.first;
    if (point.first && !point.is_surely_decimal && delimiter == ';')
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

class TableParser {
public:
  TableParser(const std::vector<std::string> &lines, std::string heading)
      : lines(lines), heading(std::move(heading)), delimiter(find_delimiter(lines)) {}

  Table parse(const std::string &column_name) {
    find_first_row();
    const std::size_t column = find_column(column_name);
    Table table;
    for (std::size_t line = first_row; line < lines.size(); ++line) {
      const Cells cells = row(line);
      if (cells.empty())
        continue;
      if (cells.size() > width)
        fail(line, "this row has more cells than the table has columns. If it has decimal "
                   "commas, write points or separate the columns by semicolons.");
      table.arguments.push_back(number(cells, first_column, line));
      table.values.push_back(number(cells, column, line));
      const std::vector<double> &x = table.arguments;
      if (const std::size_t n = x.size();
          n > 1 && (x[n - 1] == x[n - 2] || (x[n - 1] > x[n - 2]) != (x[1] > x[0])))
        fail(line, "the first column must rise or fall strictly from row to row. Sort the table.");
    }
    if (const auto unclear = marks.ambiguity(delimiter))
      fail(unclear->line, "'" + unclear->cell +
                              "' is ambiguous: its mark may be a decimal mark or group thousands. "
                              "Use one decimal mark throughout and no thousands separators.");
    if (table.arguments.size() < 2)
      fail(first_row, "a table needs at least two rows of numbers.");
    if (table.arguments[0] > table.arguments[1]) {
      std::reverse(table.arguments.begin(), table.arguments.end());
      std::reverse(table.values.begin(), table.values.end());
    }
    return table;
  }

private:
  Cells row(std::size_t line) const { return cells_of(lines[line], delimiter); }

  [[noreturn]] void fail(std::size_t line, const std::string &problem) const {
    throw InputError(heading + ":" + std::to_string(line + 1) + ": " + problem);
  }

  void find_first_row() {
    while (first_row < lines.size() && n_numbers(row(first_row)) < 2)
      ++first_row;
    if (first_row == lines.size())
      fail(0, "found no row with two numbers. Save the table as CSV, without units in the cells.");
    // A row that holds a number directly above the data is damaged data, not a header.
    for (std::size_t line = first_row; line-- > 0 && !header;) {
      const Cells cells = row(line);
      if (n_numbers(cells) > 0 && (delimiter != ' ' || cells.size() <= row(first_row).size()))
        first_row = line;
      else if (!cells.empty())
        header = line;
    }
    const Cells cells = row(first_row);
    const Cells titles = header ? row(*header) : Cells();
    const auto first_filled = [](const Cells &list) {
      return static_cast<std::size_t>(
          std::find_if(list.begin(), list.end(), [](auto &c) { return !c.empty(); }) -
          list.begin());
    };
    const bool has_titles = titles.size() > first_filled(titles) + 1 && delimiter != ' ';
    first_column = first_filled(has_titles ? titles : cells);
    width = has_titles ? titles.size() : cells.size();
  }

  std::size_t find_column(const std::string &name) const {
    if (name.empty() && width <= first_column + 2)
      return first_column + 1;
    if (name.empty())
      fail(first_row, "the table has more than two columns. Name one, as in "
                      "table(\"file.csv\", \"column\", x), or check for decimal commas.");
    // Upward, since a row of units may stand between the names and the data.
    for (std::size_t line = first_row; line-- > 0;) {
      const Cells titles = row(line);
      const auto is_wanted = [&](const std::string &title) { return fold(title) == fold(name); };
      const auto n_found = std::count_if(titles.begin(), titles.end(), is_wanted);
      if (n_found > 1)
        fail(line, "two columns are headed '" + name + "'. Rename one.");
      if (n_found == 1 && titles.size() != width && delimiter == ' ')
        fail(line, "the header has another number of words than the rows have numbers. Separate "
                   "the columns by commas.");
      if (n_found == 1 && titles.size() > first_column + 1)
        return std::find_if(titles.begin(), titles.end(), is_wanted) - titles.begin();
    }
    fail(header.value_or(0),
         "no column is headed '" + name + "'. " + suggest(name, header ? row(*header) : Cells()));
  }

  double number(const Cells &cells, std::size_t column, std::size_t line) {
    const std::string cell = column < cells.size() ? cells[column] : "";
    const std::optional<double> value = number_in(cell);
    if (!value)
      fail(line, "column " + std::to_string(column + 1) + " holds '" + excerpt(cell) +
                     "' where a number is expected. Write it without units or thousands "
                     "separators, or remove the row.");
    marks.note(cell, line);
    return *value;
  }

  const std::vector<std::string> &lines;
  std::string heading;
  char delimiter;
  std::optional<std::size_t> header;
  std::size_t first_row = 0;
  std::size_t first_column = 0;
  std::size_t width = 0;
  DecimalMarks marks;
};

} // namespace

double Table::operator()(double argument) const {
  const std::size_t i =
      std::upper_bound(arguments.begin() + 1, arguments.end() - 1, argument) - arguments.begin();
  const double weight =
      std::clamp((argument - arguments[i - 1]) / (arguments[i] - arguments[i - 1]), 0., 1.);
  return values[i - 1] + weight * (values[i] - values[i - 1]);
}

Table parse_table(const std::vector<std::string> &lines, const std::string &file,
                  const std::string &column, const std::string &context) {
  return TableParser(lines, context + "\n  " + file).parse(column);
}

Table read_table(const std::filesystem::path &file, const std::string &column,
                 const std::string &context) {
  return parse_table(read_lines(file, limits::table_bytes, context), file.string(), column,
                     context);
}

} // namespace faultnet
