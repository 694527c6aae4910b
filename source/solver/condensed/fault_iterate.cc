#include "solver/condensed/fault_iterate.h"

#include "base/threads.h"

#include <cmath>

namespace faultnet {
namespace {

using Kind = InterfaceLaw::Kind;

void merge(const FaultIterate::Findings &part, FaultIterate::Findings &all) {
  if (!all.has_law_failed && (part.has_law_failed || part.error > all.error))
    all.worst_node = part.worst_node;
  all.error = std::max(all.error, part.error);
  all.has_law_failed = all.has_law_failed || part.has_law_failed;
  all.has_contact_changed = all.has_contact_changed || part.has_contact_changed;
  all.drifts.insert(all.drifts.end(), part.drifts.begin(), part.drifts.end());
}

} // namespace

FaultIterate::FaultIterate(const SolverContext &context, const ActiveRows &active)
    : leftover(context.network.points.size() * context.network.n_components), motion(leftover),
      network(context.network), conditions(context.conditions), active(active),
      n(network.n_components), parts(network.faults.size()), force(network.n_rows()), unsent(force),
      jump(force), trial(force), stretch(force), change(force) {}

void FaultIterate::start(const RateProblem &rate_problem, Response &first_guess, Entry &lagged) {
  problem = &rate_problem;
  response = &first_guess;
  entry = &lagged;
}

void FaultIterate::take_first_guess(std::size_t f) {
  const Fault &fault = network.faults[f];
  const Span rows = fault.lower.entries(n);
  rows.copy(response->force, force);
  rows.copy(response->force, unsent);
  rows.copy(problem->predicted_jump, jump);
  fault.clear(leftover, n);
  sort_nodes(f);
}

void FaultIterate::sort_nodes() {
  for (std::size_t f = 0; f < parts.size(); ++f)
    sort_nodes(f);
}

void FaultIterate::sort_nodes(std::size_t fault) {
  Part &part = parts[fault];
  part.quiet_nodes.clear();
  part.active_nodes.clear();
  for (auto [node, end] = network.faults[fault].lower.entries(); node < end; ++node)
    if (problem->law->has_friction(node))
      (active.contains(std::size_t{node} * n) ? part.active_nodes : part.quiet_nodes)
          .push_back(node);
}

FaultIterate::Findings FaultIterate::project(bool is_first, bool follows_preview) {
  conditions.visit_with_plugins([&](std::size_t f) {
    const Fault &fault = network.faults[f];
    Part &part = parts[f];
    Findings &findings = part.findings = {};
    if (follows_preview && entry->set_up->leads[f] == 0)
      return fault.clear(leftover, n);
    is_first ? take_first_guess(f) : respond(fault);
    const InterfaceLaw &law = *problem->law;
    for (auto [node, end] = fault.lower.entries(); node < end; ++node) {
      for (unsigned row = node * n; row < (node + 1) * n; ++row) {
        trial[row] = jump[row] + entry->nodal_compliances[node] * force[row];
        if (law.kinds[row] != Kind::friction)
          law.project_row(row, entry->nodal_compliances[node], trial[row], *response);
      }
      if (entry->map && (entry->map->areas[node] > 0) != (problem->map->areas[node] > 0))
        findings.has_contact_changed = true;
    }
    const bool with_active = !is_first || !entry->map;
    if (project_friction(part.quiet_nodes, findings) &&
        (!with_active || project_friction(part.active_nodes, findings)) && !is_first &&
        !follows_preview)
      measure(fault, findings);
  });
  Findings all;
  for (const Part &part : parts)
    merge(part.findings, all);
  return all;
}

bool FaultIterate::project_friction(const FrictionCurves::Nodes &nodes, Findings &findings) {
  const int failed =
      problem->law->project_friction(nodes, entry->nodal_compliances, trial, *response);
  if (failed >= 0) {
    findings.has_law_failed = true;
    findings.worst_node = failed;
  }
  return failed < 0;
}

void FaultIterate::measure_row(unsigned row, unsigned node, Findings &findings) const {
  const double error = std::abs(response->force[row] - force[row]);
  const double allowed = problem->tolerance * network.areas[node];
  if (!(error <= findings.error * allowed)) {
    findings.error = std::isnan(error) ? 1e300 : error / allowed;
    findings.worst_node = node;
  }
}

void FaultIterate::measure(const Fault &fault, Findings &findings) const {
  for (auto [node, end] = fault.lower.entries(); node < end; ++node)
    for (unsigned row = node * n; row < (node + 1) * n; ++row) {
      measure_row(row, node, findings);
      if (entry->compliance.diagonal[row] != response->compliance.diagonal[row] &&
          !active.contains(row))
        if (const double by =
                drift(entry->compliance, response->compliance, row, entry->nodal_compliances[node]);
            by > 0.02)
          findings.drifts.emplace_back(row, by);
    }
  for (const FaultSide *side : {&fault.lower, &fault.upper})
    for (auto [node, end] = side->entries(); node < end; ++node) {
      const double allowed = problem->tolerance * network.areas[node];
      for (unsigned i = node * n; i < (node + 1) * n; ++i)
        if (std::abs(leftover[i]) > findings.error * allowed)
          findings.error = std::abs(leftover[i]) / allowed;
    }
}

SolveReport FaultIterate::solve_active_rows() {
  constexpr unsigned max_iterations = 50;
  double previous = std::numeric_limits<double>::infinity();
  bool has_stalled = false;
  for (unsigned iteration = 0;; ++iteration) {
    Findings findings;
    for (const unsigned row : active.list())
      measure_row(row, row / n, findings);
    if (findings.error <= 0.3)
      return {iteration};
    if (iteration == max_iterations)
      return {iteration, SolveReport::not_converged, findings.worst_node};
    refresh_dense(findings.error > 0.3 * previous);
    // Where friction has a kink, full steps can jump over the solution and back for ever.
    has_stalled = has_stalled || (iteration > 3 && findings.error > 0.7 * previous);
    previous = findings.error;
    newton_step(has_stalled && !problem->can_be_shortened, findings);
    if (findings.has_law_failed)
      return {iteration + 1, SolveReport::law_failed, findings.worst_node};
  }
}

void FaultIterate::refresh_dense(bool is_slow) {
  const std::vector<unsigned> &rows = active.list();
  // A factorization costs as much as several iterations, and drift() errs on the safe side.
  const double allowed = is_slow ? 0.01 : 4;
  double largest = entry->dense_compliance.diagonal.empty() ? 1e300 : 0;
  for (std::size_t i = 0; i < rows.size() && largest <= allowed; ++i)
    largest = std::max(largest, drift(entry->dense_compliance, response->compliance, rows[i],
                                      entry->nodal_compliances[rows[i] / n]));
  if (largest > allowed) {
    entry->dense_compliance = response->compliance;
    entry->set_up->factorize_dense(entry->dense_compliance, rows);
  }
}

void FaultIterate::newton_step(bool searches_line, Findings &findings) {
  const std::vector<unsigned> &rows = active.list();
  step.resize(rows.size());
  for (std::size_t i = 0; i < step.size(); ++i)
    step[i] = pull(entry->dense_compliance, rows[i]);
  answer = step;
  entry->set_up->dense.solve(step.data());
  // The factorized matrix is the bulk's compliance plus the law's, so the bulk's part needs no
  // product.
  const NodeBlocks &of_law = entry->dense_compliance;
  for (std::size_t i = 0; i < step.size(); ++i) {
    answer[i] -= of_law.diagonal[rows[i]] * step[i];
    if (const double coupling = i > 0 ? of_law.between(rows[i], rows[i - 1]) : 0; coupling != 0) {
      answer[i] -= coupling * step[i - 1];
      answer[i - 1] -= coupling * step[i];
    }
  }
  const double negligible = searches_line ? slope() / 10 : 0;
  move(1, findings);
  if (!searches_line || findings.has_law_failed || slope() > -negligible)
    return;
  // The step has overshot. Bisection finds where the residual is about normal to it.
  for (double stride = 0.5; stride > 1e-6 && !findings.has_law_failed; stride /= 2) {
    const double present = slope();
    if (std::abs(present) < negligible)
      return;
    move(std::copysign(stride, present), findings);
  }
}

double FaultIterate::slope() const {
  double sum = 0;
  for (std::size_t i = 0; i < step.size(); ++i)
    sum += step[i] * pull(entry->dense_compliance, active.list()[i]);
  return sum;
}

void FaultIterate::move(double length, Findings &findings) {
  const std::vector<unsigned> &rows = active.list();
  for (std::size_t i = 0; i < step.size(); ++i) {
    const unsigned row = rows[i];
    const double nodal_compliance = entry->nodal_compliances[row / n];
    force[row] += length * step[i];
    unsent[row] += length * step[i];
    trial[row] += length * (nodal_compliance * step[i] - answer[i]);
    if (problem->law->kinds[row] != Kind::friction)
      problem->law->project_row(row, nodal_compliance, trial[row], *response);
  }
  for (const Part &part : parts)
    if (!project_friction(part.active_nodes, findings))
      return;
}

/// The right-hand side that takes a row to the line through its response with a lagged slope.
double FaultIterate::pull(const NodeBlocks &compliance, std::size_t row) const {
  const auto distance = [&](std::size_t r) { return response->force[r] - force[r]; };
  return (entry->nodal_compliances[row / n] + compliance.diagonal[row]) * distance(row) +
         (compliance.off_diagonal(row) != 0
              ? compliance.coupling[row] * distance(NodeBlocks::partner(row))
              : 0);
}

void FaultIterate::load(bool follows_preview) {
  run_in_parallel(parts.size(), [&](std::size_t f) {
    if (follows_preview && entry->set_up->leads[f] == 0)
      return;
    const NodeBlocks &stiffness = entry->set_up->stiffness;
    const Fault &fault = network.faults[f];
    const Span rows = fault.lower.entries(n);
    for (std::size_t row = rows.first; row < rows.end; ++row)
      stretch[row] = stiffness.diagonal[row] != 0 ? pull(entry->compliance, row) : 0;
    for (std::size_t row = rows.first; row < rows.end; ++row)
      change[row] = stiffness.times(row, stretch);
    problem->map->add_transposed(fault, 1, unsent, leftover);
    rows.clear(unsent);
    entry->map->add_transposed(fault, 1, change, leftover);
  });
}

void FaultIterate::respond(const Fault &fault) {
  const NodeBlocks &stiffness = entry->set_up->stiffness;
  entry->map->add_jump(fault, motion, stretch);
  problem->map->add_jump(fault, motion, jump);
  for (auto [row, end] = fault.lower.entries(n); row < end; ++row) {
    change[row] = stiffness.times(row, stretch);
    force[row] += change[row];
  }
  fault.clear(leftover, n);
  problem->map->add_transposed(fault, 1, change, leftover);
  entry->map->add_transposed(fault, -1, change, leftover);
}

// The forces that the bulk bears. But a free row has none at all, and at the edge of contact only
// the law's force is accurate in proportion to the area.
void FaultIterate::write_forces() {
  run_in_parallel(parts.size(), [&](std::size_t f) {
    for (auto [row, end] = network.faults[f].lower.entries(n); row < end; ++row)
      if (response->force[row] != 0 && problem->map->is_supported(row / n))
        response->force[row] = force[row];
  });
}

} // namespace faultnet
