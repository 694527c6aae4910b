#include "base/profile.h"
#include "solver/condensed/bulk_iterate.h"
#include "solver/condensed/fault_iterate.h"

#include <deal.II/base/exceptions.h>

namespace faultnet {
namespace {

/// Each pass returns every row to the interface law along its nodal compliance, runs Newton's
/// method on the active rows alone, and then solves for the bulk. What the lagged factorization
/// gets wrong is left in the residual for the next pass, so the result does not depend on it.
///
/// The first solve is only a preview for the faults with active rows, and the second completes it.
/// That takes a part of the factorization in place of two of the four sweeps.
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
      : context(context), step_matrix(context), cache(1e6 * settings.number("Cache size")),
        active(context, settings.integer("Dense rows")), faults(context, active), bulk(context) {
    AssertDimension(context.bodies.ranks().size(), 1);
  }

  SolveReport solve(const RateProblem &problem, RateSolution &solution) override {
    const Timed timed(Activity::friction);
    Entry &entry = cache.find(problem.factors);
    if (!entry.map)
      entry.nodal_compliances = find_nodal_compliances(context, problem.factors, *problem.map);
    active.is_suspended = entry.is_sparse;
    problem.law->fix_curves(problem.relative_tolerance);
    bulk.start(problem.residual, solution.increment);
    faults.start(problem, solution.response, entry);
    SolveReport report;
    try {
      report.failure = iterate(problem, entry, solution.response, report);
    } catch (const NotPositiveDefinite &) {
      report.failure = SolveReport::singular;
      entry.map = nullptr;
    }
    bulk.finish();
    faults.write_forces();
    return report;
  }

  void release_set_ups() override { cache.release(); }

  void serialize(Archives archives) override {
    archives.shared = archives.shared.section("condensed");
    if (archives.is_loading() && !archives.shared.contains("active"))
      return;
    active.serialize(archives.shared);
    cache.serialize(archives);
  }

private:
  using Entry = FaultIterate::Entry;

  /// Returns the reason for a failure, or null.
  const char *iterate(const RateProblem &problem, Entry &entry, const Response &response,
                      SolveReport &report) {
    constexpr unsigned max_passes = 40;
    double previous = std::numeric_limits<double>::infinity();
    bool follows_preview = false;
    for (unsigned pass = 0; pass < max_passes; ++pass) {
      ++report.n_iterations;
      const bool is_first = pass == 0;
      const FaultIterate::Findings findings = faults.project(is_first, follows_preview);
      report.failed_node = findings.worst_node;
      if (findings.has_law_failed)
        return SolveReport::law_failed;
      const double error = is_first || follows_preview ? previous : findings.error;
      if (error <= 1)
        return nullptr;
      // Two solves are the least that a step takes.
      entry.n_wasted += pass > 1 ? 1 : 0;
      const bool is_slow = pass > 2 && error > 0.7 * previous;
      const bool is_rebuilt =
          !follows_preview && (review(findings, *problem.law, entry) || is_slow);
      if (is_rebuilt) {
        bulk.write();
        linearize(problem, response, entry);
      }
      if (!entry.set_up)
        set_up(entry);
      previous = is_rebuilt ? std::numeric_limits<double>::infinity() : error;
      // A new factorization shares the load differently, so the bulk has to answer first.
      if (!is_first && !is_rebuilt) {
        const SolveReport newton = faults.solve_active_rows();
        report.n_iterations += newton.n_iterations;
        if (newton.failure != nullptr) {
          report.failed_node = newton.failed_node;
          return newton.failure;
        }
      }
      faults.load(follows_preview);
      follows_preview = is_first && entry.set_up->has_leading_faults();
      follows_preview ? bulk.preview(*entry.set_up, faults.leftover, faults.motion)
                      : bulk.solve(*entry.set_up, faults.leftover, faults.motion);
    }
    return SolveReport::not_converged;
  }

  /// A body that only active faults hold rests on its mass alone in the factorization. Over a long
  /// step that is next to nothing, and the dense compliance has no digits left for the rest.
  void set_up(Entry &entry) {
    const Timed timed(Activity::set_ups);
    const std::vector<unsigned> &rows = active.list();
    bool floats = false;
    try {
      entry.set_up = std::make_unique<Condensation>(step_matrix, entry, rows);
      for (int i = 0; i < static_cast<int>(rows.size()); ++i)
        floats =
            floats || entry.set_up->compliance(i, i) >
                          1e4 * entry.nodal_compliances[rows[i] / context.network.n_components];
    } catch (const NotPositiveDefinite &) {
      if (rows.empty())
        throw;
      floats = true;
    }
    if (!floats)
      return;
    entry.set_up.reset();
    active.is_suspended = entry.is_sparse = true;
    faults.sort_nodes();
    set_up(entry);
  }

  /// Promotes the rows that have drifted. Returns whether a new factorization pays.
  bool review(const FaultIterate::Findings &findings, const InterfaceLaw &law, const Entry &entry) {
    // A set-up costs about this many passes.
    bool is_stale = !entry.map || findings.has_contact_changed ||
                    entry.n_wasted > 20 + active.list().size() / 8;
    bool is_promoted = false;
    for (const auto &[row, drift] : findings.drifts) {
      is_promoted = (!active.contains(row) && active.promote(row, law)) || is_promoted;
      is_stale = is_stale || (drift > 4 && !active.contains(row));
    }
    if (is_promoted) {
      cache.keep_newest_only();
      faults.sort_nodes();
    }
    return is_stale || is_promoted;
  }

  static void linearize(const RateProblem &problem, const Response &response, Entry &entry) {
    entry.set_up.reset();
    entry.map = problem.map;
    entry.compliance = response.compliance;
    entry.dense_compliance = {};
    entry.n_wasted = 0;
  }

  SolverContext context;
  StepMatrix step_matrix;
  SetUpCache<Condensation> cache;
  ActiveRows active;
  FaultIterate faults;
  BulkIterate bulk;
};

} // namespace

FAULTNET_PLUGIN(
    Condensed, "condensed",
    "Newton's method on the slipping faults alone, with a cached Cholesky factorization "
    "for each step size. Runs on one rank.");

} // namespace faultnet
