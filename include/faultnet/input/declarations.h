#pragma once

#include <limits>
#include <string>
#include <vector>

namespace faultnet {

/// The values that a number or field may take.
struct Range {
  double lower = -std::numeric_limits<double>::infinity();
  double upper = std::numeric_limits<double>::infinity();
  bool includes_lower = false;
  bool includes_upper = false;

  static Range any() { return {}; }
  static Range positive() { return {0}; }
  static Range non_negative() { return {0, std::numeric_limits<double>::infinity(), true}; }
  static Range open(double lower, double upper) { return {lower, upper}; }
  static Range closed(double lower, double upper) { return {lower, upper, true, true}; }

  bool contains(double value) const;

  /// Such as "above 0 and at most 1"; empty for any().
  std::string describe() const;
};

struct Section;

/// Declares the keys of one subsection. The declaration feeds the checks, the error messages and
/// the parameter reference. A key without a default is required once it is read.
class Declarations {
public:
  using Text = const std::string &;

  explicit Declarations(Section &section) : section(&section) {}

  /// A number, or an expression in x, y and z.
  void field(Text key, Text description, Range range = {}, Text default_value = "");
  void number(Text key, Text description, Range range = {}, Text default_value = "");
  /// Numbers separated by commas.
  void numbers(Text key, Text description, Range range = {}, Text default_value = "");
  void integer(Text key, Text description, Range range = {}, Text default_value = "");
  void flag(Text key, Text description, Text default_value);
  void choice(Text key, Text description, const std::vector<std::string> &options,
              Text default_value = "");
  /// Anything else: read it with text(), list(), formula() or components().
  void text(Text key, Text description, Text default_value = "");
  /// File names separated by commas, relative to the input file that gives them.
  void files(Text key, Text description);

  Declarations subsection(Text name, Text description = "");

  /// Subsections that the user names: "Probe" admits "subsection Probe centre".
  Declarations named_subsections(Text prefix, Text description = "");

private:
  Section *section;
};

} // namespace faultnet
