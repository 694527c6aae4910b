#pragma once

#include "bulk/platens.h"

#include <faultnet/input/settings.h>

namespace faultnet {

/// The platens that a boundary's `Spring stiffness` asks for, without their unknowns. They take
/// their load points' fields out of `velocities`, which has one for each component.
std::vector<Platen> read_platens(const Settings &boundary, const std::string &name, double area,
                                 const std::vector<char> &is_free_while_settling,
                                 std::vector<std::optional<Field>> &velocities);

/// By component, whether `Spring stiffness` makes it a platen.
std::vector<char> platen_components(const Settings &boundary, unsigned n_components);

} // namespace faultnet
