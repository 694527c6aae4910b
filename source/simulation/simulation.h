#pragma once

#include "control/scheme.h"
#include "mesh/coarse_mesh.h"
#include "postprocess/output_directory.h"
#include "postprocess/postprocessors.h"
#include "simulation/checkpoint_store.h"
#include "simulation/model_record.h"
#include "simulation/verdict.h"

#include <chrono>

namespace faultnet {

/// One run, from a checked input to its last checkpoint. It owns the parts, and hands each the
/// others that it needs.
class Simulation {
public:
  static void declare_parameters(Declarations &top_level);

  /// Builds and checks everything, and writes nothing. A method for one rank leaves the other
  /// ranks without a simulation.
  static std::unique_ptr<Simulation> create(const Document &document, const Communicator &ranks,
                                            const GroupListener &list_groups);

  /// Says what is left of the set-up, and checks what of that is quick to check.
  void rehearse() { scheme.evolution().rehearse(); }

  /// Throws an InputError that lists the flaws of the friction laws, if they have any.
  void check_laws();

  /// Throws a RunError if a signal stops the run.
  void run();

private:
  const Communicator &ranks() const { return bodies->ranks(); }

  using Clock = std::chrono::steady_clock;

  Simulation(const Document &document, const SplitMesh &mesh, std::unique_ptr<const Bodies> meshed,
             Scheme chosen, const std::string &why_serial);

  SetUpLog set_up_log();
  void describe_set_up(const SplitMesh &mesh, const std::string &why_serial);
  bool resume();
  /// Returns whether the model has changed in a way that is allowed.
  bool check_changes(Archive archive);
  void serialize(Checkpoint &checkpoint, Archive::Direction direction);
  void write_checkpoint();
  /// Writes a checkpoint of the last good state if no step can be taken.
  void take_step();
  /// Returns whether a signal asked the run to stop.
  bool loop();
  void give_verdict(Verdict::Ending ending);
  void show_progress(double seconds, double first_time);

  const Document &document;
  Settings settings;
  OutputDirectory output;
  std::unique_ptr<const Bodies> bodies;
  BoundaryConditions boundary;
  Gravity gravity;
  Faults faults;
  Mortar mortar;
  Bulk bulk;
  Scales scales;
  Scheme scheme;
  std::unique_ptr<Postprocessors> postprocessors;
  std::optional<Verdict> verdict;
  CheckpointStore store;
  ModelRecord record;
  double end_time;
  std::string resumes;
  std::size_t checkpoint_steps;
  double checkpoint_seconds;
  bool allows_changes;
  std::size_t step = 0;
};

} // namespace faultnet
