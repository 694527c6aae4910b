#include "input/spelling.h"

#include "base/format.h"

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>
#include <numeric>
#include <string_view>
#include <utility>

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

/// Each letter that is added, dropped, replaced or swapped with its neighbour counts as one.
std::size_t edit_distance(const std::string &a, const std::string &b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<std::size_t> last = row;
  for (std::size_t i = 0; i < a.size(); ++i) {
    const std::vector<std::size_t> before_last = std::exchange(last, row);
    row[0] = i + 1;
    for (std::size_t j = 0; j < b.size(); ++j) {
      row[j + 1] = std::min({last[j] + (a[i] == b[j] ? 0 : 1), last[j + 1] + 1, row[j] + 1});
      if (i > 0 && j > 0 && a[i] == b[j - 1] && a[i - 1] == b[j])
        row[j + 1] = std::min(row[j + 1], before_last[j - 1] + 1);
    }
  }
  return row.back();
}

std::vector<std::string> words_of(const std::string &text) {
  std::vector<std::string> words(1);
  for (const char c : fold(text))
    if (c >= 'a' && c <= 'z')
      words.back() += c;
    else if (!words.back().empty())
      words.emplace_back();
  return words;
}

/// How many words of `typed` stand in `text`. A long one may differ by a letter, as aging does
/// from ageing.
std::size_t n_shared_words(const std::string &typed, const std::string &text) {
  const std::vector<std::string> wanted = words_of(typed);
  const std::vector<std::string> words = words_of(text);
  return std::count_if(wanted.begin(), wanted.end(), [&](const std::string &a) {
    return a.size() > 2 && std::any_of(words.begin(), words.end(), [&](const std::string &b) {
             return edit_distance(a, b) <= (std::min(a.size(), b.size()) > 4 ? 1U : 0U);
           });
  });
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

std::string suggest(const std::string &word, const std::vector<std::string> &options,
                    const std::vector<std::string> &descriptions) {
  if (options.empty())
    return "There are none to choose from.";
  const std::string typed = fold(excerpt(word));
  const auto nearest = std::min_element(options.begin(), options.end(), [&](auto &a, auto &b) {
    return edit_distance(typed, fold(a)) < edit_distance(typed, fold(b));
  });
  const double share_wrong = static_cast<double>(edit_distance(typed, fold(*nearest))) /
                             static_cast<double>(std::max(typed.size(), nearest->size()));

  std::vector<std::string> guesses;
  std::size_t most = 1;
  for (std::size_t i = 0; i < options.size() && share_wrong > 0.25; ++i) {
    const std::size_t n_shared =
        n_shared_words(typed, options[i] + " " + (i < descriptions.size() ? descriptions[i] : ""));
    if (n_shared > most)
      guesses.clear();
    if (n_shared >= most)
      guesses.push_back(options[i]);
    most = std::max(most, n_shared);
  }
  if (guesses.size() > 2)
    guesses.clear();
  if (guesses.empty() && (share_wrong <= 0.5 || options.size() == 1))
    guesses = {*nearest};
  return trim((guesses.empty() ? "" : "Did you mean '" + join(guesses, "' or '") + "'?") +
              (options.size() > 1 ? " The choices are: " + join(options) + "." : ""));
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
