#include "statics/static_method.h"

#include "base/format.h"
#include "base/home_directory.h"
#include "base/loader_tables.h"
#include "base/memory.h"
#include "input/no_effect.h"
#include "input/reader.h"
#include "input/spelling.h"
#include "solver/direct_size.h"
#include "statics/condensed_stiffness.h"
#include "statics/multigrid_stiffness.h"

#include <chrono>
#include <cmath>

namespace faultnet {
namespace {

/// About half a second. Less is neither worth storing nor worth avoiding.
constexpr double few_flops = 2e10;

/// Dense products do about this many operations in the time that a multigrid solve spends on one
/// entry of the stiffness matrix.
constexpr double flops_per_entry_and_solve = 500;

/// Peaks of memory for each entry of the stiffness matrix, as measured on BP5.
constexpr double bytes_with_stored_operator = 26;
constexpr double bytes_while_condensing = 48;
constexpr double bytes_with_multigrid = 55;

constexpr double finest_accuracy = 1e-13;

/// The rest of the run, and the system, need some too.
constexpr double usable_memory = 0.8;

} // namespace

void StaticMethod::declare_parameters(Declarations &solver) {
  Declarations statics = solver.subsection(
      "Static bodies", "How a quasi-dynamic model finds the tractions that go with the slip.");
  statics.choice("Method",
                 "`condensed` makes a compressed operator first, and `multigrid` solves for the "
                 "bodies in every stage. `automatic` condenses if that pays and fits the memory.",
                 {"automatic", "condensed", "multigrid"}, "automatic");
  statics.number(
      "Accuracy",
      "Of the operator's blocks, relative to a node's own stiffness, or of each solve. "
      "If not set, 1e-9 in two dimensions and 1e-5 in three, and less once the slip needs it.",
      Range::closed(finest_accuracy, 1e-3));
  statics.text("Operator store",
               "The folder in which condensed operators are kept for later runs, or `none`. If not "
               "set, those that take long go to `~/.cache/faultnet`.");
}

// A named store may have been filled on a larger machine.
double StaticMethod::least_bytes_per_entry(const Settings &top_level) {
  const bool has_named_store =
      top_level.subsection("Solver").subsection("Static bodies").is_set("Operator store");
  return has_named_store ? bytes_with_stored_operator : bytes_while_condensing;
}

StaticMethod::StaticMethod(const Settings &top_level, const StaticUnknowns &unknowns,
                           double n_stages, SetUpLog log)
    : top_level(top_level), settings(top_level.subsection("Solver").subsection("Static bodies")),
      unknowns(unknowns), n_stages(n_stages), log(std::move(log)),
      method(settings.choice("Method")),
      accuracy(settings.is_set("Accuracy")              ? settings.number("Accuracy")
               : unknowns.context.bodies.dimension == 2 ? 1e-9
                                                        : 1e-5),
      folder(settings.is_set("Operator store")
                 ? expand_home(unquote(settings.text("Operator store")))
                 : ""),
      has_store(fold(folder.string()) != "none") {
  if (method == "multigrid" && !folder.empty())
    report_no_effect(settings, "Operator store",
                     "This has no effect, since the multigrid makes no operator. Remove it.");
}

std::unique_ptr<StaticStiffness> StaticMethod::make_stiffness(bool is_rehearsal) {
  std::string objection;
  if (method != "multigrid") {
    std::unique_ptr<StaticStiffness> stiffness = condense(is_rehearsal, objection);
    release_free_memory();
    if (objection.empty())
      return stiffness;
  }
  if (method == "condensed")
    settings.fail("Method", "That is not possible, since " + objection +
                                ". Remove this key, use larger cells, or run on more machines.");
  const Bodies &bodies = unknowns.context.bodies;
  bodies.require_memory(top_level, bytes_with_multigrid * bodies.n_matrix_entries);
  log.say("The static bodies take a multigrid solve in each stage" +
          (objection.empty()
               ? "."
               : ", since " + objection + ". A stage is then over a hundred times slower."));
  uses_multigrid = true;
  return is_rehearsal ? nullptr : make_multigrid_stiffness(unknowns, solver(), accuracy);
}

std::string StaticMethod::objection_to(double n_flops, double n_bytes) const {
  const Communicator &ranks = unknowns.ranks();
  const double available = memory_per_rank(ranks);
  if (n_bytes > usable_memory * available)
    return "condensing would need " + format_bytes(n_bytes * ranks.size()) +
           " of memory, and may take " + format_bytes(usable_memory * available * ranks.size());
  const double of_solve =
      flops_per_entry_and_solve *
      ranks.sum(static_cast<double>(unknowns.context.matrices.stiffness.n_entries()));
  if (method == "automatic" && n_flops > few_flops && n_flops > n_stages * of_solve)
    return "condensing would take as long as " + format(std::ceil(n_flops / of_solve)) +
           " solves, and the run needs about " + format(std::ceil(n_stages));
  return "";
}

std::unique_ptr<StaticStiffness> StaticMethod::condense(bool is_rehearsal, std::string &objection) {
  const auto start = std::chrono::steady_clock::now();
  const OperatorRows rows(unknowns);
  const std::string subject =
      "The static bodies are condensed onto " + std::to_string(rows.n_kept()) + " unknowns";
  const auto size_of = [](const CondensedOperator &condensed) {
    return format_bytes(static_cast<double>(condensed.blocks.size() * sizeof(packed::Line)));
  };
  const OperatorStore store(folder, unknowns, accuracy);
  const bool is_stored = has_store && store.exists();
  if (is_stored) {
    if (const std::optional<CondensedOperator> stored = store.read()) {
      log.say(subject + ", by the operator of " + size_of(*stored) + " that is stored in " +
              store.path.string() + ".");
      return rows.stiffness_of(*stored);
    }
    log.say("Warning: the stored operator " + store.path.string() +
            " is damaged or is another model's, so it is made again.");
  }

  // Even the plan takes long for a mesh that is far too large.
  const Bodies &bodies = unknowns.context.bodies;
  objection = objection_to(0, factor_memory(bodies) / 2 / bodies.ranks().size());
  if (!objection.empty())
    return nullptr;
  log.show_progress("Set-up: planning the condensation");
  release_loader_tables();
  release_free_memory();
  const StaticCondensation condensation(unknowns, rows);
  objection = objection_to(condensation.n_flops(), condensation.memory_per_rank());
  const bool is_quick = condensation.n_flops() < few_flops;
  if (objection.empty() && !is_quick)
    log.say("Condensing the static bodies will take about " +
            format_bytes(condensation.memory_per_rank() * bodies.ranks().size()) + " of memory.");
  if (!objection.empty() || (is_rehearsal && !is_quick))
    return nullptr;

  const auto progress = [&](const std::string &work) {
    return [this, work](double share) {
      log.show_progress("Set-up: " + work + ", " + format(std::floor(100 * share)) + "%");
    };
  };
  CondensedOperator condensed;
  try {
    condensed = condensation.run(accuracy, progress("eliminating the bodies (1 of 2)"),
                                 progress("compressing the operator (2 of 2)"));
  } catch (const NotPositiveDefinite &) {
    fail_as_loose();
  }
  const std::chrono::duration<double> duration = std::chrono::steady_clock::now() - start;
  log.say(subject + ", by an operator of " + size_of(condensed) + " that took " +
          format(duration.count(), 3) + " s.");
  if (!is_rehearsal && has_store && (!is_quick || is_stored || settings.is_set("Operator store"))) {
    const std::string problem = store.write(condensed);
    log.say(problem.empty() ? "It is stored for later runs in " + store.path.string() + "."
                            : "Warning: it is not stored for later runs. " + problem +
                                  " Set Solver/Static bodies/Operator store.");
  }
  return rows.stiffness_of(condensed);
}

bool StaticMethod::tighten() {
  if (settings.is_set("Accuracy") || accuracy < 10 * finest_accuracy)
    return false;
  accuracy /= 100;
  log.say("The slip has outgrown the operator, so its accuracy becomes " + format(accuracy) + ".");
  return true;
}

bool StaticMethod::serialize(Archive archive) {
  if (settings.is_set("Accuracy") || (archive.is_loading() && !archive.contains("accuracy")))
    return false;
  const double before = accuracy;
  archive.keep("accuracy", accuracy);
  return accuracy != before;
}

InnerSolver &StaticMethod::solver() {
  try {
    if (!inner)
      inner = std::make_unique<InnerSolver>(
          unknowns, !uses_multigrid && reason_against_factorizing(unknowns.context.bodies).empty());
  } catch (const NotPositiveDefinite &) {
    fail_as_loose();
  }
  return *inner;
}

void StaticMethod::fail_as_loose() const {
  top_level.subsection("Time integration")
      .fail("Model name", "Nothing holds one of the bodies, and static ones must be held. "
                          "Prescribe a Velocity on a boundary.");
}

} // namespace faultnet
