#include "fault/background_stress.h"

#include <algorithm>

namespace faultnet {
namespace {

const char *const key = "Background stress";

/// The axes of each component that the input gives.
std::vector<std::array<unsigned, 2>> axes_of_components(unsigned n_components) {
  if (n_components == 1)
    return {{0, 2}, {1, 2}};
  if (n_components == 2)
    return {{0, 0}, {1, 1}, {0, 1}};
  return {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {1, 2}, {0, 2}};
}

} // namespace

void BackgroundStress::declare_parameters(Declarations &faults) {
  faults.text(
      key,
      "A stress tensor in Pa, positive in tension, whose traction is added to the shear and normal "
      "prestress. Expressions in x, y, z and t, separated by semicolons: xx; yy; xy in plane "
      "strain, xz; yz in antiplane shear, and xx; yy; zz; xy; yz; xz in three dimensions.");
}

BackgroundStress::BackgroundStress(const Settings &settings, const FaultNetwork &network,
                                   const FaultFrames &frames, std::size_t fault)
    : network(network), nodes(network.faults[fault].lower.entries()) {
  if (!settings.is_set(key))
    return;
  const unsigned n = network.n_components;
  const std::vector<std::array<unsigned, 2>> pairs = axes_of_components(n);
  for (const std::optional<Field> &field : settings.components(key, pairs.size())) {
    if (!field)
      settings.fail(key, "No part of this key can be free. Give a number or an expression.");
    components.push_back(*field);
  }
  for (const auto &[i, j] : pairs)
    for (auto [node, end] = nodes; node < end; ++node) {
      const Point &normal = frames.normal(node);
      std::array<double, 9> axes{};
      frames.write_axes(node, normal, axes.data());
      for (unsigned k = 0; k < n; ++k) {
        Point axis{};
        std::copy_n(&axes[std::size_t{k} * n], n, &axis[n == 1 ? 2 : 0]);
        factors.push_back(axis[i] * normal[j] + (i != j ? axis[j] * normal[i] : 0));
      }
    }
}

bool BackgroundStress::varies_in_time() const {
  return std::any_of(components.begin(), components.end(),
                     [](const Field &field) { return field.varies_in_time(); });
}

void BackgroundStress::add_tractions(double time, Vector &rows) const {
  const double *factor = factors.data();
  for (const Field &field : components) {
    double stress = 0;
    const bool varies = field.varies_in_space();
    for (auto [node, end] = nodes; node < end; ++node) {
      if (varies || node == nodes.first)
        stress = field(network.points[node], time);
      for (unsigned k = 0; k < network.n_components; ++k)
        rows[node * network.n_components + k] += *factor++ * stress;
    }
  }
}

} // namespace faultnet
