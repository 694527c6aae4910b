#include "algebra/compression.h"

#include "algebra/clusters.h"
#include "base/threads.h"

#include <cmath>
#include <limits>
#include <numeric>
#include <tuple>

namespace faultnet {
namespace {

using Block = SchurComplement::Block;
using packed::Place;
using packed::Stream;

/// Smaller blocks would store less, but take longer to multiply.
constexpr std::size_t largest_leaf = 96;

/// The quarters of a block of higher rank mostly take less room than it does.
constexpr int largest_rank = 48;

/// Up to this size a block's entries cost no more than the samples for it and its parts.
constexpr std::size_t largest_formed = 256;

bool is_within(const Place &place, std::size_t size) {
  return std::max(place.rows.size(), place.columns.size()) <= size;
}

/// Compresses blocks, on any thread.
class Compressor {
public:
  explicit Compressor(const CompressionRequest &request) : request(request) {}

  Place place_of(unsigned section, Span rows, Span columns) const {
    double least = std::numeric_limits<double>::infinity();
    double most = 0;
    for (const Span cluster : {rows, columns})
      for (auto [i, end] = cluster; i < end; ++i)
        if (const double scale = request.scales[i]; scale > 0)
          std::tie(least, most) = std::pair(std::min(least, scale), std::max(most, scale));
    return {section, rows, columns, request.tolerance * least / most};
  }

  /// Those on and below the diagonal. A side that is much the shorter stays whole.
  std::vector<Place> parts_of(const Place &place) const {
    const auto cut = [](Span side, Span other) {
      const std::array<Span, 2> halves = Clusters::halves(side);
      return 3 * side.size() > 2 * other.size() ? std::vector{halves[0], halves[1]}
                                                : std::vector{side};
    };
    std::vector<Place> parts;
    for (const Span rows : cut(place.rows, place.columns))
      for (const Span columns : cut(place.columns, place.rows))
        if (rows.first >= columns.first)
          parts.push_back(place_of(place.section, rows, columns));
    return parts;
  }

  /// Returns false, with nothing appended, if the block's parts have to be tried.
  bool append(const Place &place, const Block &block, Stream &stream) const {
    if (!is_within(place, largest_formed))
      return append_low_rank(
          place, [&](const DenseMatrix &x, bool transposed) { return block.times(x, transposed); },
          stream);
    const DenseMatrix entries = block.entries();
    append_formed(place, entries, stream);
    return true;
  }

private:
  static bool append_low_rank(const Place &place, const decltype(SampledMatrix::times) &times,
                              Stream &stream) {
    if (place.rows.first == place.columns.first)
      return false;
    const auto height = static_cast<int>(place.rows.size());
    const auto width = static_cast<int>(place.columns.size());
    // A factor's number takes a third more time than a dense block's.
    const auto worthwhile = static_cast<int>(0.75 * height * width / (height + width));
    const std::optional<LowRank> factors =
        approximate({height, width, times}, place.tolerance, std::min(largest_rank, worthwhile),
                    packed::rank_unit, place.rows.first * 65599 + place.columns.first);
    if (factors)
      packed::append(place, *factors, stream);
    return factors.has_value();
  }

  void append_formed(const Place &place, ConstDenseView entries, Stream &stream) const {
    const auto times = [&](const DenseMatrix &x, bool is_transposed) {
      DenseMatrix y(is_transposed ? entries.width : entries.height, x.n_columns());
      add_product(1, entries, x, is_transposed ? Transposed::left : Transposed::neither, y);
      return y;
    };
    if (append_low_rank(place, times, stream))
      return;
    if (is_within(place, largest_leaf))
      return packed::append(place, entries, stream);
    const auto inside = [](Span part, Span whole) {
      return Span{part.first - whole.first, part.end - whole.first};
    };
    for (const Place &part : parts_of(place))
      append_formed(
          part,
          entries.rows(inside(part.rows, place.rows)).columns(inside(part.columns, place.columns)),
          stream);
  }

  const CompressionRequest &request;
};

/// Neighbours in the list need the same panels, so each rank gets one stretch of it.
std::vector<int> deal(const std::vector<Place> &places, const std::vector<Block> &blocks,
                      int n_ranks) {
  Vector costs;
  for (std::size_t b = 0; b < blocks.size(); ++b)
    costs.push_back(1 + (is_within(places[b], largest_formed)
                             ? blocks[b].n_flops_of_entries()
                             : 2 * largest_rank * blocks[b].n_flops_of_product()));
  const double total = std::accumulate(costs.begin(), costs.end(), 0.);
  std::vector<int> workers;
  double sum = 0;
  for (const double cost : costs) {
    workers.push_back(static_cast<int>((sum + cost / 2) / total * n_ranks));
    sum += cost;
  }
  return workers;
}

/// Appends this rank's share of the blocks that succeed. Returns the parts of all the others.
std::vector<Place> try_blocks(SchurComplement &complement, const Compressor &compressor,
                              const std::vector<Place> &candidates, const Progress &progress,
                              Stream &stream) {
  std::vector<Place> places;
  std::vector<Block> blocks;
  std::vector<Place> next;
  const auto split = [&](const Place &place) {
    const std::vector<Place> parts = compressor.parts_of(place);
    next.insert(next.end(), parts.begin(), parts.end());
  };
  for (const Place &place : candidates)
    if (place.rows.first == place.columns.first && !is_within(place, largest_formed)) {
      split(place);
    } else {
      places.push_back(place);
      blocks.emplace_back(complement, place.rows, place.columns);
    }
  const std::vector<int> workers = deal(places, blocks, complement.ranks.size());
  complement.lend_panels(blocks, workers);

  const auto [from, to] = std::equal_range(workers.begin(), workers.end(), complement.ranks.rank());
  const Span own{static_cast<std::size_t>(from - workers.begin()),
                 static_cast<std::size_t>(to - workers.begin())};
  Vector has_failed(places.size());
  // Each wave takes blocks from all over the list, so that the threads have about equal shares.
  const std::size_t n_waves = (own.size() + 63) / 64;
  for (std::size_t wave = 0; wave < n_waves; ++wave) {
    std::vector<Stream> results((own.size() - wave + n_waves - 1) / n_waves);
    run_in_parallel(results.size(), [&](std::size_t i) {
      const std::size_t b = own.first + wave + i * n_waves;
      has_failed[b] = compressor.append(places[b], blocks[b], results[i]) ? 0 : 1;
    });
    for (const Stream &result : results)
      stream.insert(stream.end(), result.begin(), result.end());
    progress(static_cast<double>(wave + 1) / static_cast<double>(n_waves));
  }
  complement.ranks.sum(has_failed.data(), has_failed.size());
  for (std::size_t b = 0; b < places.size(); ++b)
    if (has_failed[b] != 0)
      split(places[b]);
  std::sort(next.begin(), next.end(), [](const Place &a, const Place &b) {
    return std::pair(a.rows.first, a.columns.first) < std::pair(b.rows.first, b.columns.first);
  });
  return next;
}

/// With the modes as the orthonormal columns of Z, and the error E = (S - blocks) Z, this adds
/// F Z^T + Z F^T for F = E - Z Z^T E / 2. That is symmetric, and makes the product with Z exact.
void make_exact_on_modes(const SchurComplement &complement, const CompressionRequest &request,
                         Stream &stream) {
  const int size = static_cast<int>(request.modes.size());
  const int n_modes =
      size == 0 ? 0 : 1 + std::max_element(request.modes.begin(), request.modes.end())->first;
  DenseMatrix modes(size, n_modes);
  std::vector<std::vector<int>> modes_of_group(request.groups.size());
  for (std::size_t g = 0; g < request.groups.size(); ++g)
    for (auto i = static_cast<int>(request.groups[g].first);
         i < static_cast<int>(request.groups[g].end); ++i)
      if (const auto [mode, entry] = request.modes[i]; mode >= 0) {
        modes(i, mode) = entry / request.scales[i];
        if (std::count(modes_of_group[g].begin(), modes_of_group[g].end(), mode) == 0)
          modes_of_group[g].push_back(mode);
      }
  for (int k = 0; k < n_modes; ++k) {
    const double length = std::sqrt(local_dot(modes.column(k), modes.column(k), size));
    for (int i = 0; i < size; ++i)
      modes(i, k) /= length;
  }
  DenseMatrix errors = error_times(complement, stream, modes);
  DenseMatrix among_modes(n_modes, n_modes);
  add_product(1, modes, errors, Transposed::left, among_modes);
  add_product(-0.5, modes, among_modes, Transposed::neither, errors);

  for (unsigned h = 0; h < request.groups.size(); ++h)
    for (unsigned g = 0; g < request.groups.size(); ++g) {
      const Span rows = request.groups[g];
      const Span columns = request.groups[h];
      const auto n = static_cast<int>(modes_of_group[h].size());
      const int rank = (n + packed::rank_unit - 1) / packed::rank_unit * packed::rank_unit;
      LowRank factors{Vector(rank),
                      {static_cast<int>(rows.size()), rank},
                      {static_cast<int>(columns.size()), rank}};
      for (int k = 0; k < n; ++k) {
        const double *error = errors.column(modes_of_group[h][k]) + rows.first;
        const double size_of_error = std::sqrt(local_dot(error, error, rows.size()));
        factors.weights[k] = size_of_error;
        for (int i = 0; i < factors.left.n_rows() && size_of_error > 0; ++i)
          factors.left(i, k) = error[i] / size_of_error;
        std::copy_n(modes.column(modes_of_group[h][k]) + columns.first, columns.size(),
                    factors.right.column(k));
      }
      if (rows.size() > 0)
        packed::append({section_of(g, h), rows, columns, 1e-6 * request.tolerance}, factors,
                       stream);
    }
}

} // namespace

DenseMatrix error_times(const SchurComplement &complement, const Stream &blocks,
                        const DenseMatrix &x) {
  DenseMatrix errors = complement.times(x);
  for (int k = 0; k < x.n_columns(); ++k) {
    Vector product(x.n_rows());
    packed::multiply_add(blocks.data(), blocks.data() + blocks.size(), x.column(k), product.data());
    for (int i = 0; i < x.n_rows(); ++i)
      errors(i, k) -= product[i];
  }
  return errors;
}

Stream compress(SchurComplement &complement, const CompressionRequest &request,
                const Progress &progress) {
  const Compressor compressor(request);
  std::vector<Place> places;
  double n_rounds = 1;
  for (unsigned g = 0; g < request.groups.size(); ++g)
    for (unsigned h = 0; h <= g; ++h)
      if (const Span rows = request.groups[g], columns = request.groups[h];
          rows.size() > 0 && columns.size() > 0 &&
          (request.unwanted >> section_of(g, h) & 1U) == 0) {
        places.push_back(compressor.place_of(section_of(g, h), rows, columns));
        n_rounds = std::max(
            n_rounds, 1 + std::ceil(std::log2(static_cast<double>(rows.size()) / largest_formed)));
      }
  Stream own;
  for (int round = 0; !places.empty(); ++round)
    places = try_blocks(
        complement, compressor, places,
        // Each round takes about twice as long as the one before.
        [&](double share) { progress(std::min(std::exp2(round - n_rounds) * (1 + share), 1.)); },
        own);
  Stream all = packed::sorted(complement.ranks.gather(own));
  make_exact_on_modes(complement, request, all);
  return packed::sorted(all);
}

} // namespace faultnet
