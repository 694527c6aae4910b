#include "plugin/catalogue.h"

#include "input/spelling.h"

#include <map>
#include <utility>

namespace faultnet {
namespace {

struct Catalogue {
  std::map<std::string, std::map<std::string, PluginRecord>> kinds;
  std::string problems;
};

// Plugins register during static initialization, in no fixed order.
Catalogue &catalogue() {
  static Catalogue instance;
  return instance;
}

} // namespace

void register_plugin(const PluginRecord &record) {
  const std::string name = fold(record.name);
  if (name.empty() || name.find_first_of(",/#=") != std::string::npos)
    catalogue().problems += "The " + record.kind + " '" + record.name +
                            "' needs a name without commas, slashes, # and =. ";
  else if (!catalogue().kinds[record.kind].emplace(name, record).second)
    catalogue().problems += "There already is a " + record.kind + " called '" + record.name +
                            "'. Give this one another name in FAULTNET_PLUGIN. ";
}

std::vector<PluginRecord> plugins_of_kind(const std::string &kind) {
  std::vector<PluginRecord> records;
  for (const auto &[name, record] : catalogue().kinds[kind])
    records.push_back(record);
  return records;
}

std::vector<std::string> plugin_names(const std::string &kind) {
  std::vector<std::string> names;
  for (const PluginRecord &record : plugins_of_kind(kind))
    names.push_back(record.name);
  return names;
}

std::string take_registration_problems() {
  return trim(std::exchange(catalogue().problems, ""));
}

void declare_plugins(const std::string &kind, Declarations &parent) {
  for (const PluginRecord &record : plugins_of_kind(kind)) {
    std::string title = record.name;
    title[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(title[0])));
    Declarations section = parent.subsection(title, record.description);
    record.declare_parameters(section);
  }
}

} // namespace faultnet
