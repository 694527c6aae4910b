#include "algebra/packed_blocks.h"

#include <cmath>
#include <cstring>
#include <tuple>

namespace faultnet::packed {
namespace {

constexpr double largest_fixed = 32767;

double largest_entry(ConstDenseView entries) {
  double largest = 0;
  for (int j = 0; j < entries.width; ++j)
    for (int i = 0; i < entries.height; ++i)
      largest = std::max(largest, std::abs(entries(i, j)));
  return largest;
}

/// The fewest bytes for numbers whose rounding stays within the tolerance. The first two arguments
/// are the block's error per relative error of its numbers: relative to the largest, and to each
/// itself.
std::uint32_t number_size_for(double in_fixed_point, double in_floating_point, double tolerance) {
  // These are the root mean squares of the rounding errors.
  if (in_fixed_point * 0.29 / largest_fixed <= tolerance)
    return sizeof(std::int16_t);
  return in_floating_point * 2.5e-8 <= tolerance ? sizeof(float) : sizeof(double);
}

/// Writes a block's bytes, from its header on.
class Writer {
public:
  Writer(const Place &place, std::uint32_t rank, std::uint32_t number_size, double scale,
         Stream &stream)
      : number_size(number_size) {
    const auto height = static_cast<std::uint32_t>(place.rows.size());
    const auto width = static_cast<std::uint32_t>(place.columns.size());
    const std::size_t n_numbers =
        rank == 0 ? std::size_t{height} * width : std::size_t{rank} * (height + width);
    const std::size_t n_first_lines = 1 + n_lines_for(rank * sizeof(double));
    const Header header{
        static_cast<std::uint32_t>(n_first_lines + n_lines_for(n_numbers * number_size)),
        place.section,
        static_cast<std::uint32_t>(place.rows.first),
        static_cast<std::uint32_t>(place.columns.first),
        height,
        width,
        rank,
        number_size,
        scale};
    stream.resize(stream.size() + header.n_lines);
    Line *first = &*(stream.end() - header.n_lines);
    std::memcpy(first, &header, sizeof header);
    next_weight = reinterpret_cast<char *>(first + 1);
    next_number = reinterpret_cast<char *>(first + n_first_lines);
  }

  void add_weight(double weight) { put(weight, next_weight); }

  /// Each column is divided by its scale.
  void add_strip(ConstDenseView columns, const std::array<double, rank_unit> &scales) {
    for (int first = 0; first < columns.height; first += size_unit)
      for (int j = 0; j < rank_unit; ++j)
        for (int i = first; i < first + static_cast<int>(size_unit); ++i) {
          const double number = scales[j] > 0 ? columns(i, j) / scales[j] : 0;
          if (number_size == sizeof(double))
            put(number, next_number);
          else if (number_size == sizeof(float))
            put(static_cast<float>(number), next_number);
          else
            put(static_cast<std::int16_t>(std::lround(number)), next_number);
        }
  }

private:
  template <typename Number>
  static void put(Number number, char *&place) {
    std::memcpy(place, &number, sizeof number);
    place += sizeof number;
  }

  std::uint32_t number_size;
  char *next_weight;
  char *next_number;
};

double scale_for(ConstDenseView entries, std::uint32_t number_size) {
  return number_size == sizeof(std::int16_t) ? largest_entry(entries) / largest_fixed : 1;
}

} // namespace

void append(const Place &place, ConstDenseView entries, Stream &stream) {
  const double largest = largest_entry(entries);
  if (largest == 0)
    return;
  // A random matrix's spectral norm is that of an entry times the sum of the roots of its sizes.
  const std::uint32_t number_size =
      number_size_for(largest * (std::sqrt(entries.height) + std::sqrt(entries.width)), 2 * largest,
                      place.tolerance);
  const double scale = scale_for(entries, number_size);
  Writer writer(place, 0, number_size, place.rows.first == place.columns.first ? scale / 2 : scale,
                stream);
  for (std::size_t j = 0; j < place.columns.size(); j += rank_unit)
    writer.add_strip(entries.columns({j, j + rank_unit}), {scale, scale, scale, scale});
}

void append(const Place &place, const LowRank &factors, Stream &stream) {
  const ConstDenseView left(factors.left);
  const ConstDenseView right(factors.right);
  const auto size_at = [&](std::size_t first) {
    std::uint32_t size = 0;
    for (std::size_t k = first; k < first + rank_unit; ++k) {
      const double spread =
          std::hypot(largest_entry(left.columns({k, k + 1})) * std::sqrt(left.height),
                     largest_entry(right.columns({k, k + 1})) * std::sqrt(right.height));
      size = std::max(size, number_size_for(factors.weights[k] * spread, 2 * factors.weights[k],
                                            place.tolerance));
    }
    return size;
  };
  for (std::size_t first = 0, end = 0; first < factors.weights.size(); first = end) {
    const std::uint32_t number_size = size_at(first);
    while (end < factors.weights.size() && size_at(end) == number_size)
      end += rank_unit;
    Writer writer(place, static_cast<std::uint32_t>(end - first), number_size, 1, stream);
    for (std::size_t k = first; k < end; k += rank_unit) {
      std::array<double, rank_unit> left_scales{};
      std::array<double, rank_unit> right_scales{};
      for (std::size_t j = 0; j < rank_unit; ++j) {
        left_scales[j] = scale_for(left.columns({k + j, k + j + 1}), number_size);
        right_scales[j] = scale_for(right.columns({k + j, k + j + 1}), number_size);
        writer.add_weight(factors.weights[k + j] * left_scales[j] * right_scales[j]);
      }
      writer.add_strip(right.columns({k, k + rank_unit}), right_scales);
      writer.add_strip(left.columns({k, k + rank_unit}), left_scales);
    }
  }
}

Stream sorted(const Stream &stream) {
  std::vector<std::pair<Header, const Line *>> blocks;
  for (std::size_t line = 0; line < stream.size(); line += blocks.back().first.n_lines)
    blocks.emplace_back(header_of(stream[line]), &stream[line]);
  std::stable_sort(blocks.begin(), blocks.end(), [](const auto &a, const auto &b) {
    return std::tie(a.first.section, a.first.row, a.first.column) <
           std::tie(b.first.section, b.first.row, b.first.column);
  });
  Stream result;
  result.reserve(stream.size());
  for (const auto &[header, first] : blocks)
    result.insert(result.end(), first, first + header.n_lines);
  return result;
}

} // namespace faultnet::packed
