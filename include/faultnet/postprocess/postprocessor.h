#pragma once

#include <faultnet/base/archive.h>
#include <faultnet/base/energy_budget.h>
#include <faultnet/plugin/registry.h>
#include <faultnet/postprocess/output.h>

#include <functional>

namespace faultnet {

/// The mesh of a fault's lower side, whose nodes carry the fault's fields. Every rank has it whole.
struct FaultView {
  std::string name;
  /// In two dimensions, in a row along the fault, with the upper side on the left.
  std::vector<Point> points;
  /// Segments, or triangles that turn anticlockwise as seen from the upper side.
  std::vector<std::vector<unsigned>> facets;
  std::vector<double> shear_moduli;
  std::vector<std::string> state_names;
  bool left_lateral_is_positive = false;
};

/// A point on a fault, as a weighted mean of nodes.
struct FaultPlace {
  std::size_t fault = 0;
  std::vector<std::pair<unsigned, double>> weights;
  Point point = {};
  /// The diameter of the facet that it lies in.
  double cell_size = 0;
};

FaultPlace nearest_on_faults(const std::vector<FaultView> &faults, const Point &point);

/// Values by node. Slip and shear stress have one component per tangent, the state one per
/// variable.
struct FaultFields {
  /// Of the part that is in contact.
  std::vector<double> areas;
  std::vector<double> slip;
  /// The magnitude.
  std::vector<double> slip_rate;
  std::vector<double> shear_stress;
  /// Effective, and positive in compression.
  std::vector<double> normal_stress;
  std::vector<double> opening;
  std::vector<double> state;
};

/// An accepted step, or the initial state as step 0.
struct Snapshot {
  std::size_t step = 0;
  double time = 0;
  double time_step = 0;
  bool is_last = false;
  std::vector<FaultFields> faults;
  EnergyBudget energy;
  unsigned n_solver_iterations = 0;
  unsigned n_fixed_point_iterations = 0;
  unsigned n_rejected_steps = 0;
};

/// One body's cells on this rank. Vectors have three components.
struct BodyFields {
  std::vector<Point> points, displacement, velocity;
  /// The vertices of linear cells, in deal.II's order.
  unsigned points_per_cell = 0;
  std::vector<unsigned> cells;
  /// By cell, without prestress: xx, yy, zz, xy, yz, xz.
  std::vector<std::array<double, 6>> stress;
};

/// The bodies at the current snapshot. All ranks must make the same calls, before they write.
class BodyView {
public:
  virtual ~BodyView() = default;

  /// A number for motion_at(), or nothing if the point is in no body.
  virtual std::optional<std::size_t> add_probe(const Point &point) = 0;
  /// The displacement and the velocity.
  virtual std::array<Point, 2> motion_at(std::size_t probe) = 0;
  virtual std::vector<BodyFields> fields() = 0;
};

/// Outlives the postprocessors.
struct PostprocessorContext {
  unsigned dimension;
  double end_time;
  int rank;
  int n_ranks;
  std::vector<FaultView> faults;
  BodyView &bodies;
  Output &output;
  /// Whether slip is along z, and not in the plane of a two-dimensional model.
  bool is_antiplane = false;
  /// The speed, in m/s, at which boundaries and prescribed slip drive the model at a time. All
  /// ranks must make the same calls.
  std::function<double(double time)> loading_rate = {};

  unsigned n_tangents() const { return dimension - 1; }
};

/// Sees every accepted step, on every rank.
class Postprocessor : public Plugin<Postprocessor, PostprocessorContext> {
public:
  static constexpr const char *kind = "postprocessor";

  virtual void process(const Snapshot &snapshot) = 0;

  /// Stores in a checkpoint, or takes from one, what later steps depend on. The first rank's is
  /// kept.
  virtual void keep(Archive /*archive*/) {}

  /// The run stops. This comes after the last checkpoint, so a resumed run undoes what it appends.
  virtual void finish() {}
};

} // namespace faultnet
