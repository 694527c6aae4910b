#pragma once

#include "base/span.h"

#include <array>

/// Work for as many threads as -j allows. It must not communicate. It is cut up in the same way for
/// any number of threads, so that results do not depend on that number.
namespace faultnet {

/// Takes no more than the process has cores.
void set_n_threads(int n_threads);

/// Calls job(context, first, end) for one stretch of 0 to n - 1 on each thread.
void run_on_team(std::size_t n, void (*job)(const void *, std::size_t, std::size_t),
                 const void *context);

/// Calls work(i) for i from 0 to n - 1. For the same n, an index stays with one thread, and so
/// does its data. Of several exceptions, that of the lowest index comes out.
template <typename Work>
void run_in_parallel(std::size_t n, const Work &work) {
  run_on_team(
      n,
      [](const void *context, std::size_t first, std::size_t end) {
        for (std::size_t i = first; i < end; ++i)
          (*static_cast<const Work *>(context))(i);
      },
      &work);
}

/// A multiple of the unknowns of a node, and of the entries of a cache line.
constexpr std::size_t chunk_size = 192;

/// Calls work(span) for the entries of a long vector, a chunk at a time.
template <typename Work>
void for_each_chunk(std::size_t n, const Work &work) {
  const auto do_chunk = [&](std::size_t c) {
    work(Span{c * chunk_size, std::min(n, (c + 1) * chunk_size)});
  };
  const std::size_t n_chunks = (n + chunk_size - 1) / chunk_size;
  // Fewer would take less time than the hand-over.
  if (n_chunks > 10)
    return run_in_parallel(n_chunks, do_chunk);
  for (std::size_t c = 0; c < n_chunks; ++c)
    do_chunk(c);
}

/// The same in longer spans, for work that has little to do on each entry.
constexpr std::size_t stretch_size = 16 * chunk_size;
template <typename Work>
void for_each_stretch(std::size_t n, const Work &work) {
  run_in_parallel((n + stretch_size - 1) / stretch_size, [&](std::size_t s) {
    work(Span{s * stretch_size, std::min(n, (s + 1) * stretch_size)});
  });
}

/// Adds up the arrays that work(span) returns.
template <typename Work>
auto sum_over_chunks(std::size_t n, const Work &work) {
  using Sums = decltype(work(Span()));
  std::vector<Sums> parts((n + chunk_size - 1) / chunk_size);
  for_each_chunk(n, [&](Span span) { parts[span.first / chunk_size] = work(span); });
  Sums sums{};
  for (const Sums &part : parts)
    for (std::size_t k = 0; k < sums.size(); ++k)
      sums[k] += part[k];
  return sums;
}

} // namespace faultnet
