/// @file
/// The interface of postprocessors, and the views of the model that they are given.

#pragma once

#include <faultnet/base/archive.h>
#include <faultnet/base/energy_budget.h>
#include <faultnet/plugin/registry.h>
#include <faultnet/postprocess/output.h>

#include <functional>

namespace faultnet {

/// The mesh of a fault's lower (non-mortar) side, at whose nodes the FaultFields are given. Every
/// rank has the whole of it, and it does not change during a run.
struct FaultView {
  /// The name of the fault.
  std::string name;
  /// The positions of the nodes in the undeformed model, in m. In two dimensions they are ordered
  /// along the fault, with the upper side on the left; #facets shows where it has gaps. Each arm of
  /// a junction has a node of its own there.
  std::vector<Point> points;
  /// The pieces of the fault, as indices into #points. They are segments in two dimensions. In
  /// three they are triangles that turn anticlockwise as seen from the upper side.
  std::vector<std::vector<unsigned>> facets;
  /// The shear modulus of the rock at each node, in Pa.
  std::vector<double> shear_moduli;
  /// The names of the friction law's state variables.
  std::vector<std::string> state_names;
  /// Whether positive slip is left-lateral as seen from +z, and not right-lateral, in plane strain.
  bool left_lateral_is_positive = false;
};

/// A point on a fault, with the weights that interpolate nodal values to it.
struct FaultPlace {
  /// The fault, as an index into PostprocessorContext::faults and Snapshot::faults.
  std::size_t fault = 0;
  /// The nodes of the facet that holds the point, each with its weight. The weights add up to 1.
  std::vector<std::pair<unsigned, double>> weights;
  /// The position, in m.
  Point point = {};
  /// The diameter of the facet that holds the point, in m.
  double cell_size = 0;
};

/// Returns the place on any of the faults that is nearest to `point`. It has no weights if there
/// are no faults.
FaultPlace nearest_on_faults(const std::vector<FaultView> &faults, const Point &point);

/// The solution on one fault, by node in the order of FaultView::points. A field with several
/// components holds those of the first node, then those of the second, and so on.
struct FaultFields {
  /// The area that belongs to each node and is in contact, in square metres. In two dimensions it
  /// is a length, in m. Use it as the weight in an integral over the fault.
  std::vector<double> areas;
  /// The slip in m, with PostprocessorContext::n_tangents() components.
  std::vector<double> slip;
  /// The magnitude of the slip rate, in m/s.
  std::vector<double> slip_rate;
  /// The shear stress in Pa, prestress included, with the same components as the slip. It is
  /// positive where it drives positive slip.
  std::vector<double> shear_stress;
  /// The effective normal stress in Pa, positive in compression.
  std::vector<double> normal_stress;
  /// The gap between the sides in m, positive where they are apart. It is zero on a fault that is
  /// not allowed to open.
  std::vector<double> opening;
  /// The friction law's state, with one component for each of FaultView::state_names.
  std::vector<double> state;
};

/// The model after an accepted time step, or in its initial state. It is valid only during the call
/// of Postprocessor::process(), so copy what you need later.
struct Snapshot {
  /// The number of the step. The initial state is step 0.
  std::size_t step = 0;
  /// The time at the end of the step, in s.
  double time = 0;
  /// The length of the step, in s.
  double time_step = 0;
  /// Whether the step has reached the end time.
  bool is_last = false;
  /// The solution on each fault, in the order of PostprocessorContext::faults.
  std::vector<FaultFields> faults;
  /// The energy balance of the whole model.
  EnergyBudget energy;
  /// The number of the solver's iterations in this step, or of its Runge-Kutta stages.
  unsigned n_solver_iterations = 0;
  /// The number of times that this step called the solver, to iterate on the state or the normal
  /// stress.
  unsigned n_fixed_point_iterations = 0;
  /// The number of trial steps that were rejected before this one was accepted.
  unsigned n_rejected_steps = 0;

  /// Whether the bodies have inertia in this step. Under the integrator `switching` that changes.
  bool has_inertia = true;

  /// For each fault, each field of its processes, by node. PostprocessorContext::field_names has
  /// their names. `pore_pressure` includes the pressure that the input gives.
  std::vector<std::vector<std::vector<double>>> process_fields;
};

/// The solution on those cells of one body that this rank owns, for plotting. Vectors have three
/// components in any dimension.
struct BodyFields {
  std::vector<Point> points, ///< The vertices of the cells in the undeformed model, in m.
      displacement,          ///< The displacement at each point, in m.
      velocity;              ///< The velocity at each point, in m/s.
  /// The number of vertices of each cell.
  unsigned points_per_cell = 0;
  /// The vertices of the first cell, then those of the second, and so on, as indices into #points.
  /// The cells are linear, and their vertices come in deal.II's order.
  std::vector<unsigned> cells;
  /// The elastic stress in each cell, in Pa, positive in tension and without prestress. Its
  /// components are xx, yy, zz, xy, yz and xz.
  std::vector<std::array<double, 6>> stress;
};

/// Gives postprocessors the solution in the bodies at the current Snapshot. Its functions are
/// collective: all ranks must make the same calls in the same order. Make them before you write
/// anything, since an error in writing would leave the other ranks waiting.
class BodyView {
public:
  virtual ~BodyView() = default;

  /// Locates a point, in m, and returns a number for motion_at(), or nothing if the point is in no
  /// body. The search is costly, so do it once, in the postprocessor's constructor.
  virtual std::optional<std::size_t> add_probe(const Point &point) = 0;

  /// Returns the displacement, in m, and the velocity, in m/s, at a point that add_probe() located.
  /// Every rank gets the result.
  virtual std::array<Point, 2> motion_at(std::size_t probe) = 0;

  /// Returns this rank's part of each body.
  virtual std::vector<BodyFields> fields() = 0;

  /// This rank's cells with their full polynomials, as the texts of VTU files that deal.II's
  /// DataOut writes. All ranks get as many: one for each shape of cell in the model.
  virtual std::vector<std::string> lagrange_vtu() { return {}; }
};

/// The means of one component over a boundary that the input lists.
struct BoundaryMeans {
  /// The name of the boundary.
  std::string boundary;
  /// The axis: 'x', 'y' or 'z'.
  char component;
  /// What the surroundings exert on it, in Pa: given tractions, springs and the reaction to a
  /// prescribed velocity.
  double traction;
  /// In m, with the settling.
  double displacement;
  /// The displacement of its spring's load point in m, if it has a spring.
  std::optional<double> load_point;
};

/// What the constructor of a Postprocessor is told about the model. It outlives the postprocessors,
/// so they may keep a reference to it.
struct PostprocessorContext {
  /// The number of space dimensions, 2 or 3.
  unsigned dimension;
  /// The time at which the run is to end, in s.
  double end_time;
  /// The MPI rank of this process.
  int rank;
  /// The number of MPI ranks in the run.
  int n_ranks;
  /// The mesh of each fault.
  std::vector<FaultView> faults;
  /// The solution in the bodies.
  BodyView &bodies;
  /// The output directory.
  Output &output;
  /// Whether slip is along z, and not in the plane of a two-dimensional model.
  bool is_antiplane = false;
  /// Returns the speed, in m/s, at which boundaries and prescribed slip drive the model at a time,
  /// in s. All ranks must make the same calls, unless the time is that of the present snapshot.
  std::function<double(double time)> loading_rate = {};

  /// Whether the bodies have inertia at any time, which those of a quasi-dynamic model do not.
  bool has_waves = true;

  /// For each fault, the names of its processes' fields.
  std::vector<std::vector<std::string>> field_names = {};

  /// Returns the means on the boundaries at the present snapshot. All ranks must make the same
  /// calls. In the constructor, only the names count.
  std::function<std::vector<BoundaryMeans>()> boundaries = {};

  /// Returns the number of components of the slip and of the shear stress at a node.
  unsigned n_tangents() const { return dimension - 1; }
};

/// The interface of plugins that analyse the solution and write output, like a postprocessor in
/// ASPECT. Every rank has an instance of each selected one, and makes the same calls to it.
///
/// faultnet constructs it, calls keep() if the run resumes from a checkpoint, calls process() for
/// each step and keep() for each checkpoint, and at last calls finish(). Any of these may throw on
/// any rank, which ends the whole run with the message.
class Postprocessor : public Plugin<Postprocessor, PostprocessorContext> {
public:
  /// The name of this kind of plugin in messages and listings.
  static constexpr const char *kind = "postprocessor";

  /// Is called with the initial state of a fresh run, and after every accepted time step.
  virtual void process(const Snapshot &snapshot) = 0;

  /// Stores in a checkpoint, or restores from one, all that the output of later steps depends on.
  /// Call Archive::keep() for each such member. Only the values of rank 0 are stored, and every
  /// rank gets them back.
  virtual void keep(Archive /*archive*/) {}

  /// Is called once when the run stops, also for a signal or an error. This comes after the last
  /// checkpoint, so a resumed run undoes what this function appends to a TextFile.
  virtual void finish() {}
};

} // namespace faultnet
