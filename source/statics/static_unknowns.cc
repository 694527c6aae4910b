#include "statics/static_unknowns.h"

#include <utility>

namespace faultnet {

StaticUnknowns::StaticUnknowns(const Bulk &bulk, const Faults &faults,
                               std::shared_ptr<const ContactMap> contact_map)
    : context(bulk, faults), map(std::move(contact_map)), basis(context, map),
      is_inner(basis.free_mask()) {
  const FaultNetwork &network = faults.network;
  const int n = static_cast<int>(network.n_components);
  const Vector is_free = is_inner;
  std::vector<Kept> normal_jumps;
  for (const auto &[node, first] : basis.nodes)
    for (int k = 0; k < n; ++k) {
      const unsigned row = node * n + k;
      if (faults.frames.is_passive[row] != 0)
        continue;
      is_inner[first + k] = 0;
      if (const int fault = static_cast<int>(network.fault_of[node]);
          k < static_cast<int>(network.n_tangents)) {
        kept.push_back({first + k,
                        faults.conditions.is_frictional(node) ? Role::frictional : Role::given,
                        network.faults[fault].has_tips ? -1 : fault * n + k});
        slip_rows.push_back(row);
      } else if (faults.conditions.options_at(node).normal_stress ==
                 FaultConditions::NormalStress::coupled) {
        normal_jumps.push_back({first + k, Role::normal, -1});
        normal_rows.push_back(row);
      }
    }
  auto first_mode = static_cast<int>(network.faults.size()) * n;
  for (const Body &body : bulk.bodies.list) {
    for (int dof = body.first_node * n; dof < (body.first_node + body.n_nodes) * n; ++dof)
      if (is_free[dof] == 0)
        kept.push_back({dof, Role::given, first_mode + dof % n});
    first_mode += n;
  }
  n_controls = kept.size();
  kept.insert(kept.end(), normal_jumps.begin(), normal_jumps.end());
}

Vector StaticUnknowns::stiffness_times(const Vector &x) const {
  Vector forces(x.size());
  context.matrices.stiffness.apply(basis.to_nodal(x).data(), forces.data());
  basis.transpose_in_place(forces);
  return forces;
}

std::uint64_t StaticUnknowns::key_of(int dof) const {
  const unsigned n = context.bodies.n_components;
  return scramble(context.bodies.keys[dof / n], dof % n);
}

// SplitMix64's finalizer (Steele, Lea and Flood 2014). Checkpoints hold its results.
std::uint64_t scramble(std::uint64_t key, std::uint64_t number) {
  key += (number + 1) * 0x9e3779b97f4a7c15;
  key = (key ^ key >> 30U) * 0xbf58476d1ce4e5b9;
  key = (key ^ key >> 27U) * 0x94d049bb133111eb;
  return key ^ key >> 31U;
}

} // namespace faultnet
