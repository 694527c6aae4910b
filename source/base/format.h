#pragma once

#include <faultnet/base/point.h>

#include <string>
#include <vector>

namespace faultnet {

/// A number for people to read.
std::string format(double value, int digits = 6);

/// "(x, y)" or "(x, y, z)".
std::string format(const Point &point, unsigned dimension);

std::string join(const std::vector<std::string> &words, const std::string &separator = ", ");

} // namespace faultnet
