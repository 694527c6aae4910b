#pragma once

#include <cstddef>

/// Sizes past which input is refused. doc/input.md states them for users.
namespace faultnet::limits {

constexpr std::size_t include_depth = 32;
constexpr std::size_t included_files = 1000;
constexpr std::size_t input_bytes = 4U << 20U;
constexpr std::size_t table_bytes = 64U << 20U;
constexpr std::size_t subsection_depth = 16;
constexpr std::size_t value_length = 10000;
constexpr double cells = 4e6;

} // namespace faultnet::limits
