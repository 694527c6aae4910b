#include "input/table_call.h"

#include "input/spelling.h"

#include <boost/algorithm/string/replace.hpp>

namespace faultnet {
namespace {

/// Reads `"word",` at `position` and moves past it.
bool take_quoted(const std::string &text, std::size_t &position, std::string &word) {
  const std::size_t open = text.find('"', position);
  if (open == std::string::npos || !trim(text.substr(position, open - position)).empty())
    return false;
  const std::size_t close = text.find('"', open + 1);
  const std::size_t comma = text.find(',', close);
  if (comma == std::string::npos || !trim(text.substr(close + 1, comma - close - 1)).empty())
    return false;
  word = text.substr(open + 1, close - open - 1);
  position = comma + 1;
  return true;
}

/// The same for a column's title or its number.
bool take_column(const std::string &text, std::size_t &position, Column &column) {
  if (take_quoted(text, position, column.title))
    return true;
  const std::size_t comma = text.find(',', position);
  const std::string digits = trim(text.substr(position, comma - position));
  if (comma == std::string::npos || digits.empty() || digits.size() > 9 ||
      digits.find_first_not_of("0123456789") != std::string::npos || std::stoul(digits) == 0)
    return false;
  column.number = std::stoul(digits);
  position = comma + 1;
  return true;
}

std::string up_to_closing_parenthesis(const std::string &text, std::size_t start) {
  std::size_t end = start;
  for (int depth = 0; end < text.size() && (depth > 0 || text[end] != ')'); ++end)
    depth += static_cast<int>(text[end] == '(') - static_cast<int>(text[end] == ')');
  return text.substr(start, end - start);
}

} // namespace

std::string TableCall::opening() const {
  const auto written = [](const Column &column) {
    return column.number > 0 ? " " + std::to_string(column.number) + ","
                             : " \"" + column.title + "\",";
  };
  return "table(\"" + file + "\"," +
         (columns.value.is_given() || columns.argument.is_given() ? written(columns.value) : "") +
         (columns.argument.is_given() ? written(columns.argument) : "");
}

std::string rewrite_tables(const std::string &expression,
                           const std::function<std::string(const TableCall &)> &rewrite) {
  std::string text = boost::replace_all_copy(expression, "\u201c", "\"");
  boost::replace_all(text, "\u201d", "\"");
  const std::string name = "table";
  std::string result;
  for (std::size_t i = 0; i < text.size();) {
    const bool is_call = fold(text.substr(i, name.size())) == name;
    std::size_t next = is_call ? text.find_first_not_of(" \t", i + name.size()) : text.size();
    TableCall call;
    if (next < text.size() && text[next] == '(' && take_quoted(text, ++next, call.file)) {
      if (take_column(text, next, call.columns.value))
        take_column(text, next, call.columns.argument);
      call.argument = up_to_closing_parenthesis(text, next);
      result += rewrite(call);
      i = next;
    } else {
      result += text[i++];
    }
  }
  return result;
}

} // namespace faultnet
