#include <faultnet/base/archive.h>
#include <faultnet/base/error.h>

namespace faultnet {

Archive::Archive(Records &records, Direction direction, std::string prefix)
    : records(&records), direction(direction), prefix(std::move(prefix)) {}

bool Archive::contains(const std::string &name) const {
  return records->count(prefix + name) > 0;
}

Archive Archive::section(const std::string &name) const {
  return {*records, direction, prefix + name + "/"};
}

void Archive::keep(const std::string &name, std::string &value) {
  if (!is_loading())
    (*records)[prefix + name] = value;
  else if (contains(name))
    value = records->at(prefix + name);
  else
    throw InputError("The checkpoint has no entry '" + prefix + name +
                     "'. Resume with the plugins that wrote it.");
}

void Archive::keep(const std::string &name, bool &value) {
  char byte = value ? 1 : 0;
  keep(name, byte);
  value = byte != 0;
}

} // namespace faultnet
