#include "bulk/stiffness_and_mass.h"

#include "base/pair.h"

#include <faultnet/base/vector_math.h>

namespace faultnet {
namespace {

constexpr std::ptrdiff_t values_per_block = 5;

/// No rows, unless the matrices couple the same nodes.
Rows joint_blocks(const Matrix &stiffness, const Matrix &mass) {
  if (stiffness.n_entries() != 2 * mass.n_entries())
    return {};
  const LocalRows &elastic = stiffness.rows();
  const LocalRows &inertial = mass.rows();
  Rows blocks;
  blocks.columns.reserve(mass.n_entries() / 2);
  blocks.values.reserve(values_per_block * blocks.columns.capacity());
  for (int row = 0; row < stiffness.range().n_owned(); row += 2, blocks.end_row()) {
    const int length = elastic.starts[row + 1] - elastic.starts[row];
    for (int k = elastic.starts[row], m = inertial.starts[row]; k < elastic.starts[row + 1];
         k += 2, ++m) {
      if (m == inertial.starts[row + 1] || elastic.columns[k] != inertial.columns[m])
        return {};
      blocks.columns.push_back(elastic.columns[k]);
      blocks.values.insert(blocks.values.end(),
                           {elastic.values[k], elastic.values[k + 1], elastic.values[k + length],
                            elastic.values[k + length + 1], inertial.values[m]});
    }
  }
  return blocks;
}

FAULTNET_VECTORIZED void multiply(const Rows &blocks, Span nodes, const double *x, const double *y,
                                  double *stiffness_part, double *mass_part) {
  const int *starts = blocks.starts.data();
  const int *columns = blocks.columns.data();
  const double *values = blocks.values.data();
  for (std::size_t node = nodes.first; node < nodes.end; ++node) {
    Quad elastic{};
    Pair inertial{};
    for (std::ptrdiff_t k = starts[node], end = starts[node + 1]; k < end; ++k) {
      const double *block = values + values_per_block * k;
      add_halves_times(block, pair_at(x + columns[k]), elastic);
      inertial += block[4] * pair_at(y + columns[k]);
    }
    store(sums_of_halves(elastic), stiffness_part + 2 * (node - nodes.first));
    store(inertial, mass_part + 2 * (node - nodes.first));
  }
}

} // namespace

StiffnessAndMass::StiffnessAndMass(const BulkMatrices &matrices)
    : stiffness(matrices.stiffness), mass(matrices.mass),
      blocks(matrices.n_components == 2 ? joint_blocks(stiffness, mass) : Rows()) {}

StiffnessAndMass::Products::Products(const StiffnessAndMass &matrices, const double *x,
                                     const double *y)
    : matrices(matrices), elastic(matrices.stiffness, x), inertial(matrices.mass, y) {}

void StiffnessAndMass::Products::write(Span rows, double *stiffness_part, double *mass_part) const {
  if (matrices.blocks.size() > 0)
    return multiply(matrices.blocks, {rows.first / 2, rows.end / 2}, elastic.columns(),
                    inertial.columns(), stiffness_part, mass_part);
  elastic.write(rows, stiffness_part);
  inertial.write(rows, mass_part);
}

} // namespace faultnet
