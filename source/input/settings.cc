#include "base/home_directory.h"
#include "input/document.h"
#include "input/field_definition.h"
#include "input/no_effect.h"
#include "input/spelling.h"

#include <faultnet/base/error.h>
#include <faultnet/input/settings.h>

#include <algorithm>
#include <cmath>

namespace faultnet {
namespace {

/// Whether a list such as "0,3, 1" has commas both with and without a blank after them.
bool may_have_decimal_comma(const std::string &text) {
  bool has_tight = false;
  bool has_loose = text.find(';') != std::string::npos;
  const auto is_digit = [&](std::size_t i) {
    return i < text.size() && text[i] >= '0' && text[i] <= '9';
  };
  for (std::size_t i = 1; i < text.size(); ++i) {
    if (text[i] != ',')
      continue;
    has_loose = has_loose || text[i + 1] == ' ';
    if (!is_digit(i - 1) || !is_digit(i + 1))
      continue;
    const std::size_t before = text.find_last_not_of("0123456789", i - 1);
    const std::size_t after = text.find_first_not_of("0123456789", i + 1);
    has_tight = has_tight || ((before == std::string::npos || text[before] != '.') &&
                              (after == std::string::npos || text[after] != '.'));
  }
  return has_tight && has_loose;
}

} // namespace

struct Settings::Lookup {
  const Entry &entry;
  const Document::Value *value;
  std::string path;

  const std::string &text() const { return value != nullptr ? value->text : entry.default_value; }
  std::filesystem::path directory() const {
    return value != nullptr ? value->origin.directory : "";
  }
};

Settings::Settings(const Document &document)
    : document(&document), section(&document.schema()), paths{""} {}

Settings::Lookup Settings::find(Text key) const {
  const Entry *entry = section->find_entry(key);
  if (entry == nullptr)
    throw InputError("A plugin reads the key '" + paths.back() + key +
                     "' without declaring it. Add it to the plugin's declare_parameters().");
  for (const std::string &path : paths)
    document->note_entered(path);
  for (const std::string &path : paths)
    if (const Document::Value *value = document->find(path, entry->key))
      return {*entry, value, path};
  return {*entry, nullptr, paths.back()};
}

Settings::Lookup Settings::read(Text key) const {
  Lookup found = find(key);
  for (const std::string &path : paths)
    if (const Document::Value *value = document->find(path, found.entry.key);
        value != nullptr && value != found.value)
      value->usage->is_overridden = true;
  if (found.value != nullptr)
    found.value->usage->readers.insert(fold(paths.front()));
  return found;
}

Settings::Lookup Settings::require(Text key) const {
  Lookup found = read(key);
  if (found.text().empty())
    fail(key, "This key has no default. Add a line 'set " + found.entry.key + " = ...'. " +
                  found.entry.description);
  return found;
}

std::string Settings::locate(Text key) const {
  std::string subject = "subsection " + paths.front().substr(0, paths.front().size() - 1);
  std::string path = paths.front();
  if (!key.empty()) {
    const Lookup found = find(key);
    path = found.path;
    subject = path + found.entry.key;
    if (found.value != nullptr)
      return found.value->origin.place + ": " + subject + " = " + excerpt(found.text());
    subject += found.text().empty() ? " is not set" : " = " + found.text() + " (the default)";
  }
  // What was never written is placed at the nearest subsection that was.
  while (!path.empty() && document->opening(path) == nullptr)
    path.erase(path.rfind('/', path.size() - 2) + 1);
  return document->opening(path)->place + ": " + subject;
}

void Settings::fail(Text key, Text problem) const {
  throw InputError(locate(key) + "\n  " + problem);
}

std::shared_ptr<Field::Definition>
Settings::define(Text key, Text expression, const std::vector<std::string> &variables) const {
  const Lookup found = find(key);
  return std::make_shared<Field::Definition>(
      expression, variables, found.directory(), locate(key), found.entry.range,
      found.value != nullptr ? found.value->usage : std::make_shared<KeyUsage>());
}

void report_no_effect(const Settings &settings, const std::string &key,
                      const std::string &problem) {
  for (const std::string &path : settings.paths)
    if (const Document::Value *value = settings.document->find(path, key)) {
      value->usage->objections[fold(settings.paths.front())] = problem;
      return;
    }
}

bool Settings::is_set(Text key) const {
  return find(key).value != nullptr;
}

Field Settings::field(Text key) const {
  return Field(define(key, text(key), {"x", "y", "z"}));
}

double Settings::number(Text key) const {
  const auto definition = define(key, text(key), {});
  const double value = definition->expression(nullptr);
  definition->check(value, "");
  return value;
}

std::vector<double> Settings::numbers(Text key) const {
  if (may_have_decimal_comma(plain(text(key))))
    fail(key, "A decimal comma is ambiguous in a list. Write decimal points, and a comma and a "
              "blank between the numbers.");
  if (split(text(key), ';').size() > 1)
    fail(key, "This is a list. Separate its numbers by commas, not semicolons.");
  std::vector<double> values;
  for (const std::string &item : list(key)) {
    if (item.find(' ') != std::string::npos &&
        item.find_first_not_of("0123456789. ") == std::string::npos)
      fail(key, "This is a list. Separate its numbers by commas.");
    const auto definition = define(key, item, {});
    values.push_back(definition->expression(nullptr));
    definition->check(values.back(), " in place " + std::to_string(values.size()) +
                                         " of the list (a decimal comma would split a number)");
  }
  return values;
}

int Settings::integer(Text key) const {
  const double value = number(key);
  if (value != std::round(value) || std::abs(value) > std::numeric_limits<int>::max())
    fail(key, "The value must be a whole number below two billion.");
  return static_cast<int>(value);
}

bool Settings::flag(Text key) const {
  const std::string word = fold(text(key));
  if (word == "yes" || word == "on" || word == "no" || word == "off")
    return word == "yes" || word == "on";
  return choice(key) == "true";
}

std::string Settings::choice(Text key) const {
  const Lookup found = require(key);
  return found.entry.options[match(key, found.text(), found.entry.options)];
}

std::string Settings::text(Text key) const {
  return require(key).text();
}

std::vector<std::string> Settings::list(Text key) const {
  const std::string value = read(key).text();
  std::vector<std::string> items = split(value, ',');
  if (items.back().empty())
    items.pop_back();
  if (std::count(items.begin(), items.end(), "") > 0)
    fail(key, "The list has an empty place. Remove the extra comma.");
  return items;
}

std::vector<std::string> Settings::files(Text key) const {
  std::vector<std::string> items = list(key);
  for (std::string &item : items)
    item = std::filesystem::absolute(find(key).directory() / expand_home(unquote(item))).string();
  return items;
}

Formula Settings::formula(Text key, const std::vector<std::string> &variables) const {
  return Formula(define(key, text(key), variables));
}

std::vector<std::optional<Field>> Settings::components(Text key, unsigned n_components) const {
  return components(key, n_components, "free");
}

std::vector<std::optional<Field>> Settings::components(Text key, unsigned n_components,
                                                       Text absent) const {
  const std::vector<std::string> parts = split(text(key), ';');
  if (parts.size() != n_components)
    fail(key, "Give " + std::to_string(n_components) +
                  (n_components == 1 ? " component. This has "
                                     : " components, separated by semicolons. This has ") +
                  std::to_string(parts.size()) + ".");
  std::vector<std::optional<Field>> fields(n_components);
  for (unsigned c = 0; c < n_components; ++c)
    if (fold(parts[c]) != absent)
      fields[c].emplace(define(key, parts[c], {"x", "y", "z", "t"}));
  return fields;
}

std::size_t Settings::match(Text key, Text word, const std::vector<std::string> &options) const {
  for (std::size_t i = 0; i < options.size(); ++i)
    if (fold(options[i]) == fold(unquote(plain(word))))
      return i;
  // A plugin's description has the other names that it goes by.
  std::vector<std::string> descriptions;
  for (const std::string &option : options) {
    const Section *plugin = section->find_subsection(option);
    descriptions.push_back(plugin != nullptr ? plugin->description : "");
  }
  fail(key, "'" + excerpt(word) + "' is not known. " + suggest(word, options, descriptions));
}

Settings Settings::subsection(Text name) const {
  Settings inner = *this;
  inner.section = section->find_subsection(name);
  if (inner.section == nullptr)
    throw InputError("A plugin reads the subsection '" + name + "' without declaring it.");
  for (std::string &path : inner.paths)
    path += (inner.section->is_named ? name : inner.section->name) + "/";
  return inner;
}

std::vector<std::string> Settings::names(Text prefix) const {
  std::vector<std::string> all;
  for (const std::string &path : paths)
    for (const std::string &name : document->names(path, prefix))
      if (std::none_of(all.begin(), all.end(),
                       [&](auto &seen) { return fold(seen) == fold(name); }))
        all.push_back(name);
  return all;
}

Settings Settings::with_defaults(const Settings &defaults) const {
  Settings layered = *this;
  layered.paths.insert(layered.paths.end(), defaults.paths.begin(), defaults.paths.end());
  return layered;
}

} // namespace faultnet
