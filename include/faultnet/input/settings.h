#pragma once

#include <faultnet/input/declarations.h>
#include <faultnet/input/field.h>

#include <optional>

namespace faultnet {

class Document;

/// Reads the keys of one subsection. Every bad value is an InputError with its file and line.
/// Valid while the plugin's constructor runs: keep the values, not the Settings.
/// A key that the user sets and nobody reads, is_set() aside, is reported as having no effect.
class Settings {
public:
  using Text = const std::string &;

  /// The top level of the input.
  explicit Settings(const Document &document);

  /// Whether the user gave the key, as opposed to its default applying.
  bool is_set(Text key) const;

  Field field(Text key) const;
  double number(Text key) const;
  std::vector<double> numbers(Text key) const;
  int integer(Text key) const;
  bool flag(Text key) const;
  /// The option as it was declared, whatever letter case the user typed.
  std::string choice(Text key) const;
  std::string text(Text key) const;
  /// Words separated by commas. Empty if the key has no value.
  std::vector<std::string> list(Text key) const;
  /// Absolute paths. Empty if the key has no value.
  std::vector<std::string> files(Text key) const;
  Formula formula(Text key, const std::vector<std::string> &variables) const;
  /// Expressions in x, y, z and t, separated by semicolons. The word "free" gives no field.
  std::vector<std::optional<Field>> components(Text key, unsigned n_components) const;

  /// The index of `word`, a part of this key's value, among `options`.
  std::size_t match(Text key, Text word, const std::vector<std::string> &options) const;

  Settings subsection(Text name) const;

  /// The names that the user gave to the subsections declared by named_subsections(prefix).
  std::vector<std::string> names(Text prefix) const;

  /// These settings, with those of `defaults` standing in for the keys that are not set.
  Settings with_defaults(const Settings &defaults) const;

  /// Throws an InputError about a key, or about the subsection itself if `key` is empty.
  /// `problem` should give the rule and a remedy.
  [[noreturn]] void fail(Text key, Text problem) const;

  /// "file:line: Subsection/Key = value", to head a message that is raised later.
  std::string locate(Text key) const;

private:
  friend void report_no_effect(const Settings &settings, Text key, Text problem);

  struct Lookup;
  Lookup find(Text key) const;
  Lookup read(Text key) const;
  Lookup require(Text key) const;
  std::shared_ptr<Field::Definition> define(Text key, Text expression,
                                            const std::vector<std::string> &variables) const;

  const Document *document;
  const Section *section;
  std::vector<std::string> paths;
};

} // namespace faultnet
