#pragma once

#include "input/document.h"

#include <faultnet/base/archive.h>

namespace faultnet {

/// The settings that define a model, as a checkpoint remembers them.
class ModelRecord {
public:
  ModelRecord() = default;
  explicit ModelRecord(const Document &document);

  void keep(Archive archive);

  /// Whether the run had the rule that a key gives with this value, in any spelling. A key that is
  /// newer than the record stands for the rule of the first release, "0.1.0".
  bool has_value(const std::string &path, const std::string &text) const;

  /// A line for each setting that differs from `earlier`. With `essential_only`, for those
  /// without which the stored state has no meaning.
  std::vector<std::string> differences(const ModelRecord &earlier, bool essential_only) const;

private:
  struct Value {
    std::string text;
    bool is_default;
  };
  std::map<std::string, Value> values;
};

} // namespace faultnet
