#pragma once

#include "input/document.h"

namespace faultnet {

/// A key that has a value, given or by default.
struct EffectiveSetting {
  std::vector<std::string> subsections;
  const Entry *entry;
  /// With absolute file names.
  std::string value;
  bool is_default;
};

std::vector<EffectiveSetting> effective_settings(const Document &document);

/// An input file that gives the same run from any place.
std::string to_prm(const Document &document);

/// The reference of all declared keys.
std::string to_markdown(const Section &schema);

} // namespace faultnet
