#pragma once

#include <string>
#include <vector>

namespace faultnet {

/// The whole program, given its arguments without its name. Returns the exit status.
int run_command(const std::vector<std::string> &arguments);

} // namespace faultnet
