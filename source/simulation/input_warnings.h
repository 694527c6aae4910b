#pragma once

#include "base/communicator.h"
#include "input/document.h"

namespace faultnet {

/// Messages for the log about settings that have no effect, and tables that are read far outside
/// their range. Each starts with "Warning: " or "Note: ", and comes once. Call this after the
/// set-up, and again at will. Collective.
std::vector<std::string> input_warnings(const Document &document, const Communicator &ranks);

} // namespace faultnet
