#pragma once

#include "input/document.h"

#include <faultnet/base/archive.h>

namespace faultnet {

/// The settings that define a model, as a checkpoint remembers them.
class ModelRecord {
public:
  ModelRecord() = default;
  explicit ModelRecord(const Document &document);

  void serialize(Archive archive);

  /// A key that chooses between a rule and the one of the first release gives that one this name.
  static constexpr const char *first_release = "0.1.0";

  /// Whether a setting had this value, in any spelling. A key that is newer than the record had the
  /// value `first_release`.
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
