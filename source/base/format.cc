#include "base/format.h"

#include <charconv>

namespace faultnet {

std::string format(double value, int digits) {
  std::array<char, 40> text{};
  const auto result = std::to_chars(text.data(), text.data() + text.size(), value,
                                    std::chars_format::general, digits);
  return {text.data(), result.ptr};
}

std::string format(const Point &point, unsigned dimension) {
  std::vector<std::string> coordinates;
  for (unsigned d = 0; d < dimension; ++d)
    coordinates.push_back(format(point[d]));
  return "(" + join(coordinates) + ")";
}

std::string join(const std::vector<std::string> &words, const std::string &separator) {
  std::string text;
  for (std::size_t i = 0; i < words.size(); ++i)
    text += (i > 0 ? separator : "") + words[i];
  return text;
}

} // namespace faultnet
