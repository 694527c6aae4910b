#pragma once

#include "input/table.h"
#include "input/table_text.h"

namespace faultnet {

/// Where a table's data stand between its titles and its footer, and which cells are the wanted
/// ones. Refuses whatever could be read in two ways.
class TableLayout {
public:
  /// `heading` ends with the file's name.
  TableLayout(const std::vector<std::string> &lines, Columns wanted, std::string heading);

  /// The cells of a row of data, checked to stand in their columns. None for a row to skip.
  Cells data(std::size_t row) const;

  [[noreturn]] void fail(std::size_t row, const std::string &problem) const;

  std::size_t first_row = 0;
  std::size_t end_row = 0;
  std::size_t argument_column = 0;
  std::size_t value_column = 0;
  Separator separator;

private:
  struct Header {
    std::size_t row;
    Cells titles;
  };

  Cells cells(std::size_t row) const;
  /// The nearest row that has cells, or the given one if there is none.
  std::size_t above(std::size_t row) const;
  std::size_t below(std::size_t row) const;
  const std::string &wanted_title() const;

  void find_first_row();
  bool holds_units(std::size_t row) const;
  void find_header();
  void find_unnamed_header();
  Cells titles_in(std::size_t row) const;
  bool fits_data(std::size_t n_titles) const;
  bool is_aligned_by_tabs() const;
  std::size_t find_column(const Column &column, std::size_t otherwise) const;
  void find_columns();
  void find_end_row();
  /// The first cell after the wanted ones that is not a number.
  std::size_t end_of_numbers(const Cells &cells) const;

  std::vector<TableRow> rows;
  Columns wanted;
  std::string heading;
  std::optional<Header> header;
  /// The rows of data that the layout is judged by.
  std::vector<std::size_t> sample;
  std::size_t width = 0;
  /// The row of the sample whose numbers reach furthest.
  std::size_t fullest_row = 0;
  Cells fullest_cells;
};

} // namespace faultnet
