#include "mortar/weak_values.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace faultnet {

void WeakValues::clear() {
  of_free_nodes.clear();
  of_hanging_nodes.clear();
  hanging.clear();
}

void WeakValues::add_areas(const TraceFace &lower, const double *areas) {
  const TraceFace::Term *const end = lower.terms.data() + lower.terms.size();
  for (const TraceFace::Term *term = lower.terms.data(); term != end;) {
    const TraceFace::Term *const first = term;
    while (term != end && term->shape == first->shape)
      ++term;
    if (first->hangs)
      hanging.push_back({first, term, areas[first->shape]});
  }
}

void WeakValues::add(unsigned place, double factor, const Rows &weights, unsigned row) {
  for (int k = weights.starts[row]; k < weights.starts[row + 1]; ++k)
    of_free_nodes.push_back(
        {place, static_cast<unsigned>(weights.columns[k]), factor * weights.values[k]});
}

void WeakValues::sum(unsigned n_places, Rows &rows, double *areas) {
  const std::vector<Entry> &entries = of_free_nodes;
  ends.assign(n_places + 1, 0);
  std::fill_n(areas, n_places, 0.);
  for (const Entry &entry : entries)
    if (entry.place < n_places) {
      ++ends[entry.place + 1];
      areas[entry.place] += entry.value;
    }
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  by_place.resize(entries.size());
  for (const Entry &entry : entries)
    if (entry.place < n_places)
      by_place[ends[entry.place]++] = &entry;

  rows.starts.reserve(rows.starts.size() + n_places);
  rows.columns.reserve(rows.columns.size() + entries.size() / 2);
  rows.values.reserve(rows.columns.capacity());
  for (std::size_t i = 0; i < n_places; ++i, rows.end_row()) {
    areas[i] = std::max(areas[i], 0.);
    const double scale = 1 / areas[i];
    for (int k = i > 0 ? ends[i - 1] : 0; k < ends[i] && areas[i] > 0; ++k) {
      const double weight = by_place[k]->value * scale;
      const int column = static_cast<int>(by_place[k]->column);
      const auto known =
          std::find(rows.columns.begin() + rows.starts.back(), rows.columns.end(), column);
      if (known != rows.columns.end())
        rows.values[known - rows.columns.begin()] += weight;
      else if (std::abs(weight) > 1e-15)
        rows.add(column, weight);
    }
  }
}

// Let z be the weak values of all nodes as if none hung, m their areas, and c the weights of a
// hanging node h. A parent i then gets
//   (m_i + sum_h c_hi m_h) x_i = m_i z_i + sum_h c_hi m_h (z_h + z_i - sum_j c_hj z_j).
// This reproduces the lower side's own fields and keeps the moments of the mortar space, without
// extrapolating from a small face to the nodes of a large one. The last two terms move no net
// force, and vanish as a parent leaves the contact. Along a buried edge or a junction, a parent may
// have no area but that of hanging nodes. Having no rows, those parents can stand for their z.
void WeakValues::resolve_hanging_nodes(const FaultSide &side, const FaultNetwork &network) {
  if (hanging.empty())
    return;
  Vector m;
  const Rows z = so_far(side, m);
  for (const auto &[first, end, area] : hanging) {
    const bool has_rows = std::any_of(first, end, [&](const TraceFace::Term &parent) {
      return network.kinds[parent.node] == NodeKind::plain;
    });
    const auto add_value = [&](const TraceFace::Term &to, double factor,
                               const TraceFace::Term &of) {
      has_rows ? add(to.place, factor, z, of.place)
               : of_free_nodes.push_back({to.place, of.node, factor});
    };
    double support = 1;
    for (const TraceFace::Term *parent = first; parent != end && has_rows; ++parent)
      support = std::min(support, m[parent->place] / network.supporting_areas[parent->node]);
    for (const TraceFace::Term *i = first; i != end && support > 0; ++i) {
      const double share = support * i->weight * area;
      add_value(*i, share, *i);
      for (const TraceFace::Term *j = first; j != end; ++j)
        add_value(*i, -share * j->weight, *j);
    }
  }
  of_free_nodes.insert(of_free_nodes.end(), of_hanging_nodes.begin(), of_hanging_nodes.end());
}

// An heir's jump becomes the mean of its own and the junction's, by their areas. The jump at a tip
// is zero but for the mismatch of the sides, so a tip's area is left out of that mean.
void WeakValues::hand_over(const FaultSide &side, const FaultNetwork &network) {
  Vector m;
  const Rows z = so_far(side, m);
  for (const auto &[place, heir, share, kind] : side.handovers) {
    if (m[heir] < network.supporting_areas[side.node_at(heir)])
      continue;
    const double area = share * m[place];
    add(heir, area, z, place);
    of_free_nodes.push_back({heir, side.node_at(place), -area});
    if (kind == NodeKind::junction)
      of_free_nodes.push_back({heir, side.node_at(heir), area});
  }
  of_free_nodes.erase(std::remove_if(of_free_nodes.begin(), of_free_nodes.end(),
                                     [&](const Entry &entry) {
                                       return network.kinds[side.node_at(entry.place)] !=
                                              NodeKind::plain;
                                     }),
                      of_free_nodes.end());
}

Rows WeakValues::so_far(const FaultSide &side, Vector &areas) {
  Rows weights;
  areas.resize(side.n_nodes + side.ghosts.size());
  sum(areas.size(), weights, areas.data());
  return weights;
}

void WeakValues::finish(const FaultSide &side, Rows &weights, Vector &areas) {
  sum(side.n_nodes, weights, areas.data() + side.first_node);
}

} // namespace faultnet
