#include "algebra/hierarchical_matrix.h"

#include "base/threads.h"

#include <numeric>

namespace faultnet {
namespace {

/// A rank cuts a section into no more shares than this, each of which has to clear and add up a
/// vector of its own. Their number does not follow the threads, so neither does the result.
constexpr std::size_t most_shares = 16;
constexpr double least_share = 4e5;

std::vector<int> all_others(const Layout &layout) {
  std::vector<int> indices(layout.size());
  std::iota(indices.begin(), indices.end(), 0);
  const auto first = indices.begin() + layout.first();
  indices.erase(first, first + layout.n_owned());
  return indices;
}

template <typename Values>
Values owned_first(Values values, const Layout &layout) {
  const auto first = values.begin() + layout.first();
  std::rotate(values.begin(), first, first + layout.n_owned());
  return values;
}

/// The time that a block takes, in that of one dense entry.
double cost_of(const packed::Header &block) {
  return block.rank == 0 ? (block.height + 16.) * block.width
                         : 1.3 * block.rank * (block.height + block.width + 32.);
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

HierarchicalMatrix::HierarchicalMatrix(const packed::Stream &blocks, const Layout &layout,
                                       std::vector<int> all_numbers, Vector all_scales)
    : layout(layout), exchange(layout, all_others(layout)),
      numbers(owned_first(std::move(all_numbers), layout)),
      scales(owned_first(std::move(all_scales), layout)), distributed(numbers.size()) {
  const int size = numbers.empty() ? 0 : *std::max_element(numbers.begin(), numbers.end()) + 1;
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

void HierarchicalMatrix::multiply_add(unsigned sections, const double *x, double *y) const {
  const int n_owned = layout.n_owned();
  const bool is_spread = layout.communicator().size() > 1;
  std::copy_n(x, n_owned, distributed.begin());
  if (is_spread)
    exchange.update(x, distributed.data() + n_owned);
  double *const vector = doubles(ordered);
  for (std::size_t i = 0; i < numbers.size(); ++i)
    vector[numbers[i]] = scales[i] * distributed[i];

  // Section by section, since the shares of different ones differ in cost.
  const auto is_wanted = [&](const Share &share) { return (sections >> share.section & 1U) != 0; };
  for (auto first = shares.begin(), end = first; first != shares.end(); first = end) {
    end = std::find_if(first, shares.end(),
                       [&](const Share &share) { return share.section != first->section; });
    run_in_parallel(is_wanted(*first) ? end - first : 0, [&](std::ptrdiff_t i) {
      const Share &share = first[i];
      packed::multiply_add(stream.data() + share.lines.first, stream.data() + share.lines.end,
                           vector, doubles(share.sums));
    });
  }

  std::fill(ordered.begin(), ordered.end(), packed::Line{});
  for (const Share &share : shares)
    for (const Span reach : share.reach) {
      double *const sums = doubles(share.sums);
      for (std::size_t i = reach.first, end = is_wanted(share) ? reach.end : 0; i < end; ++i) {
        vector[i] += sums[i];
        sums[i] = 0;
      }
    }
  for (std::size_t i = 0; i < numbers.size(); ++i)
    distributed[i] = scales[i] * vector[numbers[i]];
  if (is_spread)
    exchange.compress(distributed.data(), distributed.data() + n_owned);
  for (int i = 0; i < n_owned; ++i)
    y[i] += distributed[i];
}

} // namespace faultnet
