#include "solver/tnnmg/iterate.h"

#include "algebra/dense.h"
#include "base/profile.h"

#include <cmath>
#include <utility>

namespace faultnet {
namespace {

class Tnnmg : public RateSolver {
public:
  static void declare_parameters(Declarations &declarations) {
    declarations.choice("Linear correction",
                        "The multigrid of the Newton step. `automatic` takes the geometric one "
                        "unless the coarse mesh is large, and then `ml`.",
                        {"automatic", "geometric multigrid", "ml", "muelu"}, "automatic");
    declarations.integer("Cycles", "V-cycles in each correction.", Range::closed(1, 100), "3");
    declarations.integer("Smoothing steps", "Before and after each coarse correction.",
                         Range::closed(1, 100), "1");
    declarations.integer(
        "Coarsest level",
        "The geometric multigrid solves a level directly once it has at most this many "
        "unknowns, or is the coarse mesh.",
        Range::closed(0, 1e6), "1000");
    declarations.flag("Conjugate gradients", "Whether the cycles precondition conjugate gradients.",
                      "true");
    declarations.number("Energy tolerance",
                        "Stops once an iteration changes the velocity by less, in the energy "
                        "norm. If not set, it follows from `Solver/Tolerance`.",
                        Range::positive());
    declarations.integer("Maximum iterations", "After these, the step is rejected.",
                         Range::closed(1, 1e6), "100");
    declarations.number("Cache size", "The memory for set-ups of other step sizes, in MB per rank.",
                        Range::non_negative(), "300");
  }

  Tnnmg(const Settings &settings, const SolverContext &context)
      : context(context), method(settings.choice("Linear correction")),
        n_cycles(settings.integer("Cycles")),
        n_smoothing_steps(settings.integer("Smoothing steps")),
        max_iterations(settings.integer("Maximum iterations")),
        uses_conjugate_gradients(settings.flag("Conjugate gradients")),
        energy_tolerance(settings.is_set("Energy tolerance") ? settings.number("Energy tolerance")
                                                             : 0),
        cache(1e6 * settings.number("Cache size")) {
#ifdef FAULTNET_WITH_MUELU
    algebraic_set_up = method == "muelu" ? set_up_muelu : set_up_ml;
#else
    if (method == "muelu")
      settings.fail("Linear correction", "This faultnet was built without MueLu. Choose ml.");
#endif
    if (is_algebraic())
      return;
    sequence = coarsening_sequence(context.bodies, settings.integer("Coarsest level"));
    if (method == "automatic" && !has_small_coarsest_level(context.bodies, sequence))
      method = "ml";
  }

  SolveReport solve(const RateProblem &problem, RateSolution &solution) override {
    const Timed timed(Activity::set_ups);
    Entry &entry = cache.find(problem.factors);
    if (!entry.set_up)
      entry.set_up = std::make_unique<SetUp>(
          SetUp{{{{1, bulk_matrix(entry)}}, context.matrices.n_components, false},
                nullptr,
                nullptr,
                set_up_size()});
    SetUp &set_up = *entry.set_up;
    if (!entry.smoother_map ||
        !MortarBasis::are_close(*entry.smoother_map, *problem.map, Iterate::largest_lag)) {
      entry.smoother_map = problem.map;
      set_up.matrix.reset();
    }
    if (!set_up.matrix)
      set_up.matrix = std::make_unique<LevelOperator>(
          Iterate::make_matrix(context, problem.factors, bulk_matrix(entry), entry.smoother_map));

    Iterate iterate(context, set_up.bulk, *set_up.matrix, problem, solution);
    SolveReport report;
    try {
      report = run(iterate, entry);
    } catch (const NotPositiveDefinite &) {
      report.failure = SolveReport::singular;
      entry.map = nullptr;
    }
    assembled.reset();
    iterate.write_solution();
    entry.n_fewest = std::min(entry.n_fewest, std::max(report.n_iterations, 2U));
    entry.n_wasted += std::max(report.n_iterations, entry.n_fewest) - entry.n_fewest;
    return report;
  }

  void release_set_ups() override {
    cache.release();
  }

  void serialize(Archives archives) override {
    cache.serialize(archives.section("tnnmg"));
  }

private:
  struct SetUp {
    double memory() const { return n_bytes; }

    LevelOperator bulk;
    std::unique_ptr<LevelOperator> matrix;
    std::unique_ptr<Correction> correction;
    double n_bytes;
  };
  using Entry = SetUpCache<SetUp>::Entry;

  bool is_algebraic() const {
    return method == "ml" || method == "muelu";
  }

  /// An estimate that is the same on all ranks, since they must all drop the same set-ups.
  double set_up_size() const {
    const Communicator &ranks = context.bodies.ranks();
    return (is_algebraic() ? 50 : 20) *
           ranks.sum(static_cast<double>(context.matrices.stiffness.n_entries())) / ranks.size();
  }

  /// Only set-ups need whole rows, so they are kept for one solve at most.
  const Matrix &bulk_matrix(const Entry &entry) {
    if (!assembled)
      assembled = context.matrices.combination(entry.factors);
    return *assembled;
  }

  SolveReport run(Iterate &iterate, Entry &entry) {
    const Timed timed(Activity::friction);
    const double tolerance = energy_tolerance > 0 ? energy_tolerance : iterate.norm_of_tolerance();
    SolveReport report;
    double change = std::numeric_limits<double>::infinity();
    unsigned n_slow = 0;
    for (bool is_done = false;;) {
      // The last pass brings the faults' forces in line with the last correction.
      if (const int failed = iterate.smooth(is_done); failed >= 0)
        return {report.n_iterations, SolveReport::law_failed, static_cast<unsigned>(failed)};
      if (is_done)
        return change <= tolerance ? report
                                   : SolveReport{report.n_iterations, SolveReport::not_converged};
      const Vector gradient = iterate.linearize_and_truncate();
      refresh(iterate, entry, n_slow % 3 == 2);
      n_slow += n_slow % 3 == 2 ? 1 : 0;
      const auto solve = [&](Vector defect) { return correct(*entry.set_up, std::move(defect)); };
      Vector correction = solve(gradient);
      iterate.release_platens(solve, correction);
      iterate.search(std::move(correction));

      const double previous = std::exchange(change, iterate.change_norm());
      n_slow += change > 0.5 * previous ? 1 : 0;
      is_done = ++report.n_iterations == max_iterations || !(change > tolerance);
    }
  }

  /// Builds the coarse levels again once their lag has cost more than a set-up does.
  void refresh(const Iterate &iterate, Entry &entry, bool is_slow) {
    std::unique_ptr<Correction> &correction = entry.set_up->correction;
    if (!entry.map || is_slow || entry.n_wasted > 30) {
      iterate.describe(entry);
      entry.n_wasted = 0;
      entry.n_fewest = max_iterations;
      correction.reset();
    }
    if (correction)
      return;
    const Timed timed(Activity::set_ups);
    const CorrectionInput input{context, bulk_matrix(entry), entry, n_smoothing_steps,
                                entry.set_up->matrix->is_single};
    if (is_algebraic())
      correction = make_algebraic_multigrid(input, algebraic_set_up);
    else
      correction = make_geometric_multigrid(input, sequence);
  }

  Vector correct(SetUp &set_up, Vector defect) const {
    const Timed timed(Activity::linear_solves);
    const LevelOperator &matrix = *set_up.matrix;
    const std::size_t n = defect.size();
    Vector sum(n);
    Vector direction(n);
    Vector cycled(n);
    Vector product(n);
    double previous = 0;
    for (unsigned cycle = 0; cycle < n_cycles; ++cycle) {
      set_up.correction->cycle(matrix, defect, cycled);
      const double square = matrix.layout().dot(defect, cycled);
      if (!(square > 0))
        break;
      const double memory = uses_conjugate_gradients && cycle > 0 ? square / previous : 0;
      previous = square;
      for (std::size_t i = 0; i < n; ++i)
        direction[i] = cycled[i] + memory * direction[i];
      matrix.apply(direction.data(), product.data());
      // Plain cycles are damped only where lagged coarse levels would make them overshoot.
      const double best = square / matrix.layout().dot(direction, product);
      const double length = uses_conjugate_gradients ? best : std::min(1., 1.5 * best);
      for (std::size_t i = 0; i < n; ++i) {
        sum[i] += length * direction[i];
        defect[i] -= length * product[i];
      }
    }
    return sum;
  }

  SolverContext context;
  std::string method;
  AlgebraicCycle (*algebraic_set_up)(const AlgebraicInput &) = set_up_ml;
  unsigned n_cycles;
  unsigned n_smoothing_steps;
  unsigned max_iterations;
  bool uses_conjugate_gradients;
  double energy_tolerance;
  std::vector<Coarsening> sequence;
  SetUpCache<SetUp> cache;
  std::optional<Matrix> assembled;
};

} // namespace

FAULTNET_PLUGIN(Tnnmg, "tnnmg",
                "Truncated nonsmooth Newton multigrid. Its cost grows linearly, and it runs on any "
                "number of ranks.");

} // namespace faultnet
