#pragma once

#include "input/document.h"

namespace faultnet {

/// Something in the input that the run does not obey, or that is probably not what was meant.
struct InputFinding {
  /// The same for the same finding in a later review.
  std::string subject;
  /// Starts with "Warning: " or "Note: ", and gives the file, the line and a remedy.
  std::string message;
};

/// Judges the input by what has been done with it so far, which must include the whole set-up.
std::vector<InputFinding> review(const Document &document, unsigned dimension, bool runs_in_time);

} // namespace faultnet
