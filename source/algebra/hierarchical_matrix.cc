#include "algebra/hierarchical_matrix.h"

#include "base/threads.h"

#include <numeric>

namespace faultnet {
namespace {

/// A rank cuts a section into no more shares than this, each of which has to clear and add up a
/// vector of its own. Their number does not follow the threads, so neither does the result.
constexpr std::size_t most_shares = 16;
constexpr double least_share = 1.5e6;

std::vector<int> all_others(const Layout &layout) {
  std::vector<int> indices(layout.size());
  std::iota(indices.begin(), indices.end(), 0);
  const auto first = indices.begin() + layout.first();
  indices.erase(first, first + layout.n_owned());
  return indices;
}

/// The time that a block takes, in that of one dense entry. A factor's entry is read more than
/// once, and a strip has a cost of its own. Wide numbers wait for the memory.
double cost_of(const packed::Header &block) {
  const double n_entries = block.rank == 0 ? (block.height + 16.) * block.width
                                           : 1.3 * block.rank * (block.height + block.width + 32.);
  return n_entries * (0.75 + block.number_size / 8.);
}

double cost_of(const packed::Stream &blocks, Span lines) {
  double sum = 0;
  for (std::size_t line = lines.first; line < lines.end;) {
    const packed::Header block = packed::header_of(blocks[line]);
    sum += cost_of(block);
    line += block.n_lines;
  }
  return sum;
}

/// Cuts some blocks into `n` stretches of about equal cost.
std::vector<Span> cut(const packed::Stream &blocks, Span lines, std::size_t n) {
  const double each = cost_of(blocks, lines) / static_cast<double>(n);
  std::vector<Span> parts;
  double sum = 0;
  std::size_t line = lines.first;
  for (std::size_t k = 1; k <= n; ++k) {
    const std::size_t first = line;
    for (; line < lines.end && (k == n || sum < each * static_cast<double>(k));) {
      const packed::Header block = packed::header_of(blocks[line]);
      sum += cost_of(block);
      line += block.n_lines;
    }
    parts.push_back({first, line});
  }
  return parts;
}

double *doubles(std::vector<packed::Line> &lines) {
  return reinterpret_cast<double *>(lines.data());
}

} // namespace

HierarchicalMatrix::HierarchicalMatrix(const packed::Stream &blocks, Layout layout,
                                       std::vector<Index> indices)
    : layout(std::move(layout)), indices(std::move(indices)) {
  int size = 0;
  for (const Index &index : this->indices)
    size = std::max(size, index.row + 1);
  ordered.resize(packed::n_lines_for(size * sizeof(double)));
  for (std::size_t first = 0, end = 0; first < blocks.size(); first = end) {
    const unsigned section = packed::header_of(blocks[first]).section;
    while (end < blocks.size() && packed::header_of(blocks[end]).section == section)
      end += packed::header_of(blocks[end]).n_lines;
    take_section(blocks, {first, end});
  }
  stream.shrink_to_fit();
}

void HierarchicalMatrix::take_section(const packed::Stream &blocks, Span section) {
  const Communicator &ranks = layout.communicator();
  const Span own = cut(blocks, section, ranks.size())[ranks.rank()];
  // A power of two divides evenly among the usual numbers of threads.
  std::size_t n_shares = 1;
  while (n_shares < most_shares &&
         cost_of(blocks, own) > 2 * least_share * static_cast<double>(n_shares))
    n_shares *= 2;
  for (const Span lines : cut(blocks, own, n_shares)) {
    if (lines.size() == 0)
      continue;
    constexpr Span none{~std::size_t{0}, 0};
    Share share{packed::header_of(blocks[lines.first]).section,
                {stream.size(), stream.size() + lines.size()},
                {none, none},
                std::vector<packed::Line>(ordered.size())};
    auto &[rows, columns] = share.reach;
    for (std::size_t line = lines.first; line < lines.end;) {
      const packed::Header block = packed::header_of(blocks[line]);
      rows = {std::min<std::size_t>(rows.first, block.row),
              std::max<std::size_t>(rows.end, block.row + block.height)};
      columns = {std::min<std::size_t>(columns.first, block.column),
                 std::max<std::size_t>(columns.end, block.column + block.width)};
      line += block.n_lines;
    }
    stream.insert(stream.end(), &blocks[lines.first], &blocks[lines.first] + lines.size());
    shares.push_back(std::move(share));
  }
}

HierarchicalMatrix::Route &HierarchicalMatrix::route_for(unsigned groups) {
  if (const auto known = routes.find(groups); known != routes.end())
    return known->second;
  std::vector<int> owned;
  std::vector<int> rows;
  Vector scales;
  for (const bool is_owned : {true, false})
    for (int i = 0; i < layout.size(); ++i)
      if (layout.owns(i) == is_owned && (groups >> indices[i].group & 1U) != 0) {
        rows.push_back(indices[i].row);
        scales.push_back(indices[i].scale);
        if (is_owned)
          owned.push_back(i - layout.first());
      }
  const Layout chosen(layout.communicator(), static_cast<int>(owned.size()));
  return routes
      .emplace(groups,
               Route{owned, rows, scales, Vector(rows.size()), {chosen, all_others(chosen)}})
      .first->second;
}

void HierarchicalMatrix::multiply_add(const Selection &selection, const double *x, double *y) {
  Route &in = route_for(selection.of_x);
  for (std::size_t i = 0; i < in.owned.size(); ++i)
    in.values[i] = x[in.owned[i]];
  in.exchange.update(in.values.data(), in.values.data() + in.owned.size());
  std::fill(ordered.begin(), ordered.end(), packed::Line{});
  double *const vector = doubles(ordered);
  for (std::size_t i = 0; i < in.rows.size(); ++i)
    vector[in.rows[i]] = in.scales[i] * in.values[i];

  // Section by section, since the shares of different ones differ in cost.
  const auto is_wanted = [&](const Share &share) {
    return (selection.sections >> share.section & 1U) != 0;
  };
  for (auto first = shares.begin(), end = first; first != shares.end(); first = end) {
    end = std::find_if(first, shares.end(),
                       [&](const Share &share) { return share.section != first->section; });
    run_in_parallel(is_wanted(*first) ? end - first : 0, [&](std::ptrdiff_t i) {
      Share &share = first[i];
      packed::multiply_add(stream.data() + share.lines.first, stream.data() + share.lines.end,
                           vector, doubles(share.sums));
    });
  }

  std::fill(ordered.begin(), ordered.end(), packed::Line{});
  for (Share &share : shares)
    for (const Span reach : share.reach) {
      double *const sums = doubles(share.sums);
      for (std::size_t i = reach.first, end = is_wanted(share) ? reach.end : 0; i < end; ++i) {
        vector[i] += sums[i];
        sums[i] = 0;
      }
    }
  Route &out = route_for(selection.of_y);
  for (std::size_t i = 0; i < out.rows.size(); ++i)
    out.values[i] = out.scales[i] * vector[out.rows[i]];
  out.exchange.compress(out.values.data(), out.values.data() + out.owned.size());
  for (std::size_t i = 0; i < out.owned.size(); ++i)
    y[out.owned[i]] += out.values[i];
}

} // namespace faultnet
