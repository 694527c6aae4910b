#include "solver/condensed/condensation.h"

#include "base/profile.h"

#include <cmath>
#include <utility>

namespace faultnet {
namespace {

using Kind = InterfaceLaw::Kind;

/// Each pass returns every row to the interface law along its own compliance, runs Newton's method
/// on the active rows alone, and then solves for the bulk. What the lagged factorization gets wrong
/// is left in the residual for the next pass, so the result does not depend on it.
class Condensed : public RateSolver {
public:
  static void declare_parameters(Declarations &declarations) {
    declarations.integer("Dense rows",
                         "The most fault unknowns that are condensed to a dense matrix. "
                         "Faults that do not fit stay in the sparse factorization.",
                         Range::closed(0, 20000), "1500");
    declarations.number("Cache size", "The memory for factorizations of other step sizes, in MB.",
                        Range::non_negative(), "300");
  }

  Condensed(const Settings &settings, const SolverContext &context)
      : context(context), model(context.model), n(model.faults.n_components),
        max_active(settings.integer("Dense rows")), cache(1e6 * settings.number("Cache size")),
        is_active(model.mortar.is_held.size()) {}

  SolveReport solve(const RateProblem &rate_problem, RateSolution &solution) override {
    const Timed timed(Activity::friction);
    problem = &rate_problem;
    response = &solution.response;
    entry = &cache.find(problem->factors);
    start(solution);
    SolveReport report;
    try {
      iterate(solution.increment, report);
    } catch (const NotPositiveDefinite &) {
      report.failure = "a matrix was singular";
      entry->map = nullptr;
    }
    report.failed_node = worst_node;
    // The forces that the bulk bears, except that a free row has none at all.
    for (std::size_t row = 0; row < force.size(); ++row)
      response->force[row] = response->force[row] == 0 ? 0 : force[row];
    return report;
  }

  void keep(Archive archive) override {
    archive = archive.section("condensed");
    if (archive.is_loading() && !archive.contains("active"))
      return;
    archive.keep("active", is_active);
    cache.keep(archive);
    list_active_rows();
  }

private:
  void start(RateSolution &solution) {
    force = response->force;
    jump = problem->predicted_jump;
    trial.resize(jump.size());
    solution.increment.assign(problem->residual.size(), 0);
    bulk = problem->residual;
    leftover = problem->map->spread(force, model.traces.points.size() * n);
    if (!entry->map)
      entry->own = own_compliances(model, problem->factors, *problem->map);
    sort_nodes();
  }

  void sort_nodes() {
    quiet_nodes.clear();
    active_nodes.clear();
    for (unsigned node = 0; node < model.faults.n_nodes; ++node)
      if (problem->law->has_friction(node))
        (is_active[std::size_t{node} * n] != 0 ? active_nodes : quiet_nodes).push_back(node);
  }

  void iterate(Vector &increment, SolveReport &report) {
    constexpr unsigned max_passes = 40;
    double previous = std::numeric_limits<double>::infinity();
    for (unsigned pass = 0; pass < max_passes; ++pass) {
      ++report.n_iterations;
      const bool is_first = pass == 0;
      if (!project(!is_first || !entry->map)) {
        report.failure = law_failed;
        return;
      }
      const double error = is_first ? previous : std::max(mismatch(false), leftover_error());
      if (error <= 1)
        return;
      // Two solves are the least that a step takes.
      entry->n_wasted += pass > 1 ? 1 : 0;
      const bool is_slow = pass > 2 && error > 0.7 * previous;
      const bool is_rebuilt = refresh(is_slow, is_first);
      previous = is_rebuilt ? std::numeric_limits<double>::infinity() : error;
      // A new factorization shares the load differently, so the bulk has to answer first.
      if (!is_first && !is_rebuilt && !solve_active_rows(report))
        return;
      solve_bulk(increment);
    }
    report.failure = not_converged;
  }

  bool project(bool with_active) {
    InterfaceLaw &law = *problem->law;
    for (std::size_t node = 0, row = 0; node < entry->own.size(); ++node)
      for (unsigned k = 0; k < n; ++k, ++row) {
        trial[row] = jump[row] + entry->own[node] * force[row];
        if (law.kinds[row] != Kind::friction)
          law.project_row(row, entry->own[node], trial[row], *response);
      }
    return project_friction(quiet_nodes) && (!with_active || project_friction(active_nodes));
  }

  bool project_friction(const FrictionCurves::Nodes &nodes) {
    const int failed = problem->law->project_friction(nodes, entry->own, trial, *response);
    worst_node = failed < 0 ? worst_node : failed;
    return failed < 0;
  }

  /// The largest distance from the interface law, relative to the tolerance.
  double mismatch(bool active_only) {
    double largest = 0;
    const auto measure = [&](unsigned row, unsigned node) {
      const double error = std::abs(response->force[row] - force[row]);
      if (!(error <= largest * model.mortar.full_areas[node])) {
        largest = std::isnan(error) ? 1e300 : error / model.mortar.full_areas[node];
        worst_node = node;
      }
    };
    if (active_only)
      for (const unsigned row : active_rows)
        measure(row, row / n);
    else
      for (unsigned node = 0; node < model.faults.n_nodes; ++node)
        for (unsigned k = 0; k < n; ++k)
          measure(node * n + k, node);
    return largest / problem->tolerance;
  }

  double leftover_error() const {
    double largest = 0;
    for (std::size_t node = 0; node < model.mortar.trace_areas.size(); ++node)
      for (unsigned c = 0; c < n; ++c)
        largest =
            std::max(largest, std::abs(leftover[node * n + c]) / model.mortar.trace_areas[node]);
    return largest / problem->tolerance;
  }

  /// Builds the factorization again if that pays. Returns whether its linearization changed.
  bool refresh(bool is_slow, bool is_first) {
    // A set-up costs about this many passes.
    bool is_stale = !entry->map || is_slow || entry->n_wasted > 20 + active_rows.size() / 8;
    bool is_promoted = false;
    for (unsigned node = 0; entry->map && node < model.faults.n_nodes; ++node) {
      is_stale = is_stale || (entry->map->areas[node] > 0) != (problem->map->areas[node] > 0);
      // Before the first solve the forces are out of balance, and so are the compliances.
      for (unsigned row = node * n; row < (node + 1) * n && !is_first; ++row)
        if (is_active[row] == 0 &&
            entry->compliance.diagonal[row] != response->compliance.diagonal[row]) {
          const double change =
              drift(entry->compliance, response->compliance, row, entry->own[node]);
          is_promoted = (change > 0.02 && promote(row)) || is_promoted;
          is_stale = is_stale || (change > 4 && is_active[row] == 0);
        }
    }
    if (is_promoted) {
      cache.keep_newest_only();
      list_active_rows();
      sort_nodes();
    }
    if (is_stale || is_promoted) {
      entry->set_up.reset();
      entry->map = problem->map;
      entry->compliance = response->compliance;
      entry->dense_compliance = {};
      entry->n_wasted = 0;
    }
    if (!entry->set_up) {
      const Timed timed(Activity::set_ups);
      entry->set_up = std::make_unique<Condensation>(context, *entry, active_rows);
    }
    return is_stale || is_promoted;
  }

  /// Makes a row active, with those of its fault that are likely to follow, if there is room.
  bool promote(unsigned row) {
    const FaultFriction &fault = model.faults.friction[model.faults.fault_of[row / n]];
    const bool is_normal = row % n == model.faults.n_tangents;
    if (active_rows.size() +
            (is_normal && !model.faults.options_at(row / n).opens ? 1 : fault.n_nodes) >
        max_active)
      return false;
    std::vector<unsigned> rows;
    for (unsigned other = fault.first_node * n; other < (fault.first_node + fault.n_nodes) * n;
         ++other) {
      const bool is_alike = is_normal
                                ? problem->law->kinds[other] == Kind::unilateral
                                : other % n < model.faults.n_tangents &&
                                      model.faults.drive[other / n] == Faults::Drive::friction;
      if (is_active[other] == 0 && (is_alike || other == row))
        rows.push_back(other);
    }
    if (active_rows.size() + rows.size() > max_active)
      return false;
    for (const unsigned other : rows)
      is_active[other] = 1;
    active_rows.insert(active_rows.end(), rows.begin(), rows.end());
    return true;
  }

  void list_active_rows() {
    active_rows.clear();
    for (unsigned row = 0; row < is_active.size(); ++row)
      if (is_active[row] != 0)
        active_rows.push_back(row);
  }

  /// Changes the active rows' forces until they fit the interface law and the dense compliance.
  bool solve_active_rows(SolveReport &report) {
    constexpr unsigned max_iterations = 50;
    Vector change(force.size());
    double previous = std::numeric_limits<double>::infinity();
    for (unsigned iteration = 0;; ++iteration) {
      const double error = mismatch(true);
      if (error <= 0.3)
        break;
      if (iteration == max_iterations) {
        report.failure = not_converged;
        return false;
      }
      ++report.n_iterations;
      refresh_dense(error > 0.3 * previous);
      previous = error;
      if (!newton_step(change)) {
        report.failure = law_failed;
        return false;
      }
    }
    const Vector spread = problem->map->spread(change, leftover.size());
    for (std::size_t i = 0; i < spread.size(); ++i)
      leftover[i] += spread[i];
    return true;
  }

  void refresh_dense(bool is_slow) {
    double largest = entry->dense_compliance.diagonal.empty() ? 1e300 : 0;
    for (std::size_t i = 0; i < active_rows.size() && largest < 1; ++i)
      largest = std::max(largest, drift(entry->dense_compliance, response->compliance,
                                        active_rows[i], entry->own[active_rows[i] / n]));
    if (largest > (is_slow ? 0.01 : 0.5)) {
      entry->dense_compliance = response->compliance;
      entry->set_up->factorize_dense(entry->dense_compliance, active_rows);
    }
  }

  bool newton_step(Vector &change) {
    step.resize(active_rows.size());
    for (std::size_t i = 0; i < step.size(); ++i)
      step[i] = pull(entry->dense_compliance, active_rows[i]);
    entry->set_up->dense.solve(step.data());
    answer.assign(step.size(), 0);
    entry->set_up->compliance.apply_symmetric_add(1, step.data(), answer.data());
    for (std::size_t i = 0; i < step.size(); ++i) {
      const unsigned row = active_rows[i];
      const double own = entry->own[row / n];
      force[row] += step[i];
      change[row] += step[i];
      trial[row] += own * step[i] - answer[i];
      if (problem->law->kinds[row] != Kind::friction)
        problem->law->project_row(row, own, trial[row], *response);
    }
    return project_friction(active_nodes);
  }

  /// The right-hand side that takes a row to the line through its response with a lagged slope.
  double pull(const NodeBlocks &compliance, std::size_t row) const {
    const auto distance = [&](std::size_t r) { return response->force[r] - force[r]; };
    return (entry->own[row / n] + compliance.diagonal[row]) * distance(row) +
           (compliance.off_diagonal(row) != 0
                ? compliance.coupling[row] * distance(NodeBlocks::partner(row))
                : 0);
  }

  void solve_bulk(Vector &increment) {
    const NodeBlocks &stiffness = entry->set_up->stiffness;
    Vector stretch(force.size());
    Vector change(force.size());
    for (std::size_t row = 0; row < force.size(); ++row)
      stretch[row] = stiffness.diagonal[row] != 0 ? pull(entry->compliance, row) : 0;
    for (std::size_t row = 0; row < force.size(); ++row)
      change[row] = stiffness.times(row, stretch);
    model.traces.scatter_add(-1, leftover, bulk);
    model.add_fault_force(*entry->map, change, bulk);
    for (const int dof : model.boundary.held_dofs)
      bulk[dof] = context.held[dof] != 0 ? 0 : bulk[dof];
    entry->set_up->sparse.solve(bulk.data());

    const Vector trace = model.traces.gather(bulk);
    const Vector lagged_jump = entry->map->jump(trace);
    const Vector true_jump = problem->map->jump(trace);
    for (std::size_t row = 0; row < force.size(); ++row) {
      stretch[row] += lagged_jump[row];
      jump[row] += true_jump[row];
    }
    for (std::size_t row = 0; row < force.size(); ++row) {
      change[row] = stiffness.times(row, stretch);
      force[row] += change[row];
    }
    leftover = problem->map->spread(change, trace.size());
    const Vector assumed = entry->map->spread(change, trace.size());
    for (std::size_t i = 0; i < leftover.size(); ++i)
      leftover[i] -= assumed[i];
    for (std::size_t dof = 0; dof < bulk.size(); ++dof)
      increment[dof] += std::exchange(bulk[dof], 0);
  }

  SolverContext context;
  const Model &model;
  unsigned n;
  std::size_t max_active;
  SetUpCache<Condensation> cache;
  std::vector<char> is_active;
  std::vector<unsigned> active_rows;

  // The solve in progress. The bulk's residual is `bulk` less `leftover`, which is on the traces.
  const RateProblem *problem = nullptr;
  Response *response = nullptr;
  SetUpCache<Condensation>::Entry *entry = nullptr;
  FrictionCurves::Nodes quiet_nodes, active_nodes;
  Vector force, jump, trial, bulk, leftover, step, answer;
  unsigned worst_node = 0;
};

} // namespace

FAULTNET_PLUGIN(
    Condensed, "condensed",
    "Newton's method on the slipping faults alone, with a cached Cholesky factorization "
    "for each step size. Runs on one rank.");

} // namespace faultnet
