#pragma once

#include <string>
#include <vector>

/// How words may be typed and still mean the same.
namespace faultnet {

/// Without leading and trailing blanks, no-break and zero-width spaces included.
std::string trim(const std::string &text);

/// With typographic minus signs, quotes and spaces replaced by their ASCII forms.
std::string plain(std::string text);

/// The form in which names are compared: plain, lower case, single spaces.
std::string fold(const std::string &text);

/// The trimmed parts between separators that stand outside quotes and parentheses.
std::vector<std::string> split(const std::string &text, char separator);

/// "Did you mean 'x'? The choices are: ...", for a word that is not among `options`. If it is
/// no misspelling of one, it is looked for in their `descriptions`.
std::string suggest(const std::string &word, const std::vector<std::string> &options,
                    const std::vector<std::string> &descriptions = {});

/// The start of a long or binary text, fit to stand in a message.
std::string excerpt(const std::string &text);

} // namespace faultnet
