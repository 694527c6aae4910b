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
  /// The sketch has a column for each of this rank's controls.
  CondensedStiffness(HierarchicalMatrix matrix, DenseMatrix error_sketch, const Communicator &ranks)
      : matrix(std::move(matrix)), error_sketch(std::move(error_sketch)), ranks(ranks) {}

  bool has_parts() const override { return true; }

  Vector times(const double *x, Part part) override {
    const Timed timed(Activity::products);
    Vector product(diagonal.size());
    matrix.multiply_add(selection_for(part), x, product.data());
    return product;
  }

  std::optional<double> traction_error(const double *controls) const override {
    Vector samples(error_sketch.n_rows());
    error_sketch.apply_add(1, controls, samples.data());
    ranks.sum(samples.data(), samples.size());
    return std::sqrt(local_dot(samples.data(), samples.data(), samples.size()));
  }

private:
  HierarchicalMatrix matrix;
  DenseMatrix error_sketch;
  Communicator ranks;
};

} // namespace

OperatorRows::OperatorRows(const StaticUnknowns &unknowns)
    : layout(unknowns.ranks(), static_cast<int>(unknowns.kept.size())), all(gather(unknowns)),
      clusters(cluster(all)) {}

std::vector<OperatorRows::Row> OperatorRows::gather(const StaticUnknowns &unknowns) {
  const Bodies &bodies = unknowns.context.bodies;
  const Vector diagonal = unknowns.context.matrices.stiffness.diagonal();
  std::vector<Row> own;
  for (const StaticUnknowns::Kept &kept : unknowns.kept)
    own.push_back({{static_cast<unsigned>(kept.role),
                    bodies.positions[kept.dof / bodies.n_components], unknowns.key_of(kept.dof)},
                   kept,
                   1 / std::sqrt(diagonal[kept.dof])});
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
  const auto own = all.begin() + layout.first();
  const auto is_control = [](const Row &row) { return row.kept.role != Role::normal; };
  DenseMatrix sketch(CondensedOperator::n_error_samples,
                     static_cast<int>(std::count_if(own, own + layout.n_owned(), is_control)));
  for (int j = 0; j < sketch.n_columns(); ++j)
    for (int k = 0; k < sketch.n_rows(); ++k) {
      const HierarchicalMatrix::Index &index = indices[layout.first() + j];
      sketch(k, j) = index.scale * condensed.error_sketch[k * clusters.size() + index.row];
    }
  auto stiffness =
      std::make_unique<CondensedStiffness>(HierarchicalMatrix(condensed.blocks, layout, indices),
                                           std::move(sketch), layout.communicator());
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
  // Freed blocks cannot all be used again.
  constexpr double waste = 1.25;
  return waste * (plan.memory() +
                  2 * bytes_per_entry *
                      rows.layout.communicator().max(static_cast<double>(matrix.n_entries())) +
                  3 * bytes_per_row * static_cast<double>(rows.n_kept()));
}

CondensedOperator StaticCondensation::run(double accuracy, const Progress &of_elimination,
                                          const Progress &of_compression) const {
  const Clusters &clusters = rows.clusters;
  CompressionRequest request{clusters.groups, section_bit(Role::normal, Role::normal),
                             Vector(clusters.size()), accuracy,
                             std::vector(clusters.size(), std::pair(-1, 0.))};
  std::map<std::pair<unsigned, int>, int> modes;
  for (const OperatorRows::Row &row : rows.all)
    if (row.kept.mode >= 0)
      modes[{row.member.group, row.kept.mode}] = -1;
  std::size_t n_modes = 0;
  for (auto mode = modes.begin(); mode != modes.end() && n_modes < most_modes; ++mode)
    mode->second = static_cast<int>(n_modes++);
  for (std::size_t i = 0; i < rows.all.size(); ++i) {
    const OperatorRows::Row &row = rows.all[i];
    request.scales[clusters.numbers[i]] = row.scale;
    if (row.kept.mode >= 0)
      request.modes[clusters.numbers[i]] = {modes[{row.member.group, row.kept.mode}],
                                            row.kept.share};
  }
  SchurComplement complement(matrix, plan, request.scales, of_elimination);
  packed::Stream blocks = compress(complement, request, of_compression);
  // The error is symmetric, so this samples the error in a product with any vector.
  const DenseMatrix sketch = error_times(complement, blocks, traction_samples());
  return {complement.diagonal(),
          {sketch.column(0), sketch.column(0) + sketch.memory() / sizeof(double)},
          std::move(blocks)};
}

DenseMatrix StaticCondensation::traction_samples() const {
  const auto is_felt = [](const OperatorRows::Row &row) { return row.kept.role != Role::given; };
  DenseMatrix samples(static_cast<int>(rows.clusters.size()), CondensedOperator::n_error_samples);
  const double n_terms =
      static_cast<double>(std::count_if(rows.all.begin(), rows.all.end(), is_felt)) *
      samples.n_columns();
  for (std::size_t i = 0; i < rows.all.size(); ++i)
    for (int k = 0; k < samples.n_columns() && is_felt(rows.all[i]); ++k) {
      const auto &[member, kept, scale] = rows.all[i];
      samples(rows.clusters.numbers[i], k) =
          (scramble(member.key, k) % 2 == 0 ? 1 : -1) / (std::sqrt(n_terms) * scale * kept.area);
    }
  return samples;
}

} // namespace faultnet
