#pragma once

#include "base/communicator.h"
#include "input/document.h"

#include <faultnet/input/settings.h>

namespace faultnet {

/// The overrides with which an input goes on as its stored run began, where it leaves a key to a
/// default that has changed since. None if it does not resume. Collective.
std::vector<std::string> former_defaults(const Document &document, const Communicator &ranks);

/// Whether the run resumes from a checkpoint that only one rank can read. Collective.
bool resumes_on_one_rank(const Settings &top_level, const Communicator &ranks);

} // namespace faultnet
