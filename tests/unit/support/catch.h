#pragma once

// The unit tests are written with the names of Catch2 2. This header gives Catch2 3 the same names.

#if FAULTNET_CATCH2_MAJOR < 3

#include <catch2/catch.hpp>

#else

#include <catch2/catch_all.hpp>

#include <string>
#include <vector>

using Approx = Catch::Approx;

// NOLINTBEGIN(readability-identifier-naming)
namespace Catch {

using Matchers::EndsWith;
using Matchers::Equals;
using Matchers::Matches;
using Matchers::StartsWith;
using Matchers::WithinAbs;
using Matchers::WithinRel;

inline auto Contains(const std::string &part) {
  return Matchers::ContainsSubstring(part);
}

/// The matcher for vectors. It hides the class for numbers, which remains as the global Approx.
inline auto Approx(const std::vector<double> &expected) {
  return Matchers::Approx(expected);
}

} // namespace Catch

// NOLINTEND(readability-identifier-naming)

#endif
