/// @file
/// How a plugin reads the values of its keys.

#pragma once

#include <faultnet/input/declarations.h>
#include <faultnet/input/field.h>

#include <optional>

namespace faultnet {

class Document;

/// Reads the keys of one subsection, as ParameterHandler::get() does in deal.II. A plugin's
/// constructor is given the subsection with the plugin's name. The object is valid only while that
/// constructor runs, so store the values and not the Settings.
///
/// Each key must have been declared through Declarations. A bad or missing value throws an
/// InputError that names the file and line. If the user sets a key and nobody reads it, faultnet
/// reports that it has no effect; is_set() does not count as reading.
class Settings {
public:
  /// The type of all string arguments.
  using Text = const std::string &;

  /// Makes a view of the top level of the input. Only faultnet calls this.
  explicit Settings(const Document &document);

  /// Returns whether the user gave the key, as opposed to its default applying.
  bool is_set(Text key) const;

  /// Returns the value as a function of x, y and z.
  Field field(Text key) const;

  /// Returns the value as a number, which is finite and within the declared range.
  double number(Text key) const;

  /// Returns the numbers of a list, each finite and within the declared range.
  std::vector<double> numbers(Text key) const;

  /// Returns the value as a whole number within the declared range.
  int integer(Text key) const;

  /// Returns the value as a flag. The user may also write `yes`, `no`, `on` or `off`.
  bool flag(Text key) const;

  /// Returns the chosen option as it was declared, whatever letter case the user typed.
  std::string choice(Text key) const;

  /// Returns the value as it was written, which must not be empty.
  std::string text(Text key) const;

  /// Returns the parts of the value between its commas, or none if the key has no value.
  std::vector<std::string> list(Text key) const;

  /// Returns the absolute paths of the listed files, or none if the key has no value.
  std::vector<std::string> files(Text key) const;

  /// Returns the value as an expression in the named variables.
  Formula formula(Text key, const std::vector<std::string> &variables) const;

  /// Returns the components of a vector, which the user gives as `n_components` expressions in x,
  /// y, z and t, separated by semicolons. A component that is the word `free` has no Field.
  std::vector<std::optional<Field>> components(Text key, unsigned n_components) const;

  /// The same, with another word than `free` for a component that has no Field.
  std::vector<std::optional<Field>> components(Text key, unsigned n_components, Text absent) const;

  /// Returns the index among `options` of `word`, which is a part of this key's value. Letter case
  /// does not matter. An unknown word throws an InputError that suggests similar options.
  std::size_t match(Text key, Text word, const std::vector<std::string> &options) const;

  /// Returns the settings of a subsection. For one that the user named, give the prefix and the
  /// name, as in "Probe centre".
  Settings subsection(Text name) const;

  /// Returns the names that the user gave to the subsections that Declarations::named_subsections()
  /// declared with this prefix.
  std::vector<std::string> names(Text prefix) const;

  /// Returns these settings, with those of `defaults` standing in for the keys that are not set. In
  /// this way the subsection of one fault inherits from that of all faults.
  Settings with_defaults(const Settings &defaults) const;

  /// Throws an InputError about a key, or about the subsection itself if `key` is empty. The
  /// message starts with the file, line and value, so `problem` need only give the rule and a
  /// remedy.
  [[noreturn]] void fail(Text key, Text problem) const;

  /// Returns "file:line: Subsection/Key = value". Store it to head a message about the key that can
  /// only be raised after the constructor has ended.
  std::string locate(Text key) const;

private:
  /// Records why a key that the user set has no effect. Only faultnet calls this.
  friend void report_no_effect(const Settings &settings, Text key, Text problem);
  friend class TimeBreaks;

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
