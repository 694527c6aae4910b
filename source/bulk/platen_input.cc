#include "bulk/platen_input.h"

#include <utility>

namespace faultnet {
namespace {

const char *const key = "Spring stiffness";

std::vector<std::optional<double>> read_stiffnesses(const Settings &boundary, std::size_t n) {
  std::vector<std::optional<double>> stiffnesses(n);
  if (!boundary.is_set(key))
    return stiffnesses;
  const std::vector<std::optional<Field>> fields = boundary.components(key, n, "none");
  for (std::size_t c = 0; c < n; ++c) {
    if (!fields[c])
      continue;
    if (fields[c]->varies_in_space() || fields[c]->varies_in_time())
      boundary.fail(key, "A platen has one spring, which does not change. Remove x, y, z and t.");
    stiffnesses[c] = (*fields[c])({});
    if (*stiffnesses[c] < 0)
      boundary.fail(key, "A stiffness cannot be negative.");
  }
  return stiffnesses;
}

} // namespace

std::vector<char> platen_components(const Settings &boundary, unsigned n_components) {
  std::vector<char> flags;
  for (const std::optional<double> &stiffness : read_stiffnesses(boundary, n_components))
    flags.push_back(stiffness ? 1 : 0);
  return flags;
}

std::vector<Platen> read_platens(const Settings &boundary, const std::string &name, double area,
                                 const std::vector<char> &is_free_while_settling,
                                 std::vector<std::optional<Field>> &velocities) {
  const auto stiffnesses = read_stiffnesses(boundary, velocities.size());
  std::vector<Platen> platens;
  for (unsigned c = 0; c < velocities.size(); ++c) {
    if (!stiffnesses[c])
      continue;
    const std::string axis = velocities.size() == 1 ? "z" : std::string(1, "xyz"[c]);
    if (boundary.flag("Absorbing") || (boundary.is_set("Along fault") && velocities.size() > 1))
      boundary.fail(key, "A platen reflects waves, and moves along x, y or z. Remove this key, or "
                         "Absorbing and Along fault.");
    if (*stiffnesses[c] > 0 && !velocities[c])
      boundary.fail(key, "The spring along " + axis +
                             " needs a load point. Give that component a Velocity, which may be 0. "
                             "For a platen that a Traction alone drives, set the stiffness to 0.");
    if (*stiffnesses[c] == 0 && velocities[c])
      boundary.fail(key, "Without any stiffness, the Velocity along " + axis +
                             " would drive nothing. Make it free for control by force, or write "
                             "'none' here to prescribe it.");
    if (velocities[c] && velocities[c]->varies_in_space())
      boundary.fail("Velocity", "Along " + axis +
                                    " it is that of a spring's load point, which is one point. "
                                    "Remove x, y and z from that component.");
    platens.push_back({name,
                       c,
                       area,
                       *stiffnesses[c],
                       is_free_while_settling[c] != 0,
                       std::exchange(velocities[c], std::nullopt),
                       {}});
  }
  return platens;
}

} // namespace faultnet
