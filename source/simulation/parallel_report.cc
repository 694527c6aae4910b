#include "simulation/parallel_report.h"

#include "base/format.h"

#include <cmath>

namespace faultnet {

std::string describe_partition(const Bodies &bodies, const FaultNetwork &network) {
  std::array<double, 3> most = {static_cast<double>(bodies.dofs.n_owned()),
                                static_cast<double>(network.n_nodes),
                                static_cast<double>(network.points.size())};
  bodies.ranks().max(most.data(), most.size());
  return "Partition: a rank has at most " + format(most[0], 12) + " unknowns, " +
         format(most[1], 12) + " fault nodes, and " + format(most[2], 12) +
         " nodes on both sides of faults, ghosts included.";
}

std::string describe_traffic(const Communicator &ranks, std::size_t n_iterations) {
  const Traffic sent = traffic();
  const auto most = [&](std::size_t total) {
    return format(
        std::round(ranks.max(static_cast<double>(total)) / std::max<std::size_t>(n_iterations, 1)),
        12);
  };
  // Each call communicates, so their order must be fixed.
  const std::array figures = {most(sent.message_bytes), most(sent.n_messages),
                              most(sent.reduction_bytes), most(sent.n_reductions)};
  return "Traffic per solver iteration: a rank sends at most " + figures[0] + " bytes in " +
         figures[1] + " messages, and " + figures[2] + " bytes in " + figures[3] +
         " reductions. The longest reduction has " + std::to_string(sent.longest_reduction) +
         " bytes.";
}

} // namespace faultnet
