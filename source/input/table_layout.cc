#include "input/table_layout.h"

#include "input/spelling.h"

#include <faultnet/base/error.h>

#include <algorithm>
#include <array>

namespace faultnet {
namespace {

/// Titles are looked for in so many rows, and the layout is judged by so many rows of data.
constexpr std::size_t sample_size = 1000;

std::string cell_at(const Cells &cells, std::size_t column) {
  return column < cells.size() ? cells[column] : "";
}

std::size_t first_filled(const Cells &cells) {
  return std::find_if(cells.begin(), cells.end(), [](auto &cell) { return !cell.empty(); }) -
         cells.begin();
}

std::size_t n_filled(const Cells &cells) {
  return cells.size() - std::count(cells.begin(), cells.end(), "");
}

bool starts_like_number(const std::string &cell) {
  const std::size_t first = cell.find_first_not_of("+-.,");
  return first < cell.size() && cell[first] >= '0' && cell[first] <= '9';
}

/// Text that neither is a damaged number nor stands for a missing one.
bool is_word(const std::string &cell) {
  return !cell.empty() && cell != "-" && !starts_like_number(cell) && !is_missing_value(cell);
}

std::size_t n_words(const Cells &cells) {
  return std::count_if(cells.begin(), cells.end(), is_word);
}

bool names_summary(const std::string &cell) {
  const std::array labels = {"total", "totals", "sum", "mean", "average"};
  return std::count(labels.begin(), labels.end(), fold(cell.substr(0, cell.find(':')))) > 0;
}

/// The columns with this title, or else those that have it before a unit or a comment.
std::vector<std::size_t> columns_titled(const Cells &titles, const std::string &title) {
  std::vector<std::size_t> exact;
  std::vector<std::size_t> before_unit;
  for (std::size_t k = 0; k < titles.size(); ++k)
    if (fold(titles[k]) == fold(title))
      exact.push_back(k);
    else if (fold(titles[k].substr(
                 0, std::min(titles[k].find_first_of("([#"), titles[k].find("//")))) == fold(title))
      before_unit.push_back(k);
  return exact.empty() ? before_unit : exact;
}

/// The words of "time (s) speed [m/s]", each with its unit.
Cells words_with_units(const std::string &text) {
  Cells titles;
  for (const std::string &word : cells_of(plain(text), Separator::blanks))
    if (!titles.empty() && (word[0] == '(' || word[0] == '['))
      titles.back() += " " + word;
    else
      titles.push_back(word);
  return titles;
}

} // namespace

TableLayout::TableLayout(const std::vector<std::string> &lines, Columns wanted, std::string heading)
    : rows(rows_of(lines)), wanted(std::move(wanted)), heading(std::move(heading)) {
  separator = find_separator(rows);
  find_first_row();
  find_header();
  if (separator == Separator::tab && is_aligned_by_tabs()) {
    separator = Separator::run_of_tabs;
    find_first_row();
    find_header();
  }
  find_columns();
  find_end_row();
}

void TableLayout::fail(std::size_t row, const std::string &problem) const {
  throw InputError(heading + ":" + std::to_string(row < rows.size() ? rows[row].line : 1) + ": " +
                   problem);
}

Cells TableLayout::cells(std::size_t row) const {
  return rows[row].is_comment ? Cells() : cells_of(rows[row].text, separator);
}

std::size_t TableLayout::above(std::size_t row) const {
  for (std::size_t other = row; other-- > 0;)
    if (!cells(other).empty())
      return other;
  return row;
}

std::size_t TableLayout::below(std::size_t row) const {
  for (std::size_t other = row + 1; other < rows.size(); ++other)
    if (!cells(other).empty())
      return other;
  return row;
}

const std::string &TableLayout::wanted_title() const {
  return wanted.value.title.empty() ? wanted.argument.title : wanted.value.title;
}

void TableLayout::find_first_row() {
  const auto first_data_from = [&](std::size_t row) {
    while (row < rows.size() && (!are_data(cells(row), separator) || holds_units(row)))
      ++row;
    return row;
  };
  // The wanted title marks the header, whatever numbers a logger has put above it.
  std::size_t top = 0;
  for (std::size_t row = 0; row < std::min(rows.size(), sample_size) && top == 0; ++row)
    if (const Cells titles = cells(row); !wanted_title().empty() &&
                                         !columns_titled(titles, wanted_title()).empty() &&
                                         !number_in(titles[first_filled(titles)]))
      top = row + 1;
  first_row = first_data_from(top);
  if (first_row == rows.size())
    first_row = first_data_from(top = 0);
  if (first_row == rows.size())
    fail(first_row, "found no row with two numbers. Save the table as CSV, without units or "
                    "thousands separators in the cells.");

  // A row that holds a number directly above the data is damaged data, not a header.
  for (std::size_t row = above(first_row); row >= top && row < first_row; row = above(row)) {
    const Cells upper = cells(row);
    const Cells first = cells(first_row);
    const bool is_title = is_word(upper[0]) && n_words(upper) > n_words(first) &&
                          (n_words(upper) > 1 || rows[row + 1].is_comment);
    if (n_numbers(upper) == 0 || is_title || holds_units(row) ||
        (separator == Separator::blanks && upper.size() > first.size()))
      break;
    first_row = row;
  }
  sample = {first_row};
  for (std::size_t row = first_row + 1; row < rows.size() && sample.size() < sample_size; ++row)
    if (are_data(cells(row), separator))
      sample.push_back(row);
}

// The only number among units is 1, and they stand between titles and numbers.
bool TableLayout::holds_units(std::size_t row) const {
  const Cells units = cells(row);
  const Cells next = cells(below(row));
  bool has_unit = false;
  for (std::size_t k = 0; k < units.size(); ++k) {
    if (units[k] == "1" || units[k].empty())
      continue;
    if (number_in(units[k]) || is_missing_value(units[k]))
      return false;
    has_unit = has_unit || number_in(cell_at(next, k));
  }
  return has_unit && row > 0 && !are_data(cells(row - 1), separator);
}

void TableLayout::find_header() {
  header.reset();
  if (wanted_title().empty())
    return find_unnamed_header();
  // Upward, since a row of units may stand between the titles and the data.
  for (std::size_t row = first_row; row-- > 0 && first_row - row <= sample_size && !header;) {
    if (fold(rows[row].text).find(fold(wanted_title())) == std::string::npos)
      continue;
    const Cells titles = titles_in(row);
    const std::vector<std::size_t> found = columns_titled(titles, wanted_title());
    // A comment that starts with the value's title is a sentence about it.
    if (!found.empty() &&
        !(rows[row].is_comment && !wanted.argument.is_given() && found[0] == first_filled(titles)))
      header = {row, titles};
  }
}

// With no title to look for, a header only tells how many columns there are.
void TableLayout::find_unnamed_header() {
  const std::size_t nearest = above(first_row);
  if (separator == Separator::blanks || nearest == first_row)
    return;
  const Cells lower = cells(nearest);
  const Cells upper = cells(above(nearest));
  // A row of units may have gaps where the titles above it have none.
  if (n_filled(upper) > n_filled(lower) &&
      (upper.size() == lower.size() || upper.size() == cells(first_row).size()))
    header = {above(nearest), upper};
  else if (n_filled(lower) > 1)
    header = {nearest, lower};
}

// Titles in a comment, or above columns of blanks, may be separated in any way. The right way
// gives one title for each column.
Cells TableLayout::titles_in(std::size_t row) const {
  if (Cells titles = cells(row); separator != Separator::blanks && titles.size() > 1)
    return titles;
  const std::string &whole = rows[row].text;
  const std::string after_label = whole.substr(whole.find(':') + 1);
  const std::string before_comment = whole.substr(0, std::min(whole.find(" #"), whole.find(" //")));
  Cells fitting;
  for (const std::string &text : {whole, after_label, before_comment})
    for (const Cells &titles :
         {cells_of(text, Separator::comma), cells_of(text, Separator::semicolon),
          cells_of(text, Separator::bar), cells_of(text, Separator::gap), words_with_units(text),
          cells_of(text, Separator::blanks)}) {
      if (titles.size() < 2 || !fits_data(titles.size()))
        continue;
      if (!columns_titled(titles, wanted_title()).empty())
        return titles;
      fitting = fitting.empty() ? titles : fitting;
    }
  return fitting;
}

bool TableLayout::fits_data(std::size_t n_titles) const {
  return std::any_of(sample.begin(), sample.end(), [&](std::size_t row) {
    const Cells data = cells(row);
    if (data.size() <= n_titles)
      return data.size() == n_titles;
    // A remark at the end may have several words, and need not have a title.
    const Cells titled(data.begin(), data.begin() + static_cast<std::ptrdiff_t>(n_titles));
    return (!number_in(data[n_titles]) && n_numbers(titled) >= 2) ||
           (separator == Separator::blanks && n_words(data) > 0 &&
            cells_of(rows[row].text, Separator::gap).size() == n_titles);
  });
}

// Two tabs in a row are an empty cell to a spreadsheet, and only a wider gap to a typist.
bool TableLayout::is_aligned_by_tabs() const {
  const bool has_tabbed_header = header && cells(header->row) == header->titles;
  const Cells titles = has_tabbed_header ? header->titles : cells(first_row);
  bool are_all_full = true;
  bool misses_titles = false;
  for (const std::size_t row : sample) {
    const Cells data = cells(row);
    if (n_filled(data) > n_filled(titles) ||
        (!has_tabbed_header && rows[row].text.back() == '\t' && data.size() > n_filled(data)))
      return false;
    are_all_full = are_all_full && n_filled(data) == n_filled(titles);
    for (std::size_t k = first_filled(titles); k < data.size(); ++k)
      misses_titles = misses_titles || (!data[k].empty() && cell_at(titles, k).empty());
  }
  return are_all_full || (has_tabbed_header && misses_titles);
}

std::size_t TableLayout::find_column(const Column &column, std::size_t otherwise) const {
  if (column.title.empty())
    return column.number > 0 ? column.number - 1 : otherwise;
  const std::vector<std::size_t> found =
      columns_titled(header ? header->titles : Cells(), column.title);
  if (found.size() == 1)
    return found[0];
  if (found.size() > 1)
    fail(header->row, "two columns are headed '" + column.title + "'. Rename one.");

  std::optional<Header> nearest = header;
  for (std::size_t row = first_row; row-- > 0 && first_row - row <= 3;)
    if (const Cells titles = titles_in(row);
        !header && !titles.empty() && (!nearest || n_filled(titles) >= n_filled(nearest->titles)))
      nearest = {row, titles};
  fail(nearest ? nearest->row : first_row,
       "no column is headed '" + column.title + "'. " +
           (nearest ? suggest(column.title, nearest->titles)
                    : "No line above the data has one title for each column. Add one, or give "
                      "the columns by number, as in table(\"file.txt\", 3, 1, x)."));
}

void TableLayout::find_columns() {
  const Cells first = cells(first_row);
  value_column = find_column(wanted.value, 0);
  // An untitled first column numbers the rows, unless the value's is the only other one.
  const bool has_titles = header && n_filled(header->titles) > 1;
  argument_column = find_column(wanted.argument, first_filled(has_titles ? header->titles : first));
  if (!wanted.value.is_given())
    value_column = argument_column + 1;
  if (value_column == argument_column)
    fail(header ? header->row : first_row,
         "column " + std::to_string(value_column + 1) +
             " would be both the value and the argument. Give the value's column and then the "
             "argument's, as in table(\"file.csv\", \"speed\", \"time\", t).");

  std::size_t n_columns = header ? header->titles.size() : 0;
  fullest_row = first_row;
  fullest_cells = first;
  for (const std::size_t row : sample) {
    const Cells data = cells(row);
    n_columns = std::max(n_columns, data.size());
    if (end_of_numbers(data) > end_of_numbers(fullest_cells))
      std::tie(fullest_row, fullest_cells) = std::pair(row, data);
  }
  if (const std::size_t last = std::max(value_column, argument_column); last >= n_columns)
    fail(first_row, "there is no column " + std::to_string(last + 1) + ". The table has " +
                        std::to_string(n_columns) + ", counted from 1.");

  width = header ? header->titles.size() : end_of_numbers(first);
  for (std::size_t k = width; !header && separator != Separator::blanks && k < first.size(); ++k)
    width = number_in(first[k]) ? k + 1 : width;
  // Further columns leave no doubt if they hold only remarks.
  const std::size_t end = separator == Separator::blanks ? end_of_numbers(first) : width;
  for (std::size_t k = value_column + 1; !wanted.value.is_given() && k < end; ++k)
    for (const std::size_t row : sample)
      if (number_in(cell_at(cells(row), k)))
        fail(first_row, "the table has more than two columns. Give the value's by its title or "
                        "number, as in table(\"file.csv\", \"speed\", t), or check for decimal "
                        "commas.");
}

std::size_t TableLayout::end_of_numbers(const Cells &cells) const {
  std::size_t end = std::max(value_column, argument_column) + 1;
  while (end < cells.size() && number_in(cells[end]))
    ++end;
  return end;
}

void TableLayout::find_end_row() {
  const auto is_footer = [&](std::size_t row) {
    const Cells last = cells(row);
    const std::string argument = cell_at(last, argument_column);
    // A label may have a number beside it.
    if (is_word(argument) || names_summary(cell_at(last, first_filled(last))))
      return true;
    if (!starts_like_number(argument))
      return !starts_like_number(cell_at(last, value_column));
    // A sentence, such as "4 rows were written", may start with one.
    const Cells words = cells_of(rows[row].text, Separator::blanks);
    return words.size() > 2 && std::count_if(words.begin(), words.end(), starts_like_number) == 1 &&
           (last.size() == 1 || separator == Separator::blanks) && !is_missing_value(words[1]);
  };
  end_row = rows.size();
  while (end_row > first_row + 1 && is_footer(end_row - 1))
    --end_row;
}

Cells TableLayout::data(std::size_t row) const {
  Cells found = cells(row);
  if (separator == Separator::blanks && found.size() > width && n_numbers(found) < found.size())
    if (Cells spaced = cells_of(rows[row].text, Separator::gap);
        spaced.size() == width && number_in(spaced[argument_column]) &&
        number_in(spaced[value_column]))
      return spaced;

  // Cells past the last column must be a remark. Otherwise an earlier cell has been cut in two.
  if (const std::size_t end = end_of_numbers(found);
      found.size() > width &&
      (end > width || (end == width && !number_in(cell_at(cells(first_row), width - 1)))))
    fail(row, separator == Separator::blanks
                  ? "this row has more cells than the table has columns. Put quotes around a cell "
                    "with blanks, and write numbers without them."
                  : "this row has more cells than the table has columns. If it has decimal "
                    "commas, write points or separate the columns by semicolons.");

  // Where no cell can be empty, a missing one moves the later ones to the left.
  const std::size_t last = std::max(value_column, argument_column);
  if (separator >= Separator::run_of_tabs && last < std::min(found.size(), fullest_cells.size()) &&
      end_of_numbers(found) < std::min(end_of_numbers(fullest_cells), width) &&
      place_on_screen(rows[row].text, found, last).first >=
          place_on_screen(rows[fullest_row].text, fullest_cells, last).second &&
      !is_missing_value(cell_at(found, end_of_numbers(found))))
    fail(row, "this row has fewer numbers than others, and it is not clear which one is missing. "
              "Write n/a in its place.");
  return found;
}

} // namespace faultnet
