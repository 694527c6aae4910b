#include "solver/condensed/bulk_iterate.h"

#include "base/threads.h"

namespace faultnet {

void BulkIterate::start(const Vector &right_side, Vector &result) {
  residual = &right_side;
  increment = &result;
  increment->resize(residual->size());
  sum.resize(residual->size());
  has_written = false;
  pattern = nullptr;
}

void BulkIterate::solve(const Condensation &set_up, const Vector &leftover, Vector &motion) {
  const bool starts_sum = !pattern;
  const double *right_side = starts_sum && !has_written ? residual->data() : nullptr;
  if (starts_sum)
    pattern = set_up.sparse.pattern;
  const CholeskyPattern &at = *pattern;
  set_up.sparse.solve_in_factor_order(
      work,
      [&, right_side](int part, double *y) {
        const auto [first, end] = at.unknowns_of(part);
        if (right_side == nullptr)
          std::fill(y + first, y + end, 0.);
        else
          std::transform(at.order.data() + first, at.order.data() + end, y + first,
                         [&](int dof) { return right_side[dof]; });
        for (const auto &[entry, place] : set_up.trace_places[part])
          y[place] -= leftover[entry];
      },
      [&, starts_sum, total = sum.data()](int part, const double *y) {
        for (const auto &[entry, place] : set_up.trace_places[part])
          motion[entry] = y[place];
        const auto [first, end] = at.unknowns_of(part);
        if (starts_sum)
          std::copy(y + first, y + end, total + first);
        else
          std::transform(y + first, y + end, total + first, total + first, std::plus<>());
      });
}

void BulkIterate::write() {
  if (!pattern && !has_written)
    std::fill(increment->begin(), increment->end(), 0.);
  if (!pattern)
    return;
  const auto write_part = [&, adds = has_written, x = increment->data(), &at = *pattern](int part) {
    for (auto [i, end] = at.unknowns_of(part); i < end; ++i)
      if (const int dof = at.order[i]; is_dirichlet[dof] != 0)
        x[dof] = 0;
      else
        x[dof] = adds ? x[dof] + sum[i] : sum[i];
  };
  run_in_parallel(2, write_part);
  write_part(2);
  has_written = true;
  pattern = nullptr;
}

} // namespace faultnet
