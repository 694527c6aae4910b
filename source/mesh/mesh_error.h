#pragma once

#include <stdexcept>

namespace faultnet {

/// What is wrong with a mesh, and what to do about it. Whoever knows the key that gave the mesh
/// turns it into an InputError.
struct MeshError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

} // namespace faultnet
