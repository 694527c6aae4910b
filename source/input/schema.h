#pragma once

#include <faultnet/input/declarations.h>

#include <list>

namespace faultnet {

/// A declared key.
struct Entry {
  enum class Type { field, number, numbers, integer, choice, text, files };

  std::string key;
  std::string description;
  Type type;
  Range range;
  std::string default_value;
  std::vector<std::string> options;

  /// What a value must look like, such as "A number above 0".
  std::string describe_type() const;
};

/// A declared subsection, or the top level.
struct Section {
  std::string name;
  std::string description;
  /// Whether `name` is a prefix that the user completes.
  bool is_named = false;
  /// For a named subsection: the sibling whose keys it overrides, and inside which it may stand.
  std::string overrides;
  std::vector<Entry> entries;
  std::list<Section> subsections;

  const Entry *find_entry(const std::string &key) const;
  const Section *find_subsection(const std::string &typed_name) const;

  /// Adds the named subsection `prefix`, with all the keys that `original` has by now.
  void allow_overrides(const std::string &original, const std::string &prefix);
};

} // namespace faultnet
