#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace faultnet {

/// A function of one argument: linear between its rows, constant beyond them. An argument that
/// stands twice is a jump, at which the later value holds.
struct Table {
  std::vector<double> arguments;
  std::vector<double> values;

  double operator()(double argument) const;

  /// The arguments at which it jumps, and those at which a long level stretch begins or ends. The
  /// short ones of a noisy record do not count.
  std::vector<double> steps_and_holds() const;
};

/// A column as the user gives it: by its title, by its number from 1, or not at all.
struct Column {
  std::string title;
  std::size_t number = 0;

  bool is_given() const { return !title.empty() || number > 0; }
};

/// Where they are not given, the argument is in the first column and the value in the second.
struct Columns {
  Column value{};
  Column argument{};
};

/// Reads two columns of a delimited text. Errors are headed by `context` and name the line in
/// `file`.
Table parse_table(const std::vector<std::string> &lines, const std::string &file,
                  const Columns &columns, const std::string &context);

Table read_table(const std::filesystem::path &file, const Columns &columns,
                 const std::string &context);

} // namespace faultnet
