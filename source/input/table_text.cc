#include "input/table_text.h"

#include "input/spelling.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace faultnet {
namespace {

constexpr std::size_t none = std::string::npos;
const char *const any_separator = " \t,;|";

/// The word that starts at `start`, under any separator.
std::string word_from(const std::string &text, std::size_t start) {
  return start == none ? "" : text.substr(start, text.find_first_of(any_separator, start) - start);
}

/// The last word before `end`, likewise.
std::string word_before(const std::string &text, std::size_t end) {
  const std::size_t last = end == 0 ? none : text.find_last_not_of(any_separator, end - 1);
  if (last == none)
    return "";
  const std::size_t start = text.find_last_of(any_separator, last) + 1;
  return text.substr(start, last + 1 - start);
}

/// A spreadsheet's #N/A or ####, which starts like a comment.
bool is_error_value(const std::string &word) {
  return word.size() > 1 && word[0] == '#' && !number_in(word.substr(1)) &&
         std::none_of(word.begin(), word.end(), [](char c) { return c >= 'a' && c <= 'z'; });
}

/// What follows the marker, if the line is a comment.
std::optional<std::string> comment_in(const std::string &line) {
  const std::string text = trim(line);
  if (text.find_first_of("#%!") != 0 && text.rfind("//", 0) != 0)
    return std::nullopt;
  const std::string first = word_from(text, 0);
  if (is_error_value(first) &&
      number_in(word_from(text, text.find_first_not_of(any_separator, first.size()))))
    return std::nullopt;
  return trim(text.substr(std::min(text.find_first_not_of(text[0]), text.size())));
}

/// The first quote from `start` on that is not doubled.
std::size_t closing_quote(const std::string &text, std::size_t start) {
  std::size_t quote = text.find('"', start);
  while (quote != none && text[quote + 1] == '"')
    quote = text.find('"', quote + 2);
  return quote;
}

/// An inch mark does not.
bool opens_quote(const std::string &text, std::size_t i) {
  return text[i] == '"' && (i == 0 || std::string(any_separator).find(text[i - 1]) != none);
}

/// A comment follows a number. After words, or as in "1,#3,5", the marker is part of a cell.
std::string without_trailing_comment(const std::string &text) {
  for (std::size_t i = 0; i < text.size(); ++i)
    if (opens_quote(text, i)) {
      i = std::min(closing_quote(text, i + 1), text.size());
    } else if (i > 0 && (text[i] == '#' || text.compare(i, 2, "//") == 0)) {
      const std::string word = word_from(text, i);
      const bool is_cell =
          text[i] == '#' && word != "#" && std::string(any_separator).find(text[i - 1]) != none;
      if (!is_cell && !is_error_value(word) && number_in(word_before(text, i)))
        return text.substr(0, i);
    }
  return text;
}

/// The quote that opens a cell which the line does not close.
std::size_t open_quote(const std::string &text, std::size_t start) {
  for (std::size_t quote = text.find('"', start); quote != none; quote = text.find('"', quote + 1))
    if (opens_quote(text, quote)) {
      const std::size_t close = closing_quote(text, quote + 1);
      if (close == none)
        return quote;
      quote = close;
    }
  return none;
}

/// The row that starts at lines[i]. Moves `i` to its last line.
std::string join_quoted_lines(const std::vector<std::string> &lines, std::size_t &i) {
  std::string text = without_trailing_comment(lines[i]);
  for (std::size_t open = open_quote(text, 0); open != none;) {
    std::size_t last = i + 1;
    while (last < lines.size() && closing_quote(lines[last], 0) == none)
      ++last;
    if (last == lines.size())
      break;
    const std::string &line = lines[last];
    const std::size_t close = closing_quote(line, 0);
    const bool are_ditto_marks = trim(text.substr(open)) == "\"" && close > 0 &&
                                 std::string(any_separator).find(line[close - 1]) != none;
    if (word_from(line, close) != "\"" || are_ditto_marks)
      break;
    while (i < last)
      text += " " + lines[++i];
    open = open_quote(text, text.size() - line.size() + close + 1);
    if (open == none)
      return without_trailing_comment(text);
  }
  return text;
}

bool separates(const std::string &text, std::size_t i, Separator separator) {
  switch (separator) {
  case Separator::semicolon:
    return text[i] == ';';
  case Separator::bar:
    return text[i] == '|';
  case Separator::comma:
    return text[i] == ',';
  case Separator::gap:
    return text[i] == '\t' || (text[i] == ' ' && text[i + 1] == ' ');
  case Separator::blanks:
    return text[i] == '\t' || text[i] == ' ';
  default:
    return text[i] == '\t';
  }
}

/// Whether the text is several numbers with only blanks between them.
bool is_several_numbers(const std::string &text) {
  const Cells words = cells_of(text, Separator::blanks);
  return words.size() > 1 && n_numbers(words) == words.size();
}

} // namespace

std::vector<TableRow> rows_of(const std::vector<std::string> &lines) {
  std::vector<TableRow> rows;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const std::size_t line = i + 1;
    if (const std::optional<std::string> comment = comment_in(lines[i]))
      rows.push_back({line, *comment, true});
    else if (!trim(lines[i]).empty())
      rows.push_back({line, join_quoted_lines(lines, i), false});
  }
  return rows;
}

Cells cells_of(const std::string &text, Separator separator) {
  Cells cells(1);
  bool quoted = false;
  for (std::size_t i = 0; i < text.size(); ++i)
    if (quoted && text.compare(i, 2, "\"\"") == 0)
      cells.back() += text[i++];
    else if (text[i] == '"' && (quoted || trim(cells.back()).empty()))
      quoted = !quoted;
    else if (!quoted && separates(text, i, separator))
      cells.emplace_back();
    else
      cells.back() += text[i];
  for (std::string &cell : cells)
    cell = trim(plain(cell));
  if (separator >= Separator::run_of_tabs)
    cells.erase(std::remove(cells.begin(), cells.end(), ""), cells.end());
  while (!cells.empty() && cells.back().empty())
    cells.pop_back();
  return cells;
}

// The comma comes late, as it may be a decimal mark. Blanks come last, as they may follow a comma
// or group digits.
Separator find_separator(const std::vector<TableRow> &rows) {
  constexpr std::array candidates = {Separator::tab, Separator::semicolon, Separator::bar,
                                     Separator::comma, Separator::blanks};
  std::array<std::size_t, candidates.size()> n_rows{};
  bool mixes_tabs_and_blanks = false;
  for (std::size_t i = 0; i < rows.size(); i += 1 + i / 1000) {
    if (rows[i].is_comment)
      continue;
    for (std::size_t k = 0; k < candidates.size(); ++k) {
      const Cells cells = cells_of(rows[i].text, candidates[k]);
      const bool is_cut_badly = candidates[k] == Separator::comma &&
                                std::any_of(cells.begin(), cells.end(), is_several_numbers);
      n_rows[k] += are_data(cells, candidates[k]) && !is_cut_badly ? 1 : 0;
    }
    mixes_tabs_and_blanks =
        mixes_tabs_and_blanks ||
        (n_rows[0] > 0 && rows[i].text.find('\t') == none && is_several_numbers(rows[i].text));
  }
  // A title or a remark may pass for a row, but not most of the file.
  const std::size_t most = *std::max_element(n_rows.begin(), n_rows.end());
  for (std::size_t k = mixes_tabs_and_blanks ? 1 : 0; k < candidates.size(); ++k)
    if (3 * n_rows[k] > most)
      return candidates[k];
  return Separator::blanks;
}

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

bool are_data(const Cells &cells, Separator separator) {
  const auto are_numbers = [](auto &a, auto &b) { return number_in(a) && number_in(b); };
  return n_numbers(cells) >= 2 &&
         (separator != Separator::blanks || number_in(cells[0]) ||
          std::adjacent_find(cells.begin(), cells.end(), are_numbers) != cells.end());
}

bool is_missing_value(const std::string &cell) {
  const std::array words = {"n/a",  "na",  "n.a.",  "nan",      "-nan", "inf",    "-inf",
                            "null", "err", "error", "overflow", "?",    "missing"};
  return is_error_value(cell) || std::count(words.begin(), words.end(), fold(cell)) > 0;
}

std::pair<std::size_t, std::size_t> place_on_screen(const std::string &text, const Cells &cells,
                                                    std::size_t column) {
  std::string shown;
  for (const char c : text)
    shown.append(c == '\t' ? 8 - shown.size() % 8 : 1, c == '\t' ? ' ' : c);
  shown = plain(shown);
  std::size_t end = 0;
  for (std::size_t k = 0; k <= column; ++k)
    end = std::min(shown.find(cells[k], end), shown.size()) + cells[k].size();
  return {end - cells[column].size(), end};
}

} // namespace faultnet
