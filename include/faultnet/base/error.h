/// @file
/// The exceptions that end a run with a message.

#pragma once

#include <stdexcept>

namespace faultnet {

/// An error that the user must mend in the input or on the command line. faultnet prints the
/// message and exits with status 2. Prefer Settings::fail(), which throws one that names the file,
/// line and key.
class InputError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// An error that keeps a run with valid input from going on. faultnet prints the message and exits
/// with status 1.
class RunError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

} // namespace faultnet
