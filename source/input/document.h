#pragma once

#include "input/reader.h"
#include "input/schema.h"
#include "input/usage.h"

#include <memory>

namespace faultnet {

/// An input's statements, checked against the declared keys. The last value of a key holds.
/// A path is a string of subsections, each followed by a slash: "Faults/Dieterich/".
/// It also keeps the record of what has been read, which changes no value.
class Document {
public:
  struct Value {
    std::string text;
    Origin origin;
    /// Where the same file gave the key another value before. Empty if it did not.
    std::string replaced_place;
    std::shared_ptr<KeyUsage> usage = std::make_shared<KeyUsage>();
  };

  Document(Section schema, const std::vector<Statement> &statements);

  const Section &schema() const { return root; }

  /// Null if the key is not set.
  const Value *find(const std::string &path, const std::string &key) const;

  /// Where the subsection was first opened. Null if it never was.
  const Origin *opening(const std::string &path) const;

  /// What follows `prefix` in the names of the subsections of `path`.
  std::vector<std::string> names(const std::string &path, const std::string &prefix) const;

  /// Notes that a key of the subsection has been asked for, whether it is set or not.
  void note_entered(const std::string &path) const;
  /// Whether that has happened in the subsection or below it.
  bool was_entered(const std::string &path) const;

  /// Returns whether the subject is new.
  bool note_reported(const std::string &subject) const { return reported.insert(subject).second; }

  /// Those of all values' usage, by names that are the same on every rank.
  std::map<std::string, Reach *> reaches() const;

  /// All that use t and are still in use.
  std::vector<std::shared_ptr<const Field::Definition>> fields_of_time() const;

private:
  void add(const Statement &statement);

  Section root;
  std::map<std::string, Value> values;
  std::map<std::string, Origin> openings;
  std::map<std::string, std::vector<std::string>> given_names;
  mutable std::set<std::string> entered;
  mutable std::set<std::string> reported;
};

} // namespace faultnet
