#include "mesh/gmsh/group_names.h"

#include "base/format.h"
#include "input/reader.h"
#include "input/spelling.h"

#include <algorithm>

namespace faultnet {
namespace {

bool fits(const std::string &name, const std::string &pattern) {
  // The end of the text that the last star stands for moves on until the rest fits.
  std::size_t star = std::string::npos;
  std::size_t resume = 0;
  std::size_t p = 0;
  for (std::size_t n = 0; n < name.size();)
    if (p < pattern.size() && pattern[p] == '*') {
      star = ++p;
      resume = n;
    } else if (p < pattern.size() && pattern[p] == name[n]) {
      ++p;
      ++n;
    } else if (star != std::string::npos) {
      p = star;
      n = ++resume;
    } else {
      return false;
    }
  return pattern.find_first_not_of('*', p) == std::string::npos;
}

} // namespace

GroupNames::GroupNames(const GroupedMesh &mesh, unsigned dimension)
    : mesh_dimension(mesh.dimension) {
  for (const GroupedMesh::Group &group : mesh.groups)
    if (group.dimension == dimension) {
      all.push_back(&group);
      by_folded_name.emplace(fold(group.name), &group);
    }
}

GroupNames::Groups GroupNames::matching(const std::string &typed) const {
  const std::string name = fold(unquote(plain(typed)));
  Groups found;
  for (auto [entry, end] = by_folded_name.equal_range(name); entry != end; ++entry)
    found.push_back(entry->second);
  if (found.empty() && name.find('*') != std::string::npos)
    std::copy_if(all.begin(), all.end(), std::back_inserter(found),
                 [&](const GroupedMesh::Group *group) { return fits(fold(group->name), name); });
  return found;
}

GroupNames::Groups GroupNames::require(const Settings &settings, const std::string &key,
                                       const std::string &typed) const {
  Groups found = matching(typed);
  if (found.empty()) {
    std::vector<std::string> names;
    for (const auto &[folded, group] : by_folded_name)
      names.push_back(group->name);
    settings.fail(key, "'" + excerpt(typed) + "' is not known. " + suggest(typed, names) +
                           "\n  faultnet --validate lists the groups of the mesh.");
  }
  for (const GroupedMesh::Group *group : found) {
    for (auto [other, end] = by_folded_name.equal_range(fold(group->name)); other != end; ++other)
      if (other->second != group)
        settings.fail(key, "The mesh has the groups '" + group->name + "' and '" +
                               other->second->name +
                               "', which an input cannot tell apart. Rename one of them.");
    if (group->stray)
      settings.fail(key, "The face of '" + group->name + "' at " +
                             format(*group->stray, mesh_dimension) +
                             " is no face of a cell. Embed it in Gmsh, as in Curve{1} In "
                             "Surface{2} or with BooleanFragments, and give each region a group.");
  }
  return found;
}

const GroupedMesh::Group &GroupNames::require_one(const Settings &settings, const std::string &key,
                                                  const std::string &typed) const {
  const GroupedMesh::Group &first = *require(settings, key, typed)[0];
  if (fold(first.name) != fold(unquote(plain(typed))))
    settings.fail(key, "Only Faults takes a *. Name one group, such as '" + first.name + "'.");
  return first;
}

} // namespace faultnet
