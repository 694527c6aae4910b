#include "input/listing.h"

#include "base/format.h"
#include "base/home_directory.h"
#include "input/spelling.h"
#include "input/table_call.h"

#include <boost/algorithm/string/replace.hpp>

namespace faultnet {
namespace {

std::string with_absolute_paths(const Entry &entry, const Document::Value &value) {
  const auto absolute = [&](const std::string &file) {
    return std::filesystem::absolute(value.origin.directory / expand_home(file)).string();
  };
  if (entry.type == Entry::Type::files) {
    std::vector<std::string> files;
    for (const std::string &file : split(value.text, ','))
      if (!file.empty())
        files.push_back('"' + absolute(unquote(file)) + '"');
    return join(files);
  }
  return rewrite_tables(value.text, [&](TableCall call) {
    call.file = absolute(call.file);
    return call.opening();
  });
}

void collect(const Document &document, const Section &section, std::vector<std::string> &stack,
             bool with_defaults, std::vector<EffectiveSetting> &settings) {
  const std::string path = stack.empty() ? "" : join(stack, "/") + "/";
  for (const Entry &entry : section.entries)
    if (const Document::Value *value = document.find(path, entry.key))
      settings.push_back({stack, &entry, with_absolute_paths(entry, *value), false});
    else if (with_defaults && !entry.default_value.empty())
      settings.push_back({stack, &entry, entry.default_value, true});

  for (const Section &child : section.subsections)
    for (const std::string &name :
         child.is_named ? document.names(path, child.name) : std::vector<std::string>{""}) {
      stack.push_back(trim(child.name + " " + name));
      // A default written into an overriding subsection would hide the general value.
      collect(document, child, stack, with_defaults && child.overrides.empty(), settings);
      stack.pop_back();
    }
}

void describe(const Section &section, const std::string &path, std::string &page) {
  if (section.entries.empty() && section.subsections.empty())
    return;
  page += "\n## " + (path.empty() ? "Top level" : path) + "\n";
  if (!section.description.empty())
    page += "\n" + section.description + "\n";
  if (!section.overrides.empty())
    return;
  if (!section.entries.empty())
    page += "\n| Key | Value | Default | Meaning |\n| --- | --- | --- | --- |\n";
  for (const Entry &entry : section.entries)
    page += "| `" + entry.key + "` | " + entry.describe_type() + " | " +
            (entry.default_value.empty() ? "" : "`" + entry.default_value + "`") + " | " +
            boost::replace_all_copy(entry.description, "|", "\\|") + " |\n";
  for (const Section &child : section.subsections)
    describe(child, (path.empty() ? "" : path + "/") + child.name + (child.is_named ? " NAME" : ""),
             page);
}

} // namespace

std::vector<EffectiveSetting> effective_settings(const Document &document) {
  std::vector<EffectiveSetting> settings;
  std::vector<std::string> stack;
  collect(document, document.schema(), stack, true, settings);
  return settings;
}

std::string to_prm(const Document &document) {
  std::string text = std::string(stored_input_heading) + "\n";
  std::vector<std::string> open;
  const auto write = [&](const std::string &line) {
    text += std::string(2 * open.size(), ' ') + boost::replace_all_copy(line, "#", "\\#") + "\n";
  };
  const auto move_to = [&](const std::vector<std::string> &target) {
    while (open.size() > target.size() || !std::equal(open.begin(), open.end(), target.begin())) {
      open.pop_back();
      write("end");
    }
    while (open.size() < target.size()) {
      text += open.empty() ? "\n" : "";
      write("subsection " + target[open.size()]);
      open.push_back(target[open.size()]);
    }
  };
  for (const EffectiveSetting &setting : effective_settings(document)) {
    move_to(setting.subsections);
    write("set " + setting.entry->key + " = " + setting.value);
  }
  move_to({});
  return text;
}

std::string to_markdown(const Section &schema) {
  std::string page =
      "# Parameter reference\n\n"
      "Generated from the declarations by `faultnet --parameter-reference`. Units are SI. A "
      "*field* "
      "is a number or an\nexpression in x, y and z; [input.md](input.md) has the syntax.\n";
  describe(schema, "", page);
  return page;
}

} // namespace faultnet
