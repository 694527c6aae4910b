#include "solver/condensed/bulk_iterate.h"

#include "base/threads.h"
#include <utility>

namespace faultnet {

void BulkIterate::start(const Vector &right_side, Vector &result) {
  residual = &right_side;
  increment = &result;
  increment->resize(residual->size());
  sum.resize(residual->size());
  has_written = has_preview = false;
  of_platens.clear();
  pattern = nullptr;
}

void BulkIterate::sweep_forward(const Condensation &set_up, const CholeskyPattern::Columns &columns,
                                const double *right_side, const Vector &leftover) {
  const CholeskyPattern &at = *set_up.sparse.pattern;
  set_up.sparse.sweep_forward(columns, work, [&, right_side](int part, double *y) {
    const auto [first, end] = at.unknowns_of(part);
    if (right_side == nullptr)
      std::fill(y + first, y + end, 0.);
    else
      std::transform(at.order.data() + first, at.order.data() + end, y + first,
                     [&](int dof) { return right_side[dof]; });
    for (const auto &[entry, place] : set_up.trace_places[part])
      y[place] -= leftover[entry];
  });
}

void BulkIterate::preview(const Condensation &set_up, const Vector &leftover, Vector &motion) {
  const CholeskyPattern &at = *set_up.sparse.pattern;
  sweep_forward(set_up, at.all_columns, residual->data(), leftover);
  previewed.resize(work.size());
  has_preview = true;
  set_up.sparse.sweep_backward(
      set_up.leading_columns, work,
      [&](int part, double * /*y*/) { at.unknowns_of(part).copy(work, previewed); },
      [&](int part, const double *y) {
        for (const auto &[entry, place] : set_up.trace_places[part])
          motion[entry] = 0;
        for (const auto &[entry, place] : set_up.leading_places[part])
          motion[entry] = y[place];
      });
}

void BulkIterate::solve(const Condensation &set_up, const Vector &leftover, Vector &motion) {
  const bool starts_sum = !pattern;
  const bool completes = std::exchange(has_preview, false);
  const bool bears_residual = starts_sum && !has_written && !completes;
  if (starts_sum)
    pattern = set_up.sparse.pattern;
  const CholeskyPattern &at = *pattern;
  if (!set_up.platens.nodal.empty())
    std::fill(motion.begin(), motion.end(), 0.);
  sweep_forward(set_up,
                completes        ? set_up.leading_columns
                : bears_residual ? at.all_columns
                                 : set_up.trace_columns,
                bears_residual ? residual->data() : nullptr, leftover);
  set_up.sparse.sweep_backward(
      at.all_columns, work,
      [&, completes](int part, double *y) {
        if (const Span span = at.unknowns_of(part); completes)
          add_multiple(1, previewed.data() + span.first, y + span.first, span.size());
      },
      [&, starts_sum, completes, total = sum.data()](int part, const double *y) {
        for (const auto &[entry, place] : set_up.trace_places[part])
          motion[entry] = y[place] - (completes ? motion[entry] : 0);
        const auto [first, end] = at.unknowns_of(part);
        if (starts_sum)
          std::copy(y + first, y + end, total + first);
        else
          std::transform(y + first, y + end, total + first, total + first, std::plus<>());
      });
  move_platens(set_up.platens, bears_residual, leftover, motion);
}

void BulkIterate::move_platens(const PlatenModes &modes, bool bears_residual,
                               const Vector &leftover, Vector &motion) {
  for (std::size_t p = 0; p < modes.nodal.size(); ++p) {
    const Vector &nodal = modes.nodal[p];
    const Vector &trace = modes.traces[p];
    const double amplitude =
        (bears_residual ? local_dot(nodal.data(), residual->data(), nodal.size()) : 0) -
        local_dot(trace.data(), leftover.data(), trace.size());
    of_platens.resize(nodal.size());
    for (std::size_t dof = 0; dof < nodal.size(); ++dof)
      of_platens[dof] += amplitude * nodal[dof];
    for (std::size_t i = 0; i < trace.size(); ++i)
      motion[i] += amplitude * trace[i];
  }
}

void BulkIterate::finish() {
  write();
  std::transform(of_platens.begin(), of_platens.end(), increment->begin(), increment->begin(),
                 std::plus<>());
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
