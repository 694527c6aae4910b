#include "statics/multigrid_stiffness.h"

#include <cmath>
#include <limits>

namespace faultnet {
namespace {

/// The changes from stage to stage lie close to the span of about this many earlier ones.
constexpr std::size_t n_remembered = 24;

void add(double factor, const Vector &x, Vector &y) {
  for (std::size_t i = 0; i < y.size(); ++i)
    y[i] += factor * x[i];
}

class MultigridStiffness : public StaticStiffness {
public:
  MultigridStiffness(const StaticUnknowns &unknowns, InnerSolver &solver, double accuracy)
      : unknowns(unknowns), layout(unknowns.context.bodies.dofs), solver(solver),
        accuracy(accuracy), displacement(layout.n_owned()) {
    for (const StaticUnknowns::Kept &kept : unknowns.kept)
      diagonal.push_back(solver.diagonal[kept.dof]);
  }

  bool has_parts() const override { return false; }

  Vector times(const double *x, Part part) override {
    Vector whole(layout.n_owned());
    for (std::size_t j = 0; j < unknowns.n_controls; ++j)
      if (part == Part::all || unknowns.kept[j].role == StaticUnknowns::Role::frictional)
        whole[unknowns.kept[j].dof] = x[j];
    add(-1, solver.solve(unknowns.stiffness_times(whole), accuracy), whole);
    return forces_of(whole);
  }

  // The first guess is the best one among the earlier changes (Fischer 1998). Each solve starts
  // from the true residual, so its error is made good by the next.
  Vector follow(const Vector &x) override {
    for (std::size_t j = 0; j < unknowns.n_controls; ++j)
      displacement[unknowns.kept[j].dof] = x[j];
    Vector residual = unknowns.stiffness_times(displacement);
    Vector weights;
    for (const Vector &direction : directions)
      weights.push_back(local_dot(direction.data(), residual.data(), residual.size()));
    layout.communicator().sum(weights.data(), weights.size());
    Vector change(residual.size());
    for (std::size_t k = 0; k < directions.size(); ++k)
      add(weights[k], directions[k], change);
    add(-1, solver.times(change), residual);
    const double energy = local_dot(weights.data(), weights.data(), weights.size());
    // A trial step that has overflowed is rejected for these forces, and must leave no trace.
    if (!std::isfinite(layout.dot(residual, residual))) {
      Vector unusable(x.size(), std::nan(""));
      return unusable;
    }
    const Vector rest =
        solver.solve(residual, accuracy, accuracy * accuracy * energy + round_off());
    add(1, rest, change);
    add(-1, change, displacement);
    if (directions.size() == n_remembered)
      directions.clear();
    remember(directions.empty() ? change : rest);
    return forces_of(displacement);
  }

  void serialize(const Archives &archives) override {
    Archive nodal = archives.nodal;
    if (nodal.is_loading() && !nodal.contains("displacement"))
      return;
    nodal.keep("displacement", displacement);
    const auto name = [](std::size_t k) { return "direction " + std::to_string(k); };
    if (nodal.is_loading())
      for (directions.clear(); nodal.contains(name(directions.size()));)
        directions.emplace_back();
    for (std::size_t k = 0; k < directions.size(); ++k)
      nodal.keep(name(k), directions[k]);
  }

  void forget() override { directions.clear(); }

private:
  Vector forces_of(const Vector &whole) const {
    const Vector all = unknowns.stiffness_times(whole);
    Vector forces;
    for (const StaticUnknowns::Kept &kept : unknowns.kept)
      forces.push_back(all[kept.dof]);
    return forces;
  }

  /// The energy that the last digits of the displacement stand for.
  double round_off() const {
    double sum = 0;
    for (std::size_t i = 0; i < displacement.size(); ++i)
      sum += solver.diagonal[i] * displacement[i] * displacement[i];
    return std::pow(4 * std::numeric_limits<double>::epsilon(), 2) * layout.communicator().sum(sum);
  }

  /// The directions stay orthonormal in the energy.
  void remember(Vector direction) {
    const Vector product = solver.times(direction);
    const double whole = layout.dot(direction, product);
    double rest = whole;
    for (const Vector &earlier : directions) {
      const double overlap = layout.dot(earlier, product);
      add(-overlap, earlier, direction);
      rest -= overlap * overlap;
    }
    if (!(rest > whole / 100))
      return;
    for (double &entry : direction)
      entry /= std::sqrt(rest);
    directions.push_back(std::move(direction));
  }

  const StaticUnknowns &unknowns;
  const Layout &layout;
  InnerSolver &solver;
  double accuracy;
  /// In the mortar basis, for the last vector of the series.
  Vector displacement;
  std::vector<Vector> directions;
};

} // namespace

std::unique_ptr<StaticStiffness> make_multigrid_stiffness(const StaticUnknowns &unknowns,
                                                          InnerSolver &solver, double accuracy) {
  return std::make_unique<MultigridStiffness>(unknowns, solver, accuracy);
}

} // namespace faultnet
