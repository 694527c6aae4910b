#pragma once

#include "fault/network.h"
#include "fault/processes/fluid_diffusion.h"

#include <Eigen/SparseCore>

namespace faultnet {

/// Darcy's law on the whole of the faults, with the elements that the bodies leave on the lower
/// sides: storage dp/dt + conductance p = inflow. Nodes that meet at a junction are one unknown.
struct FlowMatrices {
  /// `fluids` is by fault, and null where there is no flow.
  FlowMatrices(const FaultNetwork &network, const std::vector<WholeSide> &sides,
               const std::vector<const FluidDiffusion *> &fluids);

  /// By the global number of a fault node: its unknown or -1, and its share in that one's storage.
  std::vector<int> unknown_of;
  Vector shares;
  /// By unknown. The storage is lumped.
  std::vector<Point> points;
  Eigen::VectorXd storage;
  Eigen::SparseMatrix<double> conductance;

private:
  void number_unknowns(const std::vector<WholeSide> &sides,
                       const std::vector<const FluidDiffusion *> &fluids);
  void add_face(const WholeSide &side, const BoundaryFace &face, const FluidDiffusion &fluid,
                std::vector<Eigen::Triplet<double>> &entries);
};

} // namespace faultnet
