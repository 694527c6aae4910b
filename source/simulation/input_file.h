#pragma once

#include "input/document.h"

namespace faultnet {

/// The keys of faultnet and of all plugins that are registered by now.
Section declare_all_parameters();

/// Loads the statements' libraries and checks the statements, with `--set` arguments applied last.
Document make_document(std::vector<Statement> statements,
                       const std::vector<std::string> &overrides);

} // namespace faultnet
