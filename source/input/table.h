#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace faultnet {

/// A function of one argument: linear between its rows, constant beyond them.
struct Table {
  std::vector<double> arguments;
  std::vector<double> values;

  double operator()(double argument) const;
};

/// Reads the first column of a delimited text against the one headed `column`, which may be
/// left empty if there are only two. Errors are headed by `context` and name the line in `file`.
Table parse_table(const std::vector<std::string> &lines, const std::string &file,
                  const std::string &column, const std::string &context);

Table read_table(const std::filesystem::path &file, const std::string &column,
                 const std::string &context);

} // namespace faultnet
