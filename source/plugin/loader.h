#pragma once

#include "input/reader.h"

#include <typeinfo>

namespace faultnet {

/// Loads the `Additional shared libraries` of an input. This comes before the statements are
/// checked, since the libraries declare keys. Unlike other keys, every occurrence counts, so that
/// an included file can bring the library it needs.
///
/// The statements are left with one that lists all libraries by their full paths.
void load_libraries(std::vector<Statement> &statements);

/// Whether a class, or that of a plugin, is faultnet's own and not a user's.
bool is_built_in(const std::type_info &type);

template <typename Interface>
bool is_built_in(const Interface &plugin) {
  return is_built_in(typeid(plugin));
}

} // namespace faultnet
