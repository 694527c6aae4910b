#include "input/time_breaks.h"

#include "input/document.h"
#include "input/field_definition.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace faultnet {
namespace {

/// Conditions such as t < 10 and t <= 10 make one break.
constexpr double width = 16 * std::numeric_limits<double>::epsilon();

/// A condition that turns back sooner than the run over this number can be missed.
constexpr double n_samples = 4096;

/// Where the two sides of a condition only touch, round-off makes it flicker. It is taken to do so
/// if it turns back twice within this share of the run.
constexpr double flicker = 1e-5;

std::array<double, 4> at_origin(double time) {
  return {0, 0, 0, time};
}

std::vector<double> branches_of(const Field::Definition &field, double time) {
  std::vector<double> branches = field.expression.branches(at_origin(time).data());
  std::replace_if(
      branches.begin(), branches.end(), [](double value) { return std::isnan(value); }, 0.5);
  return branches;
}

} // namespace

TimeBreaks::TimeBreaks(const Settings &top_level, double end_time, bool includes_bends)
    : end_time(end_time), includes_bends(includes_bends) {
  for (const auto &field : top_level.document->fields_of_time()) {
    if (!branches_of(*field, 0).empty())
      fields.push_back(field);
    if (const double last = (1 - width) * end_time;
        branches_of(*field, last) != branches_of(*field, end_time))
      field->last_time = last;
  }
  found.push_back(find_after(0));
}

TimeBreaks::Branches TimeBreaks::branches_at(double time) const {
  Branches all;
  for (const auto &field : fields)
    for (const double branch : branches_of(*field, time))
      all.push_back(branch);
  return all;
}

// The strides start short, so that a pulse is found however soon it ends.
TimeBreaks::Break TimeBreaks::find_change(double start,
                                          const std::vector<double> &muted_until) const {
  const Branches present = branches_at(start);
  double horizon = end_time;
  for (const double until : muted_until)
    horizon = until > start ? std::min(horizon, until) : horizon;
  const auto is_same = [&](double time) {
    const Branches branches = branches_at(time);
    for (std::size_t k = 0; k < branches.size(); ++k)
      if (branches[k] != present[k] && muted_until[k] <= start)
        return false;
    return true;
  };
  double before = start;
  double after = start;
  for (double stride = width * end_time; is_same(after);
       stride = std::min(2 * stride, end_time / n_samples)) {
    if (after == horizon)
      return {horizon, horizon, false};
    before = after;
    after = std::min(after + stride, horizon);
  }
  // Near t = 0 the digits would never run out.
  const double least = width * width * end_time;
  for (double middle = (before + after) / 2; before < middle && middle < after && after > least;
       middle = (before + after) / 2)
    (is_same(middle) ? before : after) = middle;
  return {before, after * (1 + width), false};
}

TimeBreaks::Break TimeBreaks::find_after(double start) const {
  std::vector<double> muted_until(branches_at(start).size());
  while (!fields.empty()) {
    const auto [before, after, unknown] = find_change(start, muted_until);
    if (after >= end_time)
      break;
    const Branches old = branches_at(before);
    const Branches changed = branches_at(after);
    Branches last = changed;
    std::vector<unsigned> n_returns(old.size());
    for (double stride = width * end_time, time = after;
         time < std::min(after + flicker * end_time, end_time);
         time += stride = std::min(1.2 * stride, flicker * end_time / 64)) {
      const Branches branches = branches_at(time);
      for (std::size_t k = 0; k < old.size(); ++k)
        n_returns[k] += branches[k] == old[k] && last[k] != old[k] ? 1 : 0;
      last = branches;
    }
    bool is_real = false;
    for (std::size_t k = 0; k < old.size(); ++k)
      if (n_returns[k] > 1)
        muted_until[k] = after + flicker * end_time;
      else
        is_real = is_real || (changed[k] != old[k] && muted_until[k] <= start);
    if (const bool is_jump = is_real && jumps(before, after);
        is_jump || (is_real && includes_bends))
      return {before, after, is_jump};
    start = after;
  }
  return {end_time, end_time, false};
}

bool TimeBreaks::jumps(double before, double after) const {
  return std::any_of(fields.begin(), fields.end(), [&](const auto &field) {
    if (branches_of(*field, before) == branches_of(*field, after))
      return false;
    const auto value = [&](double time) { return field->expression(at_origin(time).data()); };
    // A ramp changes more over a longer time, and a jump does not.
    const double of_ramp = value(after + 1e3 * (after - before)) - value(after);
    return field->has_position || std::abs(value(after) - value(before)) >
                                      std::abs(of_ramp) + 1e-12 * std::abs(value(after));
  });
}

double TimeBreaks::next_stop(double time) const {
  while (found.back().before <= time && found.back().after < end_time)
    found.push_back(find_after(found.back().after));
  const auto next = std::partition_point(found.begin(), found.end(),
                                         [&](const Break &one) { return one.before <= time; });
  return next == found.end() ? end_time : next->before;
}

std::optional<double> TimeBreaks::jump_after(double time) const {
  next_stop(time);
  const auto last = std::partition_point(found.begin(), found.end(),
                                         [&](const Break &one) { return one.after <= time; });
  if (last == found.end() || last->before > time || !last->is_jump)
    return std::nullopt;
  return last->after;
}

} // namespace faultnet
