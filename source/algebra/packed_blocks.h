#pragma once

#include "algebra/dense_view.h"
#include "algebra/low_rank.h"

#include <array>
#include <cstdint>
#include <cstring>

/// Blocks of a symmetric matrix, one after the other in the order in which a product reads them.
/// Each stands for itself and its transpose, and its numbers have no more bits than its tolerance
/// needs: the product is as fast as they come from memory. The operator store holds these bytes.
///
/// After its header, a block is a sequence of *strips*, of four columns each. A strip has eight
/// rows of its first column, then the same rows of the other three, then the next eight rows. A
/// dense block has a strip for every four columns. One of low rank has its weights, and then for
/// every four of them a strip of the right factor and one of the left.
namespace faultnet::packed {

struct alignas(64) Line {
  std::array<char, 64> bytes;
};
using Stream = std::vector<Line>;

/// A block's first row and column, and its sizes, are multiples of `size_unit`, and its rank is a
/// multiple of `rank_unit`.
constexpr std::size_t size_unit = 8;
constexpr int rank_unit = 4;

/// In a block's first line.
struct Header {
  std::uint32_t n_lines;
  /// The caller's label.
  std::uint32_t section;
  std::uint32_t row, column, height, width;
  /// Zero for a dense block.
  std::uint32_t rank;
  /// In bytes: 8 for double, 4 for float and 2 for fixed point.
  std::uint32_t number_size;
  /// The factor of a dense block's numbers.
  double scale;
};

inline Header header_of(const Line &line) {
  Header header{};
  std::memcpy(&header, &line, sizeof header);
  return header;
}

inline std::size_t n_lines_for(std::size_t n_bytes) {
  return (n_bytes + sizeof(Line) - 1) / sizeof(Line);
}

/// Where a block lies, and the error that it may have in the spectral norm.
struct Place {
  unsigned section;
  Span rows, columns;
  double tolerance;
};

/// One on the diagonal is halved, since it counts twice.
void append(const Place &place, ConstDenseView entries, Stream &stream);
/// Makes a block for each precision that the weights call for.
void append(const Place &place, const LowRank &factors, Stream &stream);

/// The same blocks by section, row and column.
Stream sorted(const Stream &stream);

/// y += (B + B^T) x for the blocks in these lines. It picks its instructions for the CPU.
void multiply_add(const Line *first, const Line *end, const double *x, double *y);

} // namespace faultnet::packed
