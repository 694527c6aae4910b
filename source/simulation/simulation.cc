#include "simulation/simulation.h"

#include "base/failure.h"
#include "base/format.h"
#include "base/loader_tables.h"
#include "base/profile.h"
#include "base/signals.h"
#include "input/listing.h"
#include "simulation/former_defaults.h"
#include "simulation/input_warnings.h"
#include "simulation/law_report.h"
#include "simulation/parallel_report.h"
#include "simulation/resolution.h"
#include "simulation/slip_conventions.h"

#include <faultnet/base/error.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace faultnet {
namespace {

/// What the loop should do besides stepping. Each includes those before it.
enum Request : int { nothing, report, checkpoint, stop };

double seconds_since(std::chrono::steady_clock::time_point start) {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

} // namespace

void Simulation::declare_parameters(Declarations &top_level) {
  top_level.text("Output directory",
                 "Relative to the working directory. `~` is the home directory.", "output");
  top_level.choice("Resume computation",
                   "Whether to go on from the newest checkpoint. `auto` does so if there is one.",
                   {"false", "true", "auto"}, "false");
  Gravity::declare_parameters(top_level);
  Bodies::declare_parameters(top_level);
  BoundaryConditions::declare_parameters(top_level);
  FaultConditions::declare_parameters(top_level);
  Scheme::declare_parameters(top_level);
  Postprocessors::declare_parameters(top_level);
  Declarations checkpointing = top_level.subsection(
      "Checkpointing",
      "A checkpoint is also written at the end, and on SIGTERM, SIGINT and SIGUSR1.");
  checkpointing.integer("Steps between checkpoint", "0 for none by steps.", Range::non_negative(),
                        "0");
  checkpointing.number("Time between checkpoint",
                       "In seconds of wall-clock time; 0 for none by time.", Range::non_negative(),
                       "600");
  checkpointing.flag("Allow changed model",
                     "Whether a run may resume with other loads, materials or friction parameters.",
                     "false");
}

std::unique_ptr<Simulation> Simulation::create(const Document &document, const Communicator &ranks,
                                               const GroupListener &list_groups) {
  const Settings top_level(document);
  const SplitMesh mesh = make_coarse_mesh(top_level, list_groups);
  auto bodies =
      std::make_unique<const Bodies>(top_level, mesh, ranks, Scheme::is_matrix_free(top_level));
  Scheme scheme(top_level, *bodies);
  const std::string why_serial =
      ranks.size() == 1 ? ""
      : scheme.is_serial()
          ? "This solver runs on one rank, so the others stay idle. A dynamic model uses them all "
            "with Solver/Model name = tnnmg, and a quasi-dynamic one without that key."
      : resumes_on_one_rank(top_level, ranks)
          ? "An earlier release wrote this checkpoint for one rank, so the others stay idle. The "
            "next one will suit any number."
          : "";
  if (!why_serial.empty()) {
    bodies.reset();
    if (!ranks.is_root())
      return nullptr;
    bodies = std::make_unique<const Bodies>(top_level, mesh, Communicator(MPI_COMM_SELF),
                                            Scheme::is_matrix_free(top_level));
  }
  release_loader_tables();
  return std::unique_ptr<Simulation>(
      new Simulation(document, mesh, std::move(bodies), std::move(scheme), why_serial));
}

Simulation::Simulation(const Document &document, const SplitMesh &mesh,
                       std::unique_ptr<const Bodies> meshed, Scheme chosen,
                       const std::string &why_serial)
    : document(document), settings(document), output(settings, meshed->ranks()),
      bodies(std::move(meshed)), boundary(settings, mesh, *bodies),
      gravity(settings, bodies->dimension), faults(settings, mesh, *bodies, boundary, gravity),
      mortar(faults, mesh, settings.subsection("Geometry")),
      bulk(settings, *bodies, boundary, gravity,
           chosen.plan_assembly(settings, *bodies, boundary, gravity, faults.conditions)),
      scales(*bodies, bulk.matrices, faults), scheme(std::move(chosen)),
      store(output.path("restart"), *bodies), record(document),
      end_time(settings.number("End time")), resumes(settings.choice("Resume computation")),
      checkpoint_steps(settings.subsection("Checkpointing").integer("Steps between checkpoint")),
      checkpoint_seconds(settings.subsection("Checkpointing").number("Time between checkpoint")),
      allows_changes(resumes != "false" &&
                     settings.subsection("Checkpointing").flag("Allow changed model")) {
  if (resumes == "true" && store.steps().empty())
    settings.fail("Resume computation", "There is no checkpoint in " + output.path("restart") +
                                            ". Use 'auto' to start afresh in that case.");
  scheme.start(settings, bulk, faults, scales, mortar, set_up_log());
  verdict.emplace(faults, scales, scheme.normal_stress(), scheme.evolution().state(),
                  settings.subsection("Time integration").choice("Step control") != "fixed" ||
                      !scheme.is_implicit(),
                  scheme.has_inertia());
  postprocessors = std::make_unique<Postprocessors>(settings, *bodies, boundary, faults, scales,
                                                    scheme.evolution(), scheme.has_waves(), output);
  describe_set_up(mesh, why_serial);
}

SetUpLog Simulation::set_up_log() {
  return {[this](const std::string &line) { output.say(line); },
          [this, last = Clock::now()](const std::string &line) mutable {
            if (seconds_since(last) < (output.is_on_terminal() ? 0.25 : 2))
              return;
            output.show_progress(line);
            last = Clock::now();
          }};
}

void Simulation::describe_set_up(const SplitMesh &mesh, const std::string &why_serial) {
  output.say("faultnet " FAULTNET_VERSION " on " + std::to_string(ranks().size()) +
             (ranks().size() == 1 ? " rank. " : " ranks. ") + scheme.describe());
  if (!why_serial.empty())
    output.say(why_serial);
  for (const std::string &message : input_warnings(document, ranks()))
    output.say(message);
  for (const std::string &remark : mesh.remarks)
    output.say(remark);
  for (const std::string &line : describe_slip_conventions(*mortar.undeformed))
    output.say(line);
  for (const std::string &remark : boundary.remarks)
    output.say(remark);
  for (const std::string &remark : faults.processes.remarks)
    output.say(remark);
  for (const std::string &line :
       describe_resolution(*bodies, faults, scales, scheme.evolution().state()))
    output.say(line);
  for (const std::string &remark : scheme.evolution().remarks())
    output.say(remark);
  if (ranks().size() > 1)
    output.say(describe_partition(*bodies, faults.network));
  for (const std::string &line :
       law_warnings(faults.network, faults.conditions, scheme.evolution().state()))
    output.say(line);
}

void Simulation::check_laws() {
  for (std::size_t f = 0; f < faults.network.faults.size(); ++f) {
    require_sound_law(settings, faults.network, faults.conditions, scheme.evolution().state(), f);
    output.say("The law of fault " + faults.network.faults[f].name +
               " is finite and monotone, and its derivatives agree with differences.");
  }
}

void Simulation::serialize(Checkpoint &checkpoint, Archive::Direction direction) {
  Archives archives{{checkpoint.shared, direction}, {checkpoint.nodal, direction}, faults.network};
  archives.shared.keep("step", step);
  serialize_slip_conventions(archives.shared, settings, faults.network);
  scheme.evolution().serialize(archives.section("evolution"));
  verdict->serialize(archives.section("verdict"), scheme.evolution().state());
  postprocessors->serialize(archives.shared.section("postprocessors"));
  output.serialize(archives.shared.section("files"));
}

void Simulation::write_checkpoint() {
  if (store.last_step == step)
    return;
  Checkpoint checkpoint;
  Archive shared(checkpoint.shared, Archive::Direction::save);
  std::uint64_t fingerprint = store.mesh_fingerprint();
  shared.keep("mesh", fingerprint);
  record.serialize(shared);
  std::string platens = boundary.platens.describe();
  shared.keep("platens", platens);
  serialize(checkpoint, Archive::Direction::save);
  store.write(step, std::move(checkpoint));
}

bool Simulation::check_changes(Archive archive) {
  ModelRecord earlier;
  earlier.serialize(archive);
  std::uint64_t fingerprint = 0;
  archive.keep("mesh", fingerprint);
  const bool is_same_mesh = fingerprint == store.mesh_fingerprint();
  const std::vector<std::string> changes = record.differences(earlier, false);
  std::string platens;
  if (archive.contains("platens"))
    archive.keep("platens", platens);
  const bool could_allow = is_same_mesh && platens == boundary.platens.describe() &&
                           record.differences(earlier, true).empty();
  if (!could_allow || (!changes.empty() && !allows_changes))
    settings.fail("Resume computation",
                  std::string("The checkpoint is of a different ") +
                      (is_same_mesh ? "model" : "mesh") + ":\n    " + join(changes, "\n    ") +
                      "\n  Undo the changes, or start afresh" +
                      (could_allow ? ", or set Checkpointing/Allow changed model = true." : "."));
  for (const std::string &change : changes)
    output.say("Changed: " + change);
  return !changes.empty();
}

bool Simulation::resume() {
  const std::vector<std::size_t> steps =
      resumes == "false" ? std::vector<std::size_t>() : store.steps();
  for (const std::size_t candidate : steps) {
    std::optional<Archive::Records> shared = store.read_shared(candidate);
    if (!shared) {
      output.say("Warning: the checkpoint " + store.folder(candidate).string() + " is damaged.");
      continue;
    }
    const bool has_changed = check_changes({*shared, Archive::Direction::load});
    Checkpoint checkpoint{std::move(*shared), store.read_nodal(candidate)};
    serialize(checkpoint, Archive::Direction::load);
    if (has_changed)
      scheme.evolution().adapt_to_changed_model();
    output.say("Resuming from step " + std::to_string(step) +
               " at t = " + format(scheme.evolution().state().time, 10) + " s." +
               (scheme.evolution().state().time < end_time
                    ? ""
                    : " That is not before the End time, so there is nothing to do."));
    return true;
  }
  if (!steps.empty())
    settings.fail("Resume computation", "All checkpoints in " + output.path("restart") +
                                            " are damaged. Restore one, or set this to false.");
  return false;
}

void Simulation::run() {
  const RollCall roll_call(ranks());
  output.lock();
  const bool is_resumed = resume();
  scheme.evolution().prepare();
  release_loader_tables();
  // Up to here a signal ends the run at once, since there is nothing to save.
  defer_stop_signals();
  output.open(is_resumed);
  ranks().on_root([&] { write_atomically(output.path("parameters.prm"), to_prm(document)); });

  bool is_stopped = false;
  try {
    if (!is_resumed)
      postprocessors->process(0, end_time == 0);
    is_stopped = loop();
    write_checkpoint();
  } catch (const std::exception &error) {
    // What follows is collective, so this returns only if all ranks have an error.
    roll_call.answer(std::current_exception());
    // What was computed is kept if it can be. The first error is the one to report.
    try {
      output.log_only(std::string("Error: ") + error.what());
      output.flush();
      postprocessors->finish();
      give_verdict(Verdict::Ending::failed);
      output.flush();
    } catch (const std::exception &) {
    }
    throw;
  }
  postprocessors->finish();
  const std::string stop_message =
      "A signal stopped the run at t = " + format(scheme.evolution().state().time, 10) +
      " s. A checkpoint has been written; go on with --set 'Resume computation=true'.";
  if (is_stopped)
    output.log_only(stop_message);
  give_verdict(is_stopped ? Verdict::Ending::stopped : Verdict::Ending::finished);
  output.flush();
  if (is_stopped)
    throw RunError(stop_message);
}

void Simulation::give_verdict(Verdict::Ending ending) {
  for (const std::string &line : verdict->sum_up(scheme.evolution(), ending))
    output.say(line);
}

void Simulation::take_step() {
  try {
    scheme.evolution().step();
  } catch (const StepFailure &failure) {
    write_checkpoint();
    throw RunError(
        failure.what() +
        ("\n  The last good state, at t = " + format(scheme.evolution().state().time, 10) +
         " s, is in the checkpoint " + store.folder(step).string() + "."));
  }
}

bool Simulation::loop() {
  Evolution &evolution = scheme.evolution();
  const Clock::time_point start = Clock::now();
  const double first_time = evolution.state().time;
  const std::size_t first_step = step;
  double next_checkpoint = checkpoint_seconds;
  double next_report = 0.25;
  double next_line = output.is_on_terminal() ? 0 : 5;
  std::size_t n_iterations = 0;
  Timed::reset();
  traffic() = {};
  while (evolution.state().time < end_time) {
    take_step();
    n_iterations += evolution.state().iterations.solver;
    postprocessors->process(++step, evolution.state().time >= end_time);
    for (const std::string &warning : verdict->observe(evolution.state(), evolution.n_rejected))
      output.say(warning);

    if (step == first_step + 30000 &&
        end_time - evolution.state().time > 1e7 * evolution.state().time_step &&
        scheme.is_implicit())
      output.say(
          "Warning: at this step size the run needs over ten million more steps. Under newmark, "
          "bodies without damping ring for ever; for slow "
          "loading, set Time integration/Model name to 'automatic' or 'quasi-dynamic'.");

    const double seconds = seconds_since(start);
    const bool is_due = take_checkpoint_signal() ||
                        (checkpoint_steps > 0 && step % checkpoint_steps == 0) ||
                        (checkpoint_seconds > 0 && seconds > next_checkpoint);
    const auto request = static_cast<int>(ranks().max(is_stop_signalled()     ? stop
                                                      : is_due                ? checkpoint
                                                      : seconds > next_report ? report
                                                                              : nothing));
    if (request == stop)
      return evolution.state().time < end_time;
    if (request == checkpoint) {
      write_checkpoint();
      next_checkpoint = seconds_since(start) + checkpoint_seconds;
    }
    if (request >= report) {
      if (seconds > next_line) {
        show_progress(seconds, first_time);
        next_line = output.is_on_terminal() ? 0 : seconds + 5;
      }
      output.flush();
      next_report = seconds + 0.25;
    }
  }
  if (ranks().size() > 1)
    output.say(describe_traffic(ranks(), n_iterations));
  for (const std::string &message : input_warnings(document, ranks()))
    output.say(message);
  output.say("Time spent: " + Timed::describe() + ".");
  output.say("Done: " + std::to_string(step - first_step) + " steps to t = " +
             format(evolution.state().time) + " s in " + format(seconds_since(start), 4) +
             " s of time loop. The output is in " + output.path("") + ".");
  return false;
}

void Simulation::show_progress(double seconds, double first_time) {
  const State &state = scheme.evolution().state();
  const std::optional<std::size_t> n_events = postprocessors->n_events();
  output.show_progress(
      "t " + format(state.time, 6) + " s, step " + format(state.time_step, 2) + " s, V " +
      format(state.peak_slip_rate, 2) + " m/s, " +
      (n_events ? std::to_string(*n_events) + " events, " : "") +
      format(std::round(seconds * (end_time - state.time) / (state.time - first_time))) +
      " s left");
}

} // namespace faultnet
