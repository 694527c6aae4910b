#include "simulation/simulation.h"

#include "base/failure.h"
#include "base/format.h"
#include "base/profile.h"
#include "base/signals.h"
#include "friction/law_check.h"
#include "input/listing.h"
#include "mesh/coarse_mesh.h"
#include "simulation/input_warnings.h"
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
  Model::declare_parameters(top_level);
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

std::unique_ptr<Simulation> Simulation::create(const Document &document,
                                               const Communicator &ranks) {
  const Settings top_level(document);
  const CoarseMesh mesh = make_coarse_mesh(top_level, top_level.integer("Dimension"));
  auto bodies = std::make_unique<const Bodies>(top_level, mesh, ranks);
  Scheme scheme(top_level, *bodies);
  const int n_idle_ranks = scheme.is_serial() ? ranks.size() - 1 : 0;
  if (n_idle_ranks > 0) {
    bodies.reset();
    if (!ranks.is_root())
      return nullptr;
    bodies = std::make_unique<const Bodies>(top_level, mesh, Communicator(MPI_COMM_SELF));
  }
  return std::unique_ptr<Simulation>(
      new Simulation(document, mesh, std::move(bodies), std::move(scheme), n_idle_ranks));
}

Simulation::Simulation(const Document &document, const CoarseMesh &mesh,
                       std::unique_ptr<const Bodies> bodies, Scheme chosen, int n_idle_ranks)
    : document(document), settings(document), output(settings, bodies->dofs.communicator()),
      model(settings, mesh, std::move(bodies), chosen.damps_mesh_waves()),
      scheme(std::move(chosen)), store(output.path("restart"), model.bodies), record(document),
      end_time(settings.number("End time")), resumes(settings.choice("Resume computation")),
      checkpoint_steps(settings.subsection("Checkpointing").integer("Steps between checkpoint")),
      checkpoint_seconds(settings.subsection("Checkpointing").number("Time between checkpoint")),
      allows_changes(resumes != "false" &&
                     settings.subsection("Checkpointing").flag("Allow changed model")) {
  if (resumes == "true" && store.steps().empty())
    settings.fail("Resume computation", "There is no checkpoint in " + output.path("restart") +
                                            ". Use 'auto' to start afresh in that case.");
  scheme.start(settings, model);
  verdict.emplace(model, scheme.normal_stress(), scheme.evolution().state(),
                  settings.subsection("Time integration").choice("Step control") != "fixed");
  postprocessors = std::make_unique<Postprocessors>(settings, model, scheme.evolution(), output);
  output.say("faultnet " FAULTNET_VERSION " on " + std::to_string(model.ranks().size()) +
             (model.ranks().size() == 1 ? " rank. " : " ranks. ") + scheme.describe());
  if (n_idle_ranks > 0)
    output.say("This solver runs on one rank, so the others stay idle. A dynamic model uses them "
               "all with Solver/Model name = tnnmg.");
  for (const std::string &message : input_warnings(document, model.ranks()))
    output.say(message);
  for (const std::string &line : describe_slip_conventions(settings, model))
    output.say(line);
  for (const std::string &line : describe_resolution(model, scheme.evolution().state()))
    output.say(line);
  for (const FaultFriction &fault : model.faults.friction)
    for (const std::string &flaw : flaws_at(fault, fault.n_nodes / 2))
      output.say("Warning: the law of " +
                 model.traces.describe(fault.first_node + fault.n_nodes / 2) + " is flawed. " +
                 flaw);
}

std::vector<std::string> Simulation::flaws_at(const FaultFriction &fault, unsigned i) {
  const State &state = scheme.evolution().state();
  const unsigned node = fault.first_node + i;
  return check_law(fault, {i, 0, state.normal_stress[node],
                           state.friction_state.data() + fault.state_index(node)});
}

void Simulation::check_laws() {
  for (std::size_t f = 0; f < model.faults.friction.size(); ++f) {
    const FaultFriction &fault = model.faults.friction[f];
    for (unsigned i = 0; i < fault.n_nodes; i += fault.n_nodes / 20 + 1) {
      const unsigned node = fault.first_node + i;
      const std::vector<std::string> flaws = flaws_at(fault, i);
      if (!flaws.empty())
        model.faults.settings_of(settings, f)
            .fail("Friction law",
                  "On " + model.traces.describe(node) + ":\n    " + join(flaws, "\n    "));
    }
    output.say("The law of fault " + model.traces.faults[f].name +
               " is finite and monotone, and its derivatives agree with differences.");
  }
}

void Simulation::keep(Archives archives) {
  archives.shared.keep("step", step);
  keep_slip_conventions(archives.shared, settings, model);
  scheme.evolution().keep(archives.section("evolution"));
  verdict->keep(archives.shared.section("verdict"), scheme.evolution().state());
  postprocessors->keep(archives.shared.section("postprocessors"));
  output.keep(archives.shared.section("files"));
}

void Simulation::write_checkpoint() {
  if (store.last_step == step)
    return;
  Checkpoint checkpoint;
  Archive shared(checkpoint.shared, Archive::Direction::save);
  std::uint64_t fingerprint = store.mesh_fingerprint();
  shared.keep("mesh", fingerprint);
  record.keep(shared);
  keep({shared, {checkpoint.nodal, Archive::Direction::save}});
  store.write(step, std::move(checkpoint));
}

bool Simulation::check_changes(Archive archive) {
  ModelRecord earlier;
  earlier.keep(archive);
  std::uint64_t fingerprint = 0;
  archive.keep("mesh", fingerprint);
  const bool is_same_mesh = fingerprint == store.mesh_fingerprint();
  const std::vector<std::string> changes = record.differences(earlier, false);
  const bool could_allow = is_same_mesh && record.differences(earlier, true).empty();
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
    Archive::Records nodal = store.read_nodal(candidate);
    keep({{*shared, Archive::Direction::load}, {nodal, Archive::Direction::load}});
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
  defer_stop_signals();
  const RollCall roll_call(model.ranks());
  output.lock();
  const bool is_resumed = resume();
  output.open(is_resumed);
  model.ranks().on_root([&] { write_atomically(output.path("parameters.prm"), to_prm(document)); });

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
      give_verdict(true);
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
  give_verdict(false);
  output.flush();
  if (is_stopped)
    throw RunError(stop_message);
}

void Simulation::give_verdict(bool has_failed) {
  for (const std::string &line : verdict->sum_up(scheme.evolution().state(), has_failed))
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
  Timed::reset();
  while (evolution.state().time < end_time) {
    take_step();
    postprocessors->process(++step, evolution.state().time >= end_time);
    for (const std::string &warning : verdict->observe(evolution.state(), evolution.n_rejected))
      output.say(warning);

    if (step == first_step + 30000 &&
        end_time - evolution.state().time > 1e7 * evolution.state().time_step &&
        evolution.state().energy.kinetic > 0)
      output.say(
          "Warning: at this step size the run needs over ten million more steps. Under newmark, "
          "bodies without damping ring for ever; for slow "
          "loading, set Time integration/Model name to 'automatic' or 'quasi-dynamic'.");

    const double seconds = seconds_since(start);
    const bool is_due = take_checkpoint_signal() ||
                        (checkpoint_steps > 0 && step % checkpoint_steps == 0) ||
                        (checkpoint_seconds > 0 && seconds > next_checkpoint);
    const auto request = static_cast<int>(model.ranks().max(is_stop_signalled()     ? stop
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
  for (const std::string &message : input_warnings(document, model.ranks()))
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
      format(*std::max_element(state.slip_rate.begin(), state.slip_rate.end()), 2) + " m/s, " +
      (n_events ? std::to_string(*n_events) + " events, " : "") +
      format(std::round(seconds * (end_time - state.time) / (state.time - first_time))) +
      " s left");
}

} // namespace faultnet
