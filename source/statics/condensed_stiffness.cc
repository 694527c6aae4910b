#include "statics/condensed_stiffness.h"

#include "algebra/compression.h"
#include "algebra/galerkin.h"
#include "algebra/hierarchical_matrix.h"
#include "base/profile.h"

#include <cmath>
#include <map>

namespace faultnet {
namespace {

using Role = StaticUnknowns::Role;

/// Each mode adds a pass over all rows to a product.
constexpr std::size_t most_modes = 24;

constexpr unsigned section_bit(Role role, Role other) {
  return 1U << section_of(static_cast<unsigned>(role), static_cast<unsigned>(other));
}

constexpr unsigned group_bit(Role role) {
  return 1U << static_cast<unsigned>(role);
}

HierarchicalMatrix::Selection selection_for(StaticStiffness::Part part) {
  constexpr Role frictional = Role::frictional;
  if (part == StaticStiffness::Part::within_friction)
    return {section_bit(frictional, frictional) | section_bit(Role::normal, frictional),
            group_bit(frictional), group_bit(frictional) | group_bit(Role::normal)};
  if (part == StaticStiffness::Part::onto_given)
    return {section_bit(Role::given, frictional), group_bit(frictional), group_bit(Role::given)};
  return {~0U, ~group_bit(Role::normal), ~0U};
}

class CondensedStiffness : public StaticStiffness {
public:
  explicit CondensedStiffness(HierarchicalMatrix matrix) : matrix(std::move(matrix)) {}

  bool has_parts() const override { return true; }

  Vector times(const double *x, Part part) override {
    const Timed timed(Activity::products);
    Vector product(diagonal.size());
    matrix.multiply_add(selection_for(part), x, product.data());
    return product;
  }

private:
  HierarchicalMatrix matrix;
};

} // namespace

OperatorRows::OperatorRows(const StaticUnknowns &unknowns)
    : layout(unknowns.ranks(), static_cast<int>(unknowns.kept.size())), all(gather(unknowns)),
      clusters(cluster(all)) {}

std::vector<OperatorRows::Row> OperatorRows::gather(const StaticUnknowns &unknowns) {
  const Bodies &bodies = unknowns.context.bodies;
  const Vector diagonal = unknowns.context.matrices.stiffness.diagonal();
  std::vector<Row> own;
  for (const auto &[dof, role, mode] : unknowns.kept)
    own.push_back({{static_cast<unsigned>(role), bodies.positions[dof / bodies.n_components],
                    unknowns.key_of(dof)},
                   mode,
                   1 / std::sqrt(diagonal[dof])});
  return unknowns.ranks().gather(own);
}

Clusters OperatorRows::cluster(const std::vector<Row> &rows) {
  std::vector<Clusters::Member> members(rows.size());
  std::transform(rows.begin(), rows.end(), members.begin(),
                 [](const Row &row) { return row.member; });
  return {members, StaticUnknowns::n_roles};
}

std::unique_ptr<StaticStiffness>
OperatorRows::stiffness_of(const CondensedOperator &condensed) const {
  std::vector<HierarchicalMatrix::Index> indices;
  for (std::size_t i = 0; i < all.size(); ++i)
    indices.push_back({clusters.numbers[i], all[i].member.group, 1 / all[i].scale});
  auto stiffness =
      std::make_unique<CondensedStiffness>(HierarchicalMatrix(condensed.blocks, layout, indices));
  for (int i = layout.first(); i < layout.first() + layout.n_owned(); ++i)
    stiffness->diagonal.push_back(condensed.diagonal[indices[i].row] *
                                  std::pow(indices[i].scale, 2));
  return stiffness;
}

StaticCondensation::StaticCondensation(const StaticUnknowns &unknowns, const OperatorRows &rows)
    : rows(rows),
      matrix(galerkin_product({{unknowns.context.matrices.stiffness, unknowns.basis.to_nodal()}},
                              unknowns.context.matrices.n_components)),
      plan(matrix, unknowns.context.matrices.n_components, numbers_of(unknowns, rows)) {}

std::vector<int> StaticCondensation::numbers_of(const StaticUnknowns &unknowns,
                                                const OperatorRows &rows) {
  std::vector<int> numbers;
  for (const double is_inner : unknowns.is_inner)
    numbers.push_back(is_inner != 0 ? Dissection::inner : Dissection::dropped);
  for (std::size_t j = 0; j < unknowns.kept.size(); ++j)
    numbers[unknowns.kept[j].dof] = rows.clusters.numbers[rows.layout.first() + j];
  return numbers;
}

// The compression takes about as long as the elimination.
double StaticCondensation::n_flops() const {
  return 2 * plan.n_flops();
}

// Beside the fronts there are this matrix, that of the bodies, and the blocks in three copies.
double StaticCondensation::memory_per_rank() const {
  constexpr double bytes_per_entry = sizeof(double) + sizeof(int);
  constexpr double bytes_per_row = 4e3;
  return plan.memory() +
         2 * bytes_per_entry *
             rows.layout.communicator().max(static_cast<double>(matrix.n_entries())) +
         3 * bytes_per_row * static_cast<double>(rows.n_kept());
}

CondensedOperator StaticCondensation::run(double accuracy, const Progress &of_elimination,
                                          const Progress &of_compression) const {
  const Clusters &clusters = rows.clusters;
  CompressionRequest request{clusters.groups, section_bit(Role::normal, Role::normal),
                             Vector(clusters.size()), accuracy,
                             std::vector<int>(clusters.size(), -1)};
  std::map<std::pair<unsigned, int>, int> modes;
  for (const OperatorRows::Row &row : rows.all)
    if (row.mode >= 0)
      modes[{row.member.group, row.mode}] = -1;
  std::size_t n_modes = 0;
  for (auto mode = modes.begin(); mode != modes.end() && n_modes < most_modes; ++mode)
    mode->second = static_cast<int>(n_modes++);
  for (std::size_t i = 0; i < rows.all.size(); ++i) {
    const OperatorRows::Row &row = rows.all[i];
    request.scales[clusters.numbers[i]] = row.scale;
    if (row.mode >= 0)
      request.modes[clusters.numbers[i]] = modes[{row.member.group, row.mode}];
  }
  SchurComplement complement(matrix, plan, request.scales, of_elimination);
  return {complement.diagonal(), compress(complement, request, of_compression)};
}

} // namespace faultnet
