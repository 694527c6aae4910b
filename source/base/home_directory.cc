#include "base/home_directory.h"

#include <algorithm>
#include <cstdlib>
#include <pwd.h>
#include <unistd.h>

namespace faultnet {

std::filesystem::path expand_home(const std::string &name) {
  if (name.rfind('~', 0) != 0)
    return name;
  const std::size_t end = std::min(name.find('/'), name.size());
  const std::string user = name.substr(1, end - 1);
  if (const char *home = std::getenv("HOME"); user.empty() && home != nullptr && *home != '\0')
    return home + name.substr(end);
  const passwd *account = user.empty() ? getpwuid(getuid()) : getpwnam(user.c_str());
  return account != nullptr ? account->pw_dir + name.substr(end) : name;
}

} // namespace faultnet
