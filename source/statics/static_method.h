#pragma once

#include "statics/inner_solver.h"
#include "statics/set_up_log.h"
#include "statics/static_stiffness.h"

#include <filesystem>

namespace faultnet {

/// Chooses between a condensed operator, stored or new, and a multigrid solve in each stage.
/// Collective throughout.
class StaticMethod {
public:
  static void declare_parameters(Declarations &solver);

  /// The memory that the run will take with either method, for each entry of the stiffness matrix.
  static double least_bytes_per_entry(const Settings &top_level);

  /// `n_stages` is about the number that the run will take. `unknowns` must outlive this object.
  StaticMethod(const Settings &top_level, const StaticUnknowns &unknowns, double n_stages,
               SetUpLog log);

  /// Throws an InputError if the method that the input names does not fit the memory, or if a body
  /// is free to move. A `rehearsal` says what it would do, writes nothing, and returns null in
  /// place of what would take long.
  std::unique_ptr<StaticStiffness> make_stiffness(bool is_rehearsal);

  /// Asks a hundred times more of the next operator, and says so. Returns false, with nothing
  /// changed, if the input sets the accuracy or round-off does.
  bool tighten();

  /// Keeps that accuracy. Returns whether it has changed.
  bool serialize(Archive archive);

  /// It is set up at the first call. Throws like make_stiffness().
  InnerSolver &solver();

  [[noreturn]] void fail_as_loose() const;

private:
  std::unique_ptr<StaticStiffness> condense(bool is_rehearsal, std::string &objection);
  std::string objection_to(double n_flops, double n_bytes) const;

  Settings top_level, settings;
  const StaticUnknowns &unknowns;
  double n_stages;
  SetUpLog log;
  std::string method;
  double accuracy;
  /// Empty for the user's cache.
  std::filesystem::path folder;
  bool has_store;
  bool uses_multigrid = false;
  std::unique_ptr<InnerSolver> inner;
};

} // namespace faultnet
