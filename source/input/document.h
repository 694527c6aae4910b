#pragma once

#include "input/reader.h"
#include "input/schema.h"

#include <map>

namespace faultnet {

/// An input's statements, checked against the declared keys. The last value of a key holds.
/// A path is a string of subsections, each followed by a slash: "Faults/Dieterich/".
class Document {
public:
  struct Value {
    std::string text;
    Origin origin;
  };

  Document(Section schema, const std::vector<Statement> &statements);

  const Section &schema() const { return root; }

  /// Null if the key is not set.
  const Value *find(const std::string &path, const std::string &key) const;

  /// Where the subsection was first opened. Null if it never was.
  const Origin *opening(const std::string &path) const;

  /// What follows `prefix` in the names of the subsections of `path`.
  std::vector<std::string> names(const std::string &path, const std::string &prefix) const;

private:
  void add(const Statement &statement);

  Section root;
  std::map<std::string, Value> values;
  std::map<std::string, Origin> openings;
  std::map<std::string, std::vector<std::string>> given_names;
};

} // namespace faultnet
