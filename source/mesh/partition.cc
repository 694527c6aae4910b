#include "mesh/partition.h"

#include "base/point_arithmetic.h"

#include <algorithm>
#include <limits>
#include <utility>

namespace faultnet {
namespace {

/// Contact search and friction on a face cost about as much as two more cells.
double weight_of(const CellPlace &cell) {
  return cell.has_fault_face ? 3 : 1;
}

/// The cells are dealt to groups of ranks, which are halved until each is one rank. A group goes by
/// the number of its first rank. All functions are collective.
class Bisection {
public:
  Bisection(const std::vector<CellPlace> &cells, const Communicator &ranks)
      : groups(cells.size()), cells(cells), ranks(ranks), sizes(ranks.size()) {
    sizes[0] = ranks.size();
    while (*std::max_element(sizes.begin(), sizes.end()) > 1)
      halve_groups();
  }

  std::vector<int> groups;

private:
  /// By group, the variance along each axis of all its cells, or of those at faults.
  std::vector<Point> variances(bool at_faults) const {
    constexpr std::size_t n_moments = 7;
    std::vector<double> moments(n_moments * sizes.size());
    for (std::size_t c = 0; c < cells.size(); ++c) {
      if (at_faults && !cells[c].has_fault_face)
        continue;
      double *sums = &moments[n_moments * groups[c]];
      for (unsigned d = 0; d < 3; ++d) {
        sums[d] += cells[c].centre[d];
        sums[3 + d] += cells[c].centre[d] * cells[c].centre[d];
      }
      ++sums[6];
    }
    ranks.sum(moments.data(), moments.size());
    std::vector<Point> result(sizes.size());
    for (std::size_t g = 0; g < sizes.size(); ++g)
      for (unsigned d = 0; d < 3; ++d)
        if (const double *sums = &moments[n_moments * g]; sums[6] > 0)
          result[g][d] = sums[3 + d] / sums[6] - std::pow(sums[d] / sums[6], 2);
    return result;
  }

  /// Each cell's height along its group's longest axis. The faults' extent counts a second time, so
  /// that cuts cross them instead of running along them.
  std::vector<double> heights() const {
    const std::vector<Point> of_all = variances(false);
    const std::vector<Point> of_faults = variances(true);
    std::vector<double> result;
    for (std::size_t c = 0; c < cells.size(); ++c) {
      const Point spread = of_all[groups[c]] + of_faults[groups[c]];
      const auto axis = std::max_element(spread.begin(), spread.end()) - spread.begin();
      // A slight tilt lets a cut pass through a layer of cells of equal height.
      const Point &at = cells[c].centre;
      result.push_back(at[axis] + 1e-4 * at[(axis + 1) % 3] + 1e-8 * at[(axis + 2) % 3]);
    }
    return result;
  }

  std::vector<double> weights_below(const std::vector<double> &height,
                                    const std::vector<double> &cuts) const {
    std::vector<double> weights(sizes.size());
    for (std::size_t c = 0; c < cells.size(); ++c)
      weights[groups[c]] += height[c] <= cuts[groups[c]] ? weight_of(cells[c]) : 0;
    ranks.sum(weights.data(), weights.size());
    return weights;
  }

  void halve_groups() {
    const std::vector<double> height = heights();
    double extreme = 0;
    for (const double value : height)
      extreme = std::max(extreme, std::abs(value));
    double step = ranks.max(extreme);
    const std::vector<double> totals = weights_below(height, std::vector(sizes.size(), step));
    std::vector<double> cuts(sizes.size());
    for (int bit = 0; bit < std::numeric_limits<double>::digits; ++bit) {
      const std::vector<double> below = weights_below(height, cuts);
      step /= 2;
      for (std::size_t g = 0; g < sizes.size(); ++g)
        if (const int n_first = sizes[g] / 2; below[g] * sizes[g] != totals[g] * n_first)
          cuts[g] += below[g] * sizes[g] < totals[g] * n_first ? step : -step;
    }
    for (std::size_t c = 0; c < cells.size(); ++c)
      groups[c] += height[c] > cuts[groups[c]] ? sizes[groups[c]] / 2 : 0;
    for (std::size_t g = sizes.size(); g-- > 0;)
      if (const int n_first = sizes[g] / 2; n_first > 0)
        sizes[g + n_first] = std::exchange(sizes[g], n_first) - n_first;
  }

  const std::vector<CellPlace> &cells;
  const Communicator &ranks;
  /// By rank, the size of the group that it is the first of, or zero.
  std::vector<int> sizes;
};

} // namespace

std::vector<int> partition_cells(const std::vector<CellPlace> &cells, const Communicator &ranks) {
  return Bisection(cells, ranks).groups;
}

} // namespace faultnet
