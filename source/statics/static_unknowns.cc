#include "statics/static_unknowns.h"

#include "algebra/connected_rows.h"

#include <algorithm>
#include <cmath>
#include <set>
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
                        network.faults[fault].has_tips ? -1 : fault * n + k, 1, map->areas[node]});
        slip_rows.push_back(row);
      } else if (faults.conditions.options_at(node).normal_stress ==
                 FaultConditions::NormalStress::coupled) {
        normal_jumps.push_back({first + k, Role::normal, -1, 1, map->areas[node]});
        normal_rows.push_back(row);
      }
    }
  keep_dirichlet_unknowns(is_free);
  n_controls = kept.size();
  for (const Platen &platen : context.platens.list) {
    std::vector<std::size_t> &places = platen_controls.emplace_back();
    for (std::size_t j = slip_rows.size(); j < n_controls; ++j)
      if (std::binary_search(platen.dofs.begin(), platen.dofs.end(), kept[j].dof))
        places.push_back(j);
  }
  kept.insert(kept.end(), normal_jumps.begin(), normal_jumps.end());
}

void StaticUnknowns::keep_dirichlet_unknowns(const Vector &is_free) {
  const int n = static_cast<int>(context.bodies.n_components);
  // A block is known by the least key in it, of which a double holds the first bits.
  Vector blocks;
  for (const std::uint64_t key : context.bodies.keys)
    blocks.insert(blocks.end(), n, static_cast<double>(key >> 12U));
  blocks = least_connected_labels(context.matrices.stiffness, blocks);
  const std::set<double> own(blocks.begin(), blocks.end());
  const Vector gathered = ranks().gather(Vector(own.begin(), own.end()));
  const std::set<double> all(gathered.begin(), gathered.end());

  // At a fault node, a Dirichlet unknown lies along one of the fault's axes.
  std::vector<const double *> axes(is_free.size());
  for (const auto &[node, first] : basis.nodes)
    for (int k = 0; k < n; ++k)
      axes[first + k] = map->axis(node * n + k);
  const auto is_shorter = [](double a, double b) { return std::abs(a) < std::abs(b); };
  for (int dof = 0; dof < static_cast<int>(is_free.size()); ++dof)
    if (is_free[dof] == 0) {
      const double *axis = axes[dof];
      const auto component =
          axis == nullptr ? dof % n : std::max_element(axis, axis + n, is_shorter) - axis;
      const auto block =
          context.network.faults.size() + std::distance(all.begin(), all.find(blocks[dof]));
      kept.push_back({dof, Role::given, static_cast<int>(block * n + component),
                      axis == nullptr ? 1 : axis[component]});
    }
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

} // namespace faultnet
