#include "solver/condensed/active_rows.h"

namespace faultnet {

namespace {

/// Each promotion costs a set-up for all active rows. So beyond this many faults the rest go
/// together, or the work would grow with the square of their number.
constexpr std::size_t single_promotions = 4;

} // namespace

std::vector<unsigned> ActiveRows::rows_like(unsigned row, Span nodes,
                                            const InterfaceLaw &law) const {
  const unsigned n = network.n_components;
  const bool is_normal = row % n == network.n_tangents;
  std::vector<unsigned> found;
  for (unsigned other = nodes.first * n; other < nodes.end * n; ++other) {
    const bool is_alike =
        is_normal ? law.kinds[other] == InterfaceLaw::Kind::unilateral
                  : other % n < network.n_tangents && conditions.is_frictional(other / n);
    if (!contains(other) && (is_alike || other == row))
      found.push_back(other);
  }
  return found;
}

bool ActiveRows::promote(unsigned row, const InterfaceLaw &law) {
  const unsigned node = row / network.n_components;
  const Span of_fault = network.faults[network.fault_of[node]].lower.entries();
  const bool is_alone =
      row % network.n_components == network.n_tangents && !conditions.options_at(node).opens;
  const bool takes_all =
      !is_alone && n_faults >= single_promotions && network.faults.size() > single_promotions;
  if (is_suspended || is_outgrown ||
      (!takes_all && rows.size() + (is_alone ? 1 : of_fault.size()) > limit))
    return false;
  const std::vector<unsigned> added =
      rows_like(row, takes_all ? Span{0, network.n_nodes} : of_fault, law);
  if (rows.size() + added.size() <= limit) {
    for (const unsigned other : added)
      is_active[other] = 1;
  } else if (takes_all) {
    // The quiet faults will keep the factorization changing, and each time the dense part with it.
    is_outgrown = true;
    std::fill(is_active.begin(), is_active.end(), 0);
  } else {
    return false;
  }
  update_list();
  return true;
}

void ActiveRows::serialize(Archive archive) {
  archive.keep("active", is_active);
  if (!archive.is_loading() || archive.contains("outgrown"))
    archive.keep("outgrown", is_outgrown);
  update_list();
}

void ActiveRows::update_list() {
  rows.clear();
  n_faults = std::count_if(network.faults.begin(), network.faults.end(), [&](const Fault &fault) {
    const Span span = fault.lower.entries(network.n_components);
    return std::count(is_active.begin() + span.first, is_active.begin() + span.end, 1) > 0;
  });
  for (unsigned row = 0; row < is_active.size(); ++row)
    if (is_active[row] != 0)
      rows.push_back(row);
}

} // namespace faultnet
