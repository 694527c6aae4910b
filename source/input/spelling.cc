#include "input/spelling.h"

#include "base/format.h"

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>
#include <numeric>
#include <string_view>

namespace faultnet {
namespace {

constexpr std::array<std::string_view, 10> blanks = {
    " ", "\t", "\f", "\v", "\u00a0", "\u2009", "\u202f", "\u3000", "\u200b", "\ufeff"};

constexpr std::array<std::pair<const char *, const char *>, 15> ascii_forms = {{{"\t", " "},
                                                                                {"\u00a0", " "},
                                                                                {"\u2009", " "},
                                                                                {"\u202f", " "},
                                                                                {"\u3000", " "},
                                                                                {"\u200b", ""},
                                                                                {"\ufeff", ""},
                                                                                {"\u2212", "-"},
                                                                                {"\u2013", "-"},
                                                                                {"\u2011", "-"},
                                                                                {"\u2018", "'"},
                                                                                {"\u2019", "'"},
                                                                                {"\u201c", "\""},
                                                                                {"\u201d", "\""},
                                                                                {"\u00d7", "*"}}};

std::size_t edit_distance(const std::string &a, const std::string &b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

} // namespace

std::string trim(const std::string &text) {
  std::string_view rest = text;
  for (std::size_t size = 0; size != rest.size();) {
    size = rest.size();
    for (const std::string_view blank : blanks) {
      if (rest.substr(0, blank.size()) == blank)
        rest.remove_prefix(blank.size());
      if (rest.size() >= blank.size() && rest.substr(rest.size() - blank.size()) == blank)
        rest.remove_suffix(blank.size());
    }
  }
  return std::string(rest);
}

std::string plain(std::string text) {
  if (std::any_of(text.begin(), text.end(), [](unsigned char c) { return c > 127 || c == '\t'; }))
    for (const auto &[typographic, ascii] : ascii_forms)
      boost::replace_all(text, typographic, ascii);
  return text;
}

std::string fold(const std::string &text) {
  std::string folded;
  for (const char c : trim(plain(text)))
    if (c != ' ' || folded.back() != ' ')
      folded += c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return folded;
}

std::vector<std::string> split(const std::string &text, char separator) {
  std::vector<std::string> parts(1);
  int depth = 0;
  bool quoted = false;
  for (const char c : text) {
    quoted = quoted != (c == '"');
    if (!quoted)
      depth += static_cast<int>(c == '(') - static_cast<int>(c == ')');
    if (c == separator && depth <= 0 && !quoted)
      parts.emplace_back();
    else
      parts.back() += c;
  }
  std::transform(parts.begin(), parts.end(), parts.begin(), trim);
  return parts;
}

std::string suggest(const std::string &word, const std::vector<std::string> &options) {
  if (options.empty())
    return "There are none to choose from.";
  const std::string typed = fold(excerpt(word));
  const auto nearest = std::min_element(options.begin(), options.end(), [&](auto &a, auto &b) {
    return edit_distance(typed, fold(a)) < edit_distance(typed, fold(b));
  });
  // A word that shares no letter with its nearest match is no misspelling of it.
  if (edit_distance(typed, fold(*nearest)) >= std::max(typed.size(), nearest->size()) &&
      options.size() > 1)
    return "The choices are: " + join(options) + ".";
  return "Did you mean '" + *nearest + "'?" +
         (options.size() > 1 ? " The choices are: " + join(options) + "." : "");
}

std::string excerpt(const std::string &text) {
  std::size_t length = std::min<std::size_t>(text.size(), 200);
  while (length > 0 && length < text.size() && (text[length] & 0xc0) == 0x80)
    --length;
  std::string start = text.substr(0, length);
  std::replace_if(
      start.begin(), start.end(), [](unsigned char c) { return c < ' '; }, ' ');
  return length < text.size() ? start + "..." : start;
}

} // namespace faultnet
