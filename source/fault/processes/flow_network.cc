#include "fault/processes/flow_network.h"

#include "base/format.h"
#include "fault/processes/wells.h"

#include <Eigen/SparseCholesky>

#include <cmath>
#include <limits>

namespace faultnet {
namespace {

/// With so many cells in a length of diffusion, the pressure at a well is right to about 2%.
constexpr double fewest_cells_of_reach = 2;

/// How long the well would take at its most to do what it does in the run. Infinite if it is idle.
/// A bad value late in the run shows here too, before the earlier output is gone.
double time_of_use(const PlacedWell &well, double end_time) {
  constexpr unsigned n_intervals = 4096;
  double sum = 0;
  double most = 0;
  for (unsigned k = 0; k <= n_intervals; ++k) {
    const double value = std::abs(well.value({}, end_time * k / n_intervals));
    sum += value;
    most = std::max(most, value);
  }
  return most * end_time > 0 ? sum / most * end_time / (n_intervals + 1)
                             : std::numeric_limits<double>::infinity();
}

} // namespace

class FlowNetwork::System {
public:
  System(const FaultNetwork &network, const std::vector<WholeSide> &sides,
         const std::vector<const FluidDiffusion *> &fluids)
      : matrices(network, sides, fluids), wells(place_wells(network, fluids, matrices)) {
    for (std::size_t f = 0; f < fluids.size(); ++f)
      for (std::size_t k = 0; fluids[f] != nullptr && k < sides[f].nodes.size(); ++k)
        if (const NodeRecord &node = sides[f].nodes[k]; fluids[f]->drained(node.position) != 0)
          drained.push_back(matrices.unknown_of[node.global]);
    eliminate_held();
    const Eigen::SparseMatrix<double> &conductance = matrices.conductance;
    fastest_rate = (conductance.cwiseAbs() * Eigen::VectorXd::Ones(conductance.rows()))
                       .cwiseQuotient(matrices.storage)
                       .maxCoeff();
    for (Factorization &one : factorizations)
      one.solver.analyzePattern(conductance);
  }

  // Alexander's two diagonally implicit stages. Neither looks at the step's start, where a well may
  // jump.
  void advance(double duration, double end, Eigen::VectorXd &pressure) {
    const double part = 1 - M_SQRT1_2;
    const Eigen::VectorXd first =
        solve_stage(part * duration, std::max(end - (1 - part) * duration, 0.), pressure);
    pressure = solve_stage(part * duration, end, pressure + (1 - part) / part * (first - pressure));
    for (const int node : drained)
      pressure[node] = 0;
    for (const PlacedWell &well : wells)
      for (const int node : well.held)
        pressure[node] = well.value({}, end);
  }

  FlowMatrices matrices;
  std::vector<PlacedWell> wells;

private:
  struct Factorization {
    double duration = 0;
    Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> solver;
  };

  /// Turns the unknowns with a given pressure into an inflow to their neighbours.
  void eliminate_held() {
    Eigen::SparseMatrix<double> &conductance = matrices.conductance;
    std::vector<char> is_held(matrices.points.size());
    for (const int node : drained)
      is_held[node] = 1;
    for (PlacedWell &well : wells) {
      if (well.conductance > 0)
        conductance.coeffRef(well.inflow[0].first, well.inflow[0].first) += well.conductance;
      for (const int node : well.held) {
        is_held[node] = 1;
        for (Eigen::SparseMatrix<double>::InnerIterator entry(conductance, node); entry; ++entry)
          well.inflow.emplace_back(entry.row(), -entry.value());
      }
    }
    conductance.prune([&](Eigen::Index row, Eigen::Index column, double /*value*/) {
      return row == column || (is_held[row] == 0 && is_held[column] == 0);
    });
  }

  /// A backward Euler step.
  Eigen::VectorXd solve_stage(double duration, double end, const Eigen::VectorXd &start) {
    Eigen::VectorXd volumes = matrices.storage.cwiseProduct(start);
    for (const PlacedWell &well : wells) {
      const double value = well.value({}, end);
      for (const auto &[node, weight] : well.inflow)
        volumes[node] += duration * weight * value;
    }
    // In an earthquake the fluid hardly moves, and a few products are enough.
    const double contraction = duration * fastest_rate;
    if (contraction > 0.05)
      return factorization_for(duration).solve(volumes);
    Eigen::VectorXd pressure = volumes.cwiseQuotient(matrices.storage);
    for (int k = 0; std::pow(contraction, k + 1) > 1e-16; ++k)
      pressure =
          (volumes - duration * (matrices.conductance * pressure)).cwiseQuotient(matrices.storage);
    return pressure;
  }

  const Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> &factorization_for(double duration) {
    if (factorizations[newest].duration != duration)
      newest = 1 - newest;
    Factorization &chosen = factorizations[newest];
    if (chosen.duration != duration) {
      Eigen::SparseMatrix<double> matrix = duration * matrices.conductance;
      matrix.diagonal() += matrices.storage;
      chosen.solver.factorize(matrix);
      chosen.duration = duration;
    }
    return chosen.solver;
  }

  std::vector<int> drained;
  /// A bound on the rates at which patterns of pressure fade.
  double fastest_rate;
  /// For a step and for its halves.
  std::array<Factorization, 2> factorizations;
  std::size_t newest = 0;
};

FlowNetwork::FlowNetwork(const FaultNetwork &network, const std::vector<WholeSide> &sides,
                         const std::vector<const FluidDiffusion *> &fluids, double end_time)
    : system(std::make_unique<System>(network, sides, fluids)) {
  for (const PlacedWell &well : system->wells) {
    remarks.push_back(well.remark);
    if (const double reach = std::sqrt(well.rate_of_spreading * time_of_use(well, end_time));
        reach < fewest_cells_of_reach)
      unresolved_wells.push_back("The fluid of well " + well.name + " spreads over about " +
                                 format(reach, 2) +
                                 " cells while the well is in use, so the pressure near it is not "
                                 "resolved. Refine the fault there.");
  }
}

FlowNetwork::~FlowNetwork() = default;

std::size_t FlowNetwork::n_fault_nodes() const {
  return system->matrices.unknown_of.size();
}

void FlowNetwork::advance(double duration, double end, Vector &pressures) const {
  const FlowMatrices &matrices = system->matrices;
  Eigen::VectorXd unknowns = Eigen::VectorXd::Zero(matrices.storage.size());
  for (std::size_t node = 0; node < pressures.size(); ++node)
    if (matrices.unknown_of[node] >= 0)
      unknowns[matrices.unknown_of[node]] += matrices.shares[node] * pressures[node];
  system->advance(duration, end, unknowns);
  for (std::size_t node = 0; node < pressures.size(); ++node)
    if (matrices.unknown_of[node] >= 0)
      pressures[node] = unknowns[matrices.unknown_of[node]];
}

} // namespace faultnet
