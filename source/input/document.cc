#include "input/document.h"

#include "input/spelling.h"

#include <faultnet/base/error.h>

namespace faultnet {
namespace {

/// The path of another subsection that declares `key`, for keys put in the wrong place.
std::string home_of(const Section &section, const std::string &key, const std::string &path) {
  if (section.find_entry(key) != nullptr)
    return path.empty() ? "the top level" : "subsection " + path.substr(0, path.size() - 1);
  for (const Section &child : section.subsections)
    if (std::string home = home_of(child, key, path + child.name + "/"); !home.empty())
      return home;
  return "";
}

[[noreturn]] void fail_on_subsection(const Statement &statement, const std::string &name,
                                     const Section &parent) {
  std::vector<std::string> options;
  std::vector<std::string> descriptions;
  for (const Section &section : parent.subsections) {
    options.push_back(section.name + (section.is_named ? " NAME" : ""));
    descriptions.push_back(section.description);
  }
  throw InputError(statement.origin.place + ": subsection " + excerpt(name) +
                   "\n  There is no such subsection " +
                   (parent.name.empty() ? "at the top level" : "in '" + parent.name + "'") + ". " +
                   suggest(name, options, descriptions));
}

[[noreturn]] void fail_on_key(const Statement &statement, const std::string &path,
                              const Section &section, const Section &root) {
  std::vector<std::string> options;
  for (const Entry &entry : section.entries)
    options.push_back(entry.key);
  std::string home = home_of(section, statement.key, path);
  if (home.empty())
    home = home_of(root, statement.key, "");
  throw InputError(
      statement.origin.place + ": " + path + excerpt(statement.key) + " = " +
      excerpt(statement.value) + "\n  There is no such key here. " +
      (home.empty() ? suggest(statement.key, options) : "It belongs in " + home + "."));
}

} // namespace

Document::Document(Section schema, const std::vector<Statement> &statements)
    : root(std::move(schema)) {
  for (const Statement &statement : statements)
    add(statement);
}

void Document::add(const Statement &statement) {
  const Section *section = &root;
  std::string path;
  openings.emplace("", statement.origin);
  for (const std::string &typed : statement.subsections) {
    const Section *child = section->find_subsection(typed);
    if (const Section *sibling = root.find_subsection(typed);
        child == nullptr && sibling != nullptr && sibling->overrides + "/" == path) {
      child = sibling;
      path.clear();
    }
    if (child == nullptr)
      fail_on_subsection(statement, typed, *section);

    const std::string parent = path;
    const std::string name =
        child->is_named ? trim(trim(plain(typed)).substr(child->name.size())) : "";
    if (name.find('/') != std::string::npos)
      throw InputError(statement.origin.place + ": subsection " + excerpt(typed) +
                       "\n  A name must not contain a slash.");
    path += child->name + (child->is_named ? " " + name : "") + "/";
    if (openings.emplace(fold(path), statement.origin).second && child->is_named)
      given_names[fold(parent + child->name)].push_back(name);
    section = child;
  }
  if (statement.key.empty())
    return;
  const Entry *entry = section->find_entry(statement.key);
  if (entry == nullptr)
    fail_on_key(statement, path, *section, root);
  Value &value = values[fold(path + entry->key)];
  // Lists of libraries add up.
  const bool replaces = !value.text.empty() && value.text != statement.value &&
                        entry->type != Entry::Type::files && !statement.origin.file.empty() &&
                        value.origin.file == statement.origin.file;
  value = {statement.value, statement.origin, replaces ? value.origin.place : ""};
}

const Document::Value *Document::find(const std::string &path, const std::string &key) const {
  const auto value = values.find(fold(path + key));
  // An empty value takes back an earlier one, such as that of an included file.
  return value == values.end() || value->second.text.empty() ? nullptr : &value->second;
}

const Origin *Document::opening(const std::string &path) const {
  const auto origin = openings.find(fold(path));
  return origin == openings.end() ? nullptr : &origin->second;
}

std::vector<std::string> Document::names(const std::string &path, const std::string &prefix) const {
  const auto found = given_names.find(fold(path + prefix));
  return found == given_names.end() ? std::vector<std::string>() : found->second;
}

void Document::note_entered(const std::string &path) const {
  entered.insert(fold(path));
}

bool Document::was_entered(const std::string &path) const {
  const auto next = entered.lower_bound(fold(path));
  return next != entered.end() && next->rfind(fold(path), 0) == 0;
}

std::vector<std::shared_ptr<const Field::Definition>> Document::fields_of_time() const {
  std::vector<std::shared_ptr<const Field::Definition>> all;
  for (const auto &[name, value] : values)
    for (const auto &field : value.usage->fields_of_time)
      if (!field.expired())
        all.push_back(field.lock());
  return all;
}

std::map<std::string, Reach *> Document::reaches() const {
  std::map<std::string, Reach *> all;
  for (const auto &[name, value] : values) {
    all[name] = &value.usage->times;
    for (auto &[call, table] : value.usage->tables)
      all[name + call] = &table.asked;
  }
  return all;
}

} // namespace faultnet
