#pragma once

#include <faultnet/base/version.h>
#include <faultnet/input/settings.h>

#include <type_traits>

namespace faultnet {

/// What faultnet knows of a plugin. Made by FAULTNET_PLUGIN.
struct PluginRecord {
  std::string kind;
  std::string name;
  std::string description;
  void (*declare_parameters)(Declarations &);
  /// Returns a new object, as a pointer to the kind's interface.
  void *(*create)(const Settings &, const void *context);
};

void register_plugin(const PluginRecord &record);

/// The base of every plugin interface. A plugin is constructed from the Settings of the subsection
/// with its name and its kind's Context; it may leave out the Context, or both.
template <typename InterfaceType, typename ContextType>
class Plugin {
public:
  using Interface = InterfaceType;
  using Context = ContextType;

  Plugin() = default;
  Plugin(const Plugin &) = delete;
  Plugin &operator=(const Plugin &) = delete;
  virtual ~Plugin() = default;

  /// Hide this function to declare keys.
  static void declare_parameters(Declarations & /*declarations*/) {}
};

namespace internal {

template <typename Class>
void *create_plugin([[maybe_unused]] const Settings &settings,
                    [[maybe_unused]] const void *context) {
  using Context = typename Class::Context;
  typename Class::Interface *plugin = nullptr;
  if constexpr (std::is_constructible_v<Class, const Settings &, const Context &>)
    plugin = new Class(settings, *static_cast<const Context *>(context));
  else if constexpr (std::is_constructible_v<Class, const Settings &>)
    plugin = new Class(settings);
  else
    plugin = new Class();
  return plugin;
}

template <typename Class>
bool register_class(const char *name, const char *description) {
  register_plugin(
      {Class::kind, name, description, Class::declare_parameters, create_plugin<Class>});
  return true;
}

} // namespace internal
} // namespace faultnet

#if defined(_GLIBCXX_DEBUG) || (defined(_GLIBCXX_USE_CXX11_ABI) && !_GLIBCXX_USE_CXX11_ABI)
#define FAULTNET_CONTAINER_LAYOUT ", non-standard containers"
#else
#define FAULTNET_CONTAINER_LAYOUT ""
#endif

/// The loader looks for this text in a library before it runs any of the library's code.
#define FAULTNET_BUILD_STAMP                                                                       \
  "faultnet build stamp: plugin interface " FAULTNET_PLUGIN_ABI                                    \
  ", deal.II " FAULTNET_DEAL_II FAULTNET_CONTAINER_LAYOUT

/// Registers `Class` under `name`. Write it at namespace scope, after the class. The registration
/// reads the stamp, so that neither the compiler nor the linker can drop it as unused.
#define FAULTNET_PLUGIN(Class, name, description)                                                  \
  static const char *const volatile faultnet_stamp_##Class = FAULTNET_BUILD_STAMP;                 \
  [[maybe_unused]] static const bool faultnet_registered_##Class =                                 \
      faultnet_stamp_##Class != nullptr &&                                                         \
      ::faultnet::internal::register_class<Class>(name, description)
