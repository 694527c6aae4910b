#pragma once

#include "base/communicator.h"
#include "input/document.h"

namespace faultnet {

/// The overrides with which an input goes on as its stored run began, where it leaves a key to a
/// default that has changed since. None if it does not resume. Collective.
std::vector<std::string> former_defaults(const Document &document, const Communicator &ranks);

} // namespace faultnet
