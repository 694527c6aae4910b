#include "plugin/loader.h"

#include "base/file.h"
#include "base/format.h"
#include "base/home_directory.h"
#include "input/spelling.h"
#include "plugin/catalogue.h"

#include <faultnet/base/error.h>

#include <algorithm>
#include <dlfcn.h>
#include <set>

namespace faultnet {
namespace {

namespace fs = std::filesystem;

const char *const key = "Additional shared libraries";
const char *const rebuild =
    " Rebuild it against this faultnet, with find_package(faultnet) and faultnet_add_plugin().";

[[noreturn]] void fail(const Statement &statement, const std::string &problem) {
  throw InputError(statement.origin.place + ": " + key + " = " + excerpt(statement.value) + "\n  " +
                   problem);
}

fs::path find_library(const Statement &statement, const fs::path &name) {
  std::vector<fs::path> directories = {statement.origin.directory};
  if (const char *search_path = std::getenv("FAULTNET_PLUGIN_PATH"))
    for (const std::string &directory : split(search_path, ':'))
      if (!directory.empty() && name.is_relative())
        directories.emplace_back(directory);
  std::vector<std::string> tried;
  for (const fs::path &directory : directories) {
    const fs::path candidate = fs::absolute(directory / name);
    std::error_code ignored;
    if (fs::is_regular_file(candidate, ignored))
      return fs::canonical(candidate);
    tried.push_back(candidate.string());
  }
  fail(statement, "Cannot find the library. Build it, correct its path, or add its folder to "
                  "FAULTNET_PLUGIN_PATH. The paths tried:\n    " +
                      join(tried, "\n    "));
}

/// The zero-terminated texts in a binary file that start with `start`.
std::set<std::string> texts_in(const std::string &bytes, const std::string &start) {
  std::set<std::string> texts;
  for (std::size_t at = bytes.find(start); at != std::string::npos; at = bytes.find(start, at + 1))
    texts.insert(bytes.substr(at, bytes.find('\0', at) - at));
  return texts;
}

void check_stamp(const Statement &statement, const fs::path &library) {
  const std::string bytes = read_bytes(library);
  const std::string ours = FAULTNET_BUILD_STAMP;
  const std::size_t label = ours.find(':') + 2;
  const std::set<std::string> stamps = texts_in(bytes, ours.substr(0, label));
  if (bytes.rfind("\177ELF", 0) != 0 || stamps.empty())
    fail(statement,
         library.string() + " is not a shared library with a FAULTNET_PLUGIN in it." + rebuild);
  for (const std::string &stamp : stamps)
    if (stamp != ours)
      fail(statement, library.string() + " was built for " + excerpt(stamp.substr(label)) +
                          ", but this faultnet has " + ours.substr(label) + "." + rebuild);

  // Two deal.II libraries in one process corrupt each other's objects.
  for (const char *start : {"libdeal.ii", "libdeal_II"})
    for (const std::string &needed : texts_in(bytes, start))
      if (needed.find(".so") != std::string::npos &&
          dlopen(needed.c_str(), RTLD_LAZY | RTLD_NOLOAD) == nullptr)
        fail(statement, library.string() + " is linked to " + excerpt(needed) +
                            ", but this faultnet uses deal.II " FAULTNET_DEAL_II "." + rebuild);
}

void load(const Statement &statement, const fs::path &library) {
  check_stamp(statement, library);
  if (dlopen(library.c_str(), RTLD_NOW | RTLD_LOCAL) == nullptr)
    fail(statement, std::string("Cannot load the library: ") + dlerror() + "." + rebuild);
  if (const std::string problems = take_registration_problems(); !problems.empty())
    fail(statement, library.string() + ": " + problems);
}

} // namespace

void load_libraries(std::vector<Statement> &statements) {
  std::vector<std::string> loaded;
  for (Statement &statement : statements) {
    if (!statement.subsections.empty() || fold(statement.key) != fold(key))
      continue;
    for (const std::string &name : split(statement.value, ',')) {
      if (name.empty())
        continue;
      const fs::path library = find_library(statement, expand_home(unquote(name)));
      const std::string quoted = '"' + library.string() + '"';
      if (std::count(loaded.begin(), loaded.end(), quoted) == 0) {
        load(statement, library);
        loaded.push_back(quoted);
      }
    }
    statement.value = join(loaded);
  }
}

bool is_built_in(const std::type_info &type) {
  Dl_info theirs{};
  Dl_info ours{};
  return dladdr(&type, &theirs) != 0 && dladdr(key, &ours) != 0 &&
         theirs.dli_fbase == ours.dli_fbase;
}

} // namespace faultnet
