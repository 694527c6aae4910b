#pragma once

#include <string>

/// From an expression as users write it to one that muParser reads as they mean it.
namespace faultnet {

/// In lower case, and with muParser's spelling of Fortran's and deal.II's operators and exponents.
std::string normalized(const std::string &expression);

/// Describes what muParser would accept and misread. Empty if there is nothing.
std::string find_trap(const std::string &formula);

/// With `test ? a : b` for each if(test, a, b), so that only one branch is evaluated. The formula
/// must be a valid one.
std::string with_lazy_branches(const std::string &formula);

/// A sentence on each likely reason why the formula cannot be read, each after a blank.
std::string syntax_hints(const std::string &formula);

bool mentions(const std::string &formula, const std::string &name);

} // namespace faultnet
