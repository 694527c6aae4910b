#pragma once

#include <optional>
#include <string>
#include <vector>

/// The text of a table as rows and cells, whatever they mean.
namespace faultnet {

using Cells = std::vector<std::string>;

/// A line that is not blank, or several if a quoted cell has line breaks.
struct TableRow {
  /// From 1.
  std::size_t line;
  /// Without a comment at its end. For a row that is all comment, what follows the marker.
  std::string text;
  bool is_comment;
};

std::vector<TableRow> rows_of(const std::vector<std::string> &lines);

/// Only the first four can leave a cell empty. A gap is a tab, or two blanks and more.
enum class Separator { tab, semicolon, bar, comma, run_of_tabs, gap, blanks };

/// Trimmed, without quotes and without empty cells at the end.
Cells cells_of(const std::string &text, Separator separator);

/// The one of tab, semicolon, bar, comma and blanks that makes rows of numbers.
Separator find_separator(const std::vector<TableRow> &rows);

/// Takes either decimal mark, and Fortran's exponents.
std::optional<double> number_in(std::string cell);

std::size_t n_numbers(const Cells &cells);

/// Whether these can be cells of data, as opposed to a title such as "Run 12 of 40".
bool are_data(const Cells &cells, Separator separator);

/// Whether the cell says that a number is missing, as "n/a" and "#DIV/0!" do.
bool is_missing_value(const std::string &cell);

/// Where a cell of `text` starts and ends on a screen with a tab stop every eight characters.
std::pair<std::size_t, std::size_t> place_on_screen(const std::string &text, const Cells &cells,
                                                    std::size_t column);

} // namespace faultnet
