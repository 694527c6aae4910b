#pragma once

#include <filesystem>
#include <string>

namespace faultnet {

/// A name with its leading `~` or `~user` replaced by that home directory, as a shell does.
std::filesystem::path expand_home(const std::string &name);

} // namespace faultnet
