#pragma once

#include "bulk/bodies.h"

namespace faultnet {

/// About the bytes of a Cholesky factor of the bodies' matrix.
double factor_memory(const Bodies &bodies);

/// Says why a factorization on one rank would be a worse choice than a multigrid, or nothing if it
/// is the better one. Collective.
std::string reason_against_factorizing(const Bodies &bodies);

} // namespace faultnet
