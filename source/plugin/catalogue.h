#pragma once

#include <faultnet/plugin/registry.h>

namespace faultnet {

/// The plugins of a kind, sorted by name.
std::vector<PluginRecord> plugins_of_kind(const std::string &kind);

std::vector<std::string> plugin_names(const std::string &kind);

/// Describes, and forgets, the registrations that were refused since the last call. They happen
/// while a library loads, when nothing may throw.
std::string take_registration_problems();

/// Declares a subsection with the keys of each plugin of a kind.
void declare_plugins(const std::string &kind, Declarations &parent);

/// The plugins of one kind.
template <typename Interface>
struct Registry {
  /// Declares the key that chooses a plugin, and the plugins' own subsections.
  static void declare(Declarations &parent, const std::string &key, const std::string &description,
                      const std::string &default_name = "") {
    parent.choice(key, description, plugin_names(Interface::kind), default_name);
    declare_plugins(Interface::kind, parent);
  }

  /// The plugin `name`, which the user gave in `key`.
  static std::unique_ptr<Interface> create(const Settings &parent, const std::string &key,
                                           const std::string &name,
                                           const typename Interface::Context &context) {
    const PluginRecord record =
        plugins_of_kind(Interface::kind)[parent.match(key, name, plugin_names(Interface::kind))];
    return std::unique_ptr<Interface>(
        static_cast<Interface *>(record.create(parent.subsection(record.name), &context)));
  }

  static std::unique_ptr<Interface> create(const Settings &parent, const std::string &key,
                                           const typename Interface::Context &context) {
    return create(parent, key, parent.text(key), context);
  }
};

} // namespace faultnet
