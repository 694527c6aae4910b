#pragma once

#include "input/reader.h"

namespace faultnet {

/// Loads the `Additional shared libraries` of an input. This comes before the statements are
/// checked, since the libraries declare keys. Unlike other keys, every occurrence counts, so that
/// an included file can bring the library it needs.
///
/// The statements are left with one that lists all libraries by their full paths.
void load_libraries(std::vector<Statement> &statements);

} // namespace faultnet
