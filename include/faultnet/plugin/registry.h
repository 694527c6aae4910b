/// @file
/// The base of all plugins, and the macro that registers one.

/// @mainpage Reference for plugin authors
///
/// These pages describe the headers that plugins include. `doc/plugins.md` in the manual shows how
/// to build and load a plugin. All units are SI.
///
/// - faultnet::Plugin and #FAULTNET_PLUGIN say what all plugins share.
/// - faultnet::Declarations and faultnet::Settings declare and read a plugin's keys.
/// - faultnet::FrictionLaw, faultnet::FaultProcess, faultnet::StateDiscretization,
///   faultnet::DynamicIntegrator, faultnet::QuasiDynamicIntegrator, faultnet::Postprocessor and
///   faultnet::Geometry are the interfaces to derive from.

#pragma once

#include <faultnet/base/version.h>
#include <faultnet/input/settings.h>

#include <type_traits>

/// Everything that a plugin can use. A plugin derives from FrictionLaw, FaultProcess,
/// StateDiscretization, DynamicIntegrator, QuasiDynamicIntegrator, Postprocessor or Geometry.
namespace faultnet {

/// What faultnet knows of a plugin class. #FAULTNET_PLUGIN makes one for each class.
struct PluginRecord {
  /// The name of the interface that the class implements, such as "friction law".
  std::string kind;
  /// The name by which an input file selects the plugin.
  std::string name;
  /// The text for the list of plugins and the parameter reference.
  std::string description;
  /// The class's function that declares its keys.
  void (*declare_parameters)(Declarations &);
  /// A function that makes a new object from its settings and its interface's context. It returns a
  /// pointer to the interface, which the caller owns.
  void *(*create)(const Settings &, const void *context);
};

/// Makes a plugin known to faultnet. #FAULTNET_PLUGIN calls this while the library is being loaded.
/// A library is refused if it registers a name that another plugin of the same kind has.
void register_plugin(const PluginRecord &record);

/// The base of every plugin interface. Its template arguments are the interface, and the type of
/// what faultnet tells that interface's plugins about the model.
///
/// Where ASPECT calls `parse_parameters()` and `initialize()`, faultnet calls the plugin's
/// constructor, once the input has selected the plugin. The constructor takes `(const Settings &,
/// const Context &)`, or the Settings alone, or nothing. The Settings are those of the subsection
/// with the plugin's name. Only the main thread calls a plugin.
template <typename InterfaceType, typename ContextType>
class Plugin {
public:
  /// The class through which faultnet calls the plugin.
  using Interface = InterfaceType;
  /// The type of the constructor's second argument.
  using Context = ContextType;

  Plugin() = default;

  /// Plugins cannot be copied.
  Plugin(const Plugin &) = delete;

  /// Plugins cannot be assigned.
  Plugin &operator=(const Plugin &) = delete;
  virtual ~Plugin() = default;

  /// Declares no keys. A plugin that has keys defines a static function of the same name. faultnet
  /// calls it for every registered plugin, selected or not, before it checks the input.
  static void declare_parameters(Declarations & /*declarations*/) {}
};

namespace internal {

/// Makes a plugin with the constructor that takes the most of the arguments on offer.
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

/// Registers a class. It returns a value so that it can initialize a static variable.
template <typename Class>
bool register_class(const char *name, const char *description) {
  register_plugin(
      {Class::kind, name, description, Class::declare_parameters, create_plugin<Class>});
  return true;
}

} // namespace internal
} // namespace faultnet

/// @def FAULTNET_CONTAINER_LAYOUT
/// The part of #FAULTNET_BUILD_STAMP that tells whether compiler options have changed the layout of
/// the standard containers, which faultnet and its plugins pass to each other.
#if defined(_GLIBCXX_DEBUG) || (defined(_GLIBCXX_USE_CXX11_ABI) && !_GLIBCXX_USE_CXX11_ABI)
#define FAULTNET_CONTAINER_LAYOUT ", non-standard containers"
#else
#define FAULTNET_CONTAINER_LAYOUT ""
#endif

/// The text that identifies what a library was built for. faultnet looks for it in a plugin library
/// before it runs any of the library's code, and refuses one whose stamp differs from its own.
#define FAULTNET_BUILD_STAMP                                                                       \
  "faultnet build stamp: plugin interface " FAULTNET_PLUGIN_ABI                                    \
  ", deal.II " FAULTNET_DEAL_II FAULTNET_CONTAINER_LAYOUT

/// Registers `Class` as a plugin that input files select by `name`. The `description` appears in
/// the list of plugins and the parameter reference. Write the macro at namespace scope, after the
/// class and followed by a semicolon.
///
/// The registration reads the build stamp, so that neither the compiler nor the linker can drop the
/// stamp as unused.
#define FAULTNET_PLUGIN(Class, name, description)                                                  \
  static const char *const volatile faultnet_stamp_##Class = FAULTNET_BUILD_STAMP;                 \
  [[maybe_unused]] static const bool faultnet_registered_##Class =                                 \
      faultnet_stamp_##Class != nullptr &&                                                         \
      ::faultnet::internal::register_class<Class>(name, description)
