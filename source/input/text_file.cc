#include "input/text_file.h"

#include <faultnet/base/error.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <fstream>
#include <iconv.h>
#include <optional>

namespace faultnet {
namespace {

std::optional<std::string> convert(std::string bytes, const char *encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1)
    return std::nullopt;
  std::string text(3 * bytes.size(), '\0');
  char *in = bytes.data();
  char *out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  text.resize(text.size() - out_left);
  return in_left == 0 ? std::optional(text) : std::nullopt;
}

// Without a byte-order mark, the zero bytes of the first character give a wide encoding away.
std::vector<const char *> likely_encodings(const std::string &bytes) {
  const auto has = [&](std::size_t at, std::string_view mark) {
    return bytes.size() >= at + mark.size() && bytes.compare(at, mark.size(), mark) == 0;
  };
  const std::string_view zero("\0", 1);
  const std::string_view zeros("\0\0", 2);
  if (has(0, zeros))
    return {"UTF-32BE"};
  if (has(2, zeros))
    return {"UTF-32LE"};
  if (has(0, "\xfe\xff") || has(0, zero))
    return {"UTF-16BE"};
  if (has(0, "\xff\xfe") || has(1, zero))
    return {"UTF-16LE"};
  return {"UTF-8", "WINDOWS-1252", "ISO-8859-1"};
}

} // namespace

std::vector<std::string> decode_lines(const std::string &bytes, const std::string &context) {
  const std::string mark = "\ufeff";
  const std::string content = bytes.rfind(mark, 0) == 0 ? bytes.substr(mark.size()) : bytes;
  std::optional<std::string> text;
  for (const char *encoding : likely_encodings(content))
    if (!text)
      text = convert(content, encoding);
  if (!text || text->find('\0') != std::string::npos)
    throw InputError(context + "\n  This is not a text file. Save it as plain text in UTF-8.");
  if (!text->empty() && text->back() == '\x1a') // The end-of-file mark of DOS.
    text->pop_back();

  std::vector<std::string> lines;
  for (std::size_t start = text->rfind(mark, 0) == 0 ? mark.size() : 0; start < text->size();) {
    const std::size_t end = std::min(text->find_first_of("\r\n", start), text->size());
    lines.push_back(text->substr(start, end - start));
    start = end + (text->compare(end, 2, "\r\n") == 0 ? 2 : 1);
  }
  return lines;
}

std::vector<std::string> read_lines(const std::filesystem::path &path, std::size_t max_bytes,
                                    const std::string &context) {
  const std::string problem = context + "\n  Cannot read " + path.string() + ": ";
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored))
    throw InputError(problem + "it is a directory.");
  std::ifstream file(path, std::ios::binary);
  if (!file)
    throw InputError(problem + std::strerror(errno) + ".");

  // Read in pieces, since pipes and devices do not tell their size.
  std::string bytes;
  std::array<char, 65536> piece{};
  while (file.read(piece.data(), piece.size()) || file.gcount() > 0) {
    bytes.append(piece.data(), file.gcount());
    if (bytes.size() > max_bytes)
      throw InputError(problem + "it is larger than the limit of " +
                       std::to_string(max_bytes >> 20U) + " MB.");
  }
  return decode_lines(bytes, context);
}

} // namespace faultnet
