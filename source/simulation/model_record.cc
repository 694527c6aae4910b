#include "simulation/model_record.h"

#include "base/file.h"
#include "base/format.h"
#include "input/listing.h"
#include "input/spelling.h"
#include "input/table_call.h"

#include <algorithm>
#include <boost/algorithm/string/erase.hpp>
#include <boost/algorithm/string/predicate.hpp>
#include <set>
#include <sstream>

namespace faultnet {
namespace {

bool may_change(const std::string &path) {
  const std::array starts = {"End time",
                             "Maximum time step",
                             "Output directory",
                             "Resume computation",
                             "Additional shared libraries",
                             "Checkpointing/",
                             "Postprocess/",
                             "Solver/",
                             "Time integration/Tolerance",
                             "Time integration/First time step"};
  return std::any_of(starts.begin(), starts.end(),
                     [&](const char *start) { return boost::starts_with(path, start); });
}

/// A file counts by its content, so that a project may move.
std::string label(const std::string &file) {

  return "[file with checksum " + std::to_string(checksum_of(read_bytes(file))) + "]";
}

// Checkpoints hold this text, so it must stay as it is.
std::string recorded_form(const TableCall &call) {
  const auto name = [](const Column &column) {
    return column.number > 0 ? "column " + std::to_string(column.number) : column.title;
  };
  const Columns &columns = call.columns;
  return "table(" + label(call.file) + name(columns.value) + "," +
         (columns.argument.is_given() ? name(columns.argument) + "," : "");
}

/// The form in which two spellings of a value are equal.
std::string normal_form(const std::string &text) {
  std::string folded = boost::erase_all_copy(fold(text), " ");
  char *end = nullptr;
  const double number = std::strtod(folded.c_str(), &end);
  return !folded.empty() && *end == '\0' ? format(number, 17) : folded;
}

} // namespace

ModelRecord::ModelRecord(const Document &document) {
  for (EffectiveSetting setting : effective_settings(document)) {
    setting.subsections.push_back(setting.entry->key);
    const std::string path = join(setting.subsections, "/");
    if (may_change(path))
      continue;
    std::string text;
    if (setting.entry->type == Entry::Type::files)
      for (const std::string &file : split(setting.value, ','))
        text += label(unquote(file));
    else
      text = rewrite_tables(setting.value, recorded_form);
    values[fold(path)] = {text, setting.is_default};
  }
}

void ModelRecord::serialize(Archive archive) {
  std::string lines;
  for (const auto &[path, value] : values)
    lines += path + "\n" + (value.is_default ? "d" : "s") + value.text + "\n";
  archive.keep("settings", lines);
  std::istringstream stream(lines);
  for (std::string path, value; std::getline(stream, path) && std::getline(stream, value);)
    values[path] = {value.substr(1), value[0] == 'd'};
}

bool ModelRecord::has_value(const std::string &path, const std::string &text) const {
  const auto found = values.find(fold(path));
  return normal_form(found != values.end() ? found->second.text : first_release) ==
         normal_form(text);
}

std::vector<std::string> ModelRecord::differences(const ModelRecord &earlier,
                                                  bool essential_only) const {
  std::set<std::string> paths;
  for (const ModelRecord *record : {this, &earlier})
    for (const auto &[path, value] : record->values)
      if (!essential_only || boost::starts_with(path, "time integration/") ||
          boost::ends_with(path, "/friction law") || boost::ends_with(path, "/processes"))
        paths.insert(path);
  std::vector<std::string> lines;
  for (const std::string &path : paths) {
    const auto value_in = [&](const ModelRecord &record) {
      return record.values.count(path) > 0 ? record.values.at(path) : Value{"not set", true};
    };
    const Value before = value_in(earlier);
    const Value now = value_in(*this);
    // Two defaults differ only where a release or a library has added a key.
    if (!(before.is_default && now.is_default) && !earlier.has_value(path, now.text))
      lines.push_back(path + ": " + excerpt(before.text) + " in the checkpoint, " +
                      excerpt(now.text) + " now");
  }
  return lines;
}

} // namespace faultnet
