/// @file
/// How a plugin declares the keys that it reads from the input file.

#pragma once

#include <limits>
#include <string>
#include <vector>

namespace faultnet {

/// The interval of values that a number or a field may take. Settings and Field refuse all others.
struct Range {
  /// The lower bound.
  double lower = -std::numeric_limits<double>::infinity();
  /// The upper bound.
  double upper = std::numeric_limits<double>::infinity();
  /// Whether the lower bound itself is allowed.
  bool includes_lower = false;
  /// Whether the upper bound itself is allowed.
  bool includes_upper = false;

  /// Returns the range of all finite numbers.
  static Range any() { return {}; }

  /// Returns the range of the finite numbers above zero.
  static Range positive() { return {0}; }

  /// Returns the range of zero and the finite numbers above it.
  static Range non_negative() { return {0, std::numeric_limits<double>::infinity(), true}; }

  /// Returns the range between two bounds, without them.
  static Range open(double lower, double upper) { return {lower, upper}; }

  /// Returns the range between two bounds, with them.
  static Range closed(double lower, double upper) { return {lower, upper, true, true}; }

  /// Returns whether the value is allowed.
  bool contains(double value) const;

  /// Returns the range in words, such as "above 0 and at most 1". The text is empty for any().
  std::string describe() const;
};

struct Section;

/// Declares the keys of one subsection, as ParameterHandler::declare_entry() does in deal.II.
/// faultnet passes it to each plugin's static `declare_parameters()` before it checks the input.
/// The declarations serve for those checks, for the error messages and for the parameter reference.
///
/// Each kind of key is read by the function of Settings that has the same name. A default value is
/// written as the user would write it. A key without one is required once it is read.
class Declarations {
public:
  /// The type of all string arguments.
  using Text = const std::string &;

  /// Makes a handle that adds keys to `section`. Only faultnet calls this.
  explicit Declarations(Section &section) : section(&section) {}

  /// Declares a key whose value is a number, or an expression in x, y and z.
  void field(Text key, Text description, Range range = {}, Text default_value = "");

  /// Declares a key whose value is a number, or an expression without variables.
  void number(Text key, Text description, Range range = {}, Text default_value = "");

  /// Declares a key whose value is a list of numbers separated by commas, each within the range.
  void numbers(Text key, Text description, Range range = {}, Text default_value = "");

  /// Declares a key whose value is a whole number.
  void integer(Text key, Text description, Range range = {}, Text default_value = "");

  /// Declares a key whose value is `true` or `false`.
  void flag(Text key, Text description, Text default_value);

  /// Declares a key whose value is one of `options`.
  void choice(Text key, Text description, const std::vector<std::string> &options,
              Text default_value = "");

  /// Declares a key of any other kind. Read it with Settings::text(), Settings::list(),
  /// Settings::formula() or Settings::components().
  void text(Text key, Text description, Text default_value = "");

  /// Declares a key whose value is a list of file names separated by commas. They are relative to
  /// the input file that gives them.
  void files(Text key, Text description);

  /// Declares a subsection, and returns the handle that declares its keys.
  Declarations subsection(Text name, Text description = "");

  /// Declares any number of subsections that the user names, and returns the handle that declares
  /// the keys of each. For example, the prefix "Probe" admits `subsection Probe centre`.
  Declarations named_subsections(Text prefix, Text description = "");

private:
  Section *section;
};

} // namespace faultnet
