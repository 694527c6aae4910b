#include "input/schema.h"

#include "base/format.h"
#include "input/spelling.h"

#include <faultnet/base/error.h>

#include <cmath>

namespace faultnet {
namespace {

void add(Section &section, Entry entry) {
  if (section.find_entry(entry.key) != nullptr)
    throw InputError("A plugin declares the key '" + entry.key + "' of subsection '" +
                     section.name + "' a second time. Rename the key or the plugin.");
  section.entries.push_back(std::move(entry));
}

Section &add_subsection(Section &parent, const std::string &name, const std::string &description) {
  for (Section &section : parent.subsections)
    if (fold(section.name) == fold(name))
      return section;
  Section &section = parent.subsections.emplace_back();
  section.name = name;
  section.description = description;
  return section;
}

} // namespace

bool Range::contains(double value) const {
  return (value > lower || (includes_lower && value == lower)) &&
         (value < upper || (includes_upper && value == upper));
}

std::string Range::describe() const {
  std::vector<std::string> bounds;
  if (std::isfinite(lower))
    bounds.push_back((includes_lower ? "at least " : "above ") + format(lower, 12));
  if (std::isfinite(upper))
    bounds.push_back((includes_upper ? "at most " : "below ") + format(upper, 12));
  return join(bounds, " and ");
}

std::string Entry::describe_type() const {
  const std::string bounds = range.describe().empty() ? "" : ", " + range.describe();
  switch (type) {
  case Type::field:
    return "field" + bounds;
  case Type::number:
    return "number" + bounds;
  case Type::numbers:
    return "list of numbers" + bounds;
  case Type::integer:
    return "whole number" + bounds;
  case Type::choice:
    return "one of: " + join(options);
  case Type::files:
    return "list of files";
  default:
    return "text";
  }
}

const Entry *Section::find_entry(const std::string &key) const {
  for (const Entry &entry : entries)
    if (fold(entry.key) == fold(key))
      return &entry;
  return nullptr;
}

const Section *Section::find_subsection(const std::string &typed_name) const {
  const std::string typed = fold(typed_name);
  for (const Section &section : subsections)
    if (section.is_named ? typed.rfind(fold(section.name) + " ", 0) == 0
                         : typed == fold(section.name))
      return &section;
  return nullptr;
}

void Section::allow_overrides(const std::string &original, const std::string &prefix) {
  Section copy = *find_subsection(original);
  copy.name = prefix;
  copy.description = "Takes the keys of `" + original + "` and overrides them for one " +
                     fold(prefix) + ". It may also stand inside `" + original + "`.";
  copy.is_named = true;
  copy.overrides = original;
  subsections.push_back(std::move(copy));
}

void Declarations::field(Text key, Text description, Range range, Text default_value) {
  add(*section, {key, description, Entry::Type::field, range, default_value, {}});
}

void Declarations::number(Text key, Text description, Range range, Text default_value) {
  add(*section, {key, description, Entry::Type::number, range, default_value, {}});
}

void Declarations::numbers(Text key, Text description, Range range, Text default_value) {
  add(*section, {key, description, Entry::Type::numbers, range, default_value, {}});
}

void Declarations::integer(Text key, Text description, Range range, Text default_value) {
  add(*section, {key, description, Entry::Type::integer, range, default_value, {}});
}

void Declarations::flag(Text key, Text description, Text default_value) {
  choice(key, description, {"true", "false"}, default_value);
}

void Declarations::choice(Text key, Text description, const std::vector<std::string> &options,
                          Text default_value) {
  add(*section, {key, description, Entry::Type::choice, {}, default_value, options});
}

void Declarations::text(Text key, Text description, Text default_value) {
  add(*section, {key, description, Entry::Type::text, {}, default_value, {}});
}

void Declarations::files(Text key, Text description) {
  add(*section, {key, description, Entry::Type::files, {}, "", {}});
}

Declarations Declarations::subsection(Text name, Text description) {
  return Declarations(add_subsection(*section, name, description));
}

Declarations Declarations::named_subsections(Text prefix, Text description) {
  Section &named = add_subsection(*section, prefix, description);
  named.is_named = true;
  return Declarations(named);
}

} // namespace faultnet
