#pragma once

#include <functional>
#include <string>

namespace faultnet {

/// Where a long set-up tells the user how it is going. Only the first rank's lines count.
struct SetUpLog {
  std::function<void(const std::string &)> say = [](const std::string &) {};
  /// A line that is out of date with the next one.
  std::function<void(const std::string &)> show_progress = [](const std::string &) {};
};

} // namespace faultnet
