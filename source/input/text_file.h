#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace faultnet {

/// The lines of a text in UTF-8, from UTF-8, UTF-16, UTF-32 or Windows-1252 with any line ends.
/// Throws an InputError headed by `context` if the bytes are not text.
std::vector<std::string> decode_lines(const std::string &bytes, const std::string &context);

/// The same for a file, which must exist and hold at most `max_bytes`.
std::vector<std::string> read_lines(const std::filesystem::path &path, std::size_t max_bytes,
                                    const std::string &context);

} // namespace faultnet
