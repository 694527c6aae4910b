#include "input/reader.h"

#include "base/home_directory.h"
#include "base/limits.h"
#include "input/spelling.h"
#include "input/text_file.h"

#include <faultnet/base/error.h>

#include <algorithm>

namespace faultnet {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void fail(const Origin &origin, const std::string &line, const std::string &problem) {
  throw InputError(origin.place + ": " + excerpt(line) + "\n  " + problem);
}

std::string without_comment(const std::string &line) {
  std::string text;
  for (std::size_t i = 0; i < line.size() && line[i] != '#'; ++i) {
    if (line.compare(i, 2, "\\#") == 0)
      ++i;
    text += line[i];
  }
  return trim(text);
}

/// The word that makes the line a statement. Empty if it is none.
std::string keyword_of(const std::string &line) {
  const auto length = static_cast<std::size_t>(
      std::find_if(line.begin(), line.end(), [](unsigned char c) { return !std::isalpha(c); }) -
      line.begin());
  const std::string word = fold(line.substr(0, length));
  const std::string rest = trim(line.substr(length));
  const bool has_argument = !rest.empty() && length + rest.size() < line.size();
  const bool needs_argument = word == "set" || word == "subsection" || word == "include";
  return (needs_argument ? has_argument : word == "end" && rest.empty()) ? word : "";
}

/// The statement that starts at lines[i], without comments. Moves `i` to its last line.
std::string join_continued_lines(const std::vector<std::string> &lines, std::size_t &i,
                                 const Origin &origin) {
  std::string line = without_comment(lines[i]);
  while (!line.empty() && line.back() == '\\') {
    if (i + 1 == lines.size())
      fail(origin, line, "The file ends after a backslash that continues the line.");
    line.pop_back();
    std::size_t next = i + 1;
    while (next < lines.size() && without_comment(lines[next]).empty())
      ++next;
    // The last part of a value may have been commented out.
    if (next > i + 1 && (next == lines.size() || !keyword_of(without_comment(lines[next])).empty()))
      return trim(line);
    i = next;
    line += without_comment(lines[i]);
  }
  return line;
}

Statement assignment(const std::string &text, const std::string &line, const Origin &origin) {
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos || fold(text.substr(0, equals)).empty())
    fail(origin, line, "A setting needs a key, an equals sign and a value: Key = value.");
  if (text.size() > limits::value_length)
    fail(origin, line,
         "A setting may be at most " + std::to_string(limits::value_length) +
             " characters long. Put long data into a table.");
  return {{}, trim(text.substr(0, equals)), trim(text.substr(equals + 1)), origin};
}

class Reader {
public:
  std::vector<Statement> statements;

  void read(const std::vector<std::string> &lines, const fs::path &file, const std::string &via) {
    std::error_code ignored;
    open_files.push_back(fs::weakly_canonical(file, ignored));
    const std::size_t outer_depth = subsections.size();
    std::vector<Origin> openings;
    const bool is_inherited = !via.empty() || (!lines.empty() && lines[0] == stored_input_heading);
    bool follows_escaped_hash = false;

    for (std::size_t i = 0; i < lines.size(); ++i) {
      const Origin origin{file.string() + ":" + std::to_string(i + 1) + via, file.parent_path(),
                          file.string(), is_inherited};
      const std::string line = join_continued_lines(lines, i, origin);
      if (line.empty())
        continue;
      if (follows_escaped_hash && keyword_of(line).empty())
        fail(origin, line,
             "The setting above does not go on here, since its \\# stands for a # that starts no "
             "comment. Put a blank between the backslash and the comment.");
      follows_escaped_hash = line.find('#') != std::string::npos;
      interpret(line, origin, openings);
    }
    if (subsections.size() > outer_depth)
      fail(openings.back(), "subsection " + subsections.back(),
           "This subsection is never closed. Add a line 'end'.");
    open_files.pop_back();
  }

private:
  void interpret(const std::string &line, const Origin &origin, std::vector<Origin> &openings) {
    const std::string keyword = keyword_of(line);
    const std::string rest = trim(line.substr(keyword.size()));
    if (keyword == "set") {
      statements.push_back(assignment(rest, line, origin));
      statements.back().subsections = subsections;
    } else if (keyword == "subsection") {
      if (subsections.size() == limits::subsection_depth)
        fail(origin, line, "Subsections nest too deeply. Is an 'end' missing?");
      subsections.push_back(rest);
      openings.push_back(origin);
      statements.push_back({subsections, "", "", origin});
    } else if (keyword == "end") {
      if (openings.empty())
        fail(origin, line, "There is no open subsection in this file. Remove this 'end'.");
      subsections.pop_back();
      openings.pop_back();
    } else if (keyword == "include") {
      include(origin.directory / expand_home(unquote(rest)), line, origin);
    } else {
      fail(origin, line,
           "A line must be 'set Key = value', 'subsection Name', 'end', 'include file' or a "
           "comment that starts with #.");
    }
  }

  void include(const fs::path &file, const std::string &line, const Origin &origin) {
    std::error_code ignored;
    if (std::count(open_files.begin(), open_files.end(), fs::weakly_canonical(file, ignored)) > 0)
      fail(origin, line, "The includes are circular: this file is already being read.");
    if (open_files.size() > limits::include_depth)
      fail(origin, line,
           "Includes may nest at most " + std::to_string(limits::include_depth) + " deep.");
    const auto lines = read_lines(file, limits::input_bytes, origin.place + ": " + excerpt(line));
    for (const std::string &text : lines)
      n_included_bytes += text.size() + 1;
    if (++n_included_files > limits::included_files || n_included_bytes > limits::input_bytes)
      fail(origin, line,
           "An input may include at most " + std::to_string(limits::included_files) +
               " files and " + std::to_string(limits::input_bytes >> 20U) + " MB in all.");
    read(lines, file, ", included from " + origin.place);
  }

  std::vector<std::string> subsections;
  std::vector<fs::path> open_files;
  std::size_t n_included_files = 0;
  std::size_t n_included_bytes = 0;
};

std::vector<Statement> statements_of(const std::vector<std::string> &lines, const fs::path &file) {
  Reader reader;
  // The top level counts as opened on the first line, so that a missing key has a place too.
  reader.statements.push_back({{}, "", "", {file.string() + ":1", file.parent_path()}});
  reader.read(lines, file, "");
  return reader.statements;
}

} // namespace

std::vector<Statement> read_statements(const fs::path &file) {
  return statements_of(read_lines(file, limits::input_bytes, file.string()), file);
}

std::vector<Statement> parse_statements(const std::string &bytes, const fs::path &name) {
  return statements_of(decode_lines(bytes, name.string()), name);
}

Statement parse_override(const std::string &argument) {
  const Origin origin{"--set", ""};
  if (argument.find_first_of("\r\n") != std::string::npos)
    fail(origin, argument, "A setting must stand on one line.");
  Statement statement = assignment(argument, argument, origin);
  statement.subsections = split(statement.key, '/');
  if (std::count(statement.subsections.begin(), statement.subsections.end(), "") > 0)
    fail(origin, argument, "Write the setting as 'Subsection/Key=value'.");
  statement.key = statement.subsections.back();
  statement.subsections.pop_back();
  return statement;
}

std::string unquote(const std::string &text) {
  const bool quoted = text.size() >= 2 && text.front() == '"' && text.back() == '"';
  return quoted ? text.substr(1, text.size() - 2) : text;
}

} // namespace faultnet
