#pragma once

#include <string>
#include <vector>

namespace faultnet {

/// The parts of a valid, normalized formula that decide which of its pieces holds, and that depend
/// on t alone. Each is an expression with whole values: a comparison, a sign, a rounding, or
/// `_stretch` in place of a `_table`.
std::vector<std::string> branch_tests_in_time(const std::string &formula);

} // namespace faultnet
