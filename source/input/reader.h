#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace faultnet {

/// Where a statement was written.
struct Origin {
  /// "file:line", followed by the includes that led there.
  std::string place;
  /// What paths in the statement are relative to.
  std::filesystem::path directory;
  /// Empty for the command line.
  std::string file{};
  /// Whether it was written for more than this run: in an included file, or a stored input.
  bool is_inherited = false;
};

/// The first line of the input that a run stores.
constexpr const char *stored_input_heading = "# Every effective setting of this run.";

/// One `set` line, or the opening of a subsection if `key` is empty.
struct Statement {
  std::vector<std::string> subsections;
  std::string key;
  std::string value;
  Origin origin;
};

/// The statements of a .prm file and of the files it includes, in order. Checks syntax only.
std::vector<Statement> read_statements(const std::filesystem::path &file);

/// The same for the content of a file called `name`.
std::vector<Statement> parse_statements(const std::string &bytes,
                                        const std::filesystem::path &name);

/// The statement meant by `--set 'Subsection/Key=value'`.
Statement parse_override(const std::string &argument);

/// Without the double quotes around it, if it has them.
std::string unquote(const std::string &text);

} // namespace faultnet
