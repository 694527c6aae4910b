#pragma once

#include <stdexcept>

namespace faultnet {

/// The user must change the input or the command line. Exit status 2.
/// Settings::fail() throws one that names the file, line and key.
class InputError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// A run with valid input cannot go on. Exit status 1.
class RunError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

} // namespace faultnet
