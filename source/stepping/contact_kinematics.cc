#include "stepping/contact_kinematics.h"

#include "base/point_arithmetic.h"
#include "base/threads.h"
#include "mortar/edge_of_contact.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace faultnet {
namespace {

/// The slip, in node spacings, over which a gap is closed. It is well within the one cell that an
/// edge of contact takes to reach the next node.
constexpr double closing_slip = 0.25;

/// Extrapolating over one cell magnifies less than this, unless the other side is much finer.
constexpr double trusted_magnification = 10;

} // namespace

ContactKinematics::ContactKinematics(const Faults &faults, Mortar &mortar, bool looks_ahead)
    : predicted_slip(faults.network.n_rows()), gaps(faults.network.n_nodes),
      network(faults.network), frames(faults.frames), rock(faults.rock),
      conditions(faults.conditions), mortar(mortar), moves(conditions.moves),
      resting_map(mortar.undeformed), n(network.n_components), looks_ahead(looks_ahead),
      projection(std::size_t{network.n_owned} * n), rows(predicted_slip) {}

ContactKinematics::ContactKinematics(const Faults &faults, Mortar &mortar,
                                     std::shared_ptr<const ContactMap> map)
    : ContactKinematics(faults, mortar, false) {
  std::fill(moves.begin(), moves.end(), 0);
  resting_map = std::move(map);
}

void ContactKinematics::predict(const State &old, const Stage &stage, TraceMotion motion,
                                State &next, Vector *predicted_jump) {
  start = std::move(motion.start);
  has_prediction = predicted_jump != nullptr;
  lead.resize(start.size());
  std::shared_ptr<ContactMap> moved;
  if (std::count(moves.begin(), moves.end(), 1) > 0) {
    find_lead(old, stage);
    Vector displacement(start.size());
    std::transform(start.begin(), start.end(), lead.begin(), displacement.begin(), std::plus<>());
    moved = std::make_shared<ContactMap>(
        mortar.map(std::move(displacement), old.map.get(), tolerated_shift));
  } else {
    std::transform(start.begin(), start.end(), lead.begin(), std::negate<>());
  }
  next.map = moved ? moved : resting_map;

  // Only now are all the ghosts known that the map needs.
  if (has_prediction) {
    history = std::move(motion.displacement);
    for (std::size_t i = 0; i < start.size(); ++i)
      history[i] = history[i] - start[i] - stage.displacement.new_velocity * motion.velocity[i];
    network.update_ghosts(motion.velocity, n);
    network.update_ghosts(history, n);
    predicted_jump->resize(rows.size());
  }
  if (moved || conditions.any_opens())
    network.update_ghosts(lead, n);
  run_in_parallel(network.faults.size(), [&](std::size_t f) {
    const Fault &fault = network.faults[f];
    find_gaps(f, *next.map);
    if (moves[f] != 0)
      tilt_frames(f, old, stage.duration, *moved);
    if (has_prediction) {
      fault.lower.entries(n).clear(*predicted_jump);
      next.map->add_jump(fault, motion.velocity, *predicted_jump);
    }
    find_projection(f, old, stage, *next.map);
  });
}

// The map belongs where the integrator centres the forces. Under long steps of the trapezoidal
// rule, velocities and displacements alternate, and a map that followed them would let the sliding
// pump them up. Half of the step before last leads to the middle of this one without any of that.
void ContactKinematics::find_lead(const State &old, const Stage &stage) {
  if (!looks_ahead || old.earlier_trace_velocity.empty())
    return std::fill(lead.begin(), lead.end(), 0.);
  const double weight = std::min(old_force_weight(stage), 1.);
  const double time = stage.duration / (1 + weight);
  for (std::size_t i = 0; i < lead.size(); ++i)
    lead[i] =
        time * ((1 - weight) * old.trace_velocity[i] + weight * old.earlier_trace_velocity[i]);
}

void ContactKinematics::find_gaps(std::size_t fault, const ContactMap &map) {
  if (moves[fault] == 0 && !conditions.options[fault].opens)
    return;
  const Fault &sides = network.faults[fault];
  sides.lower.entries(n).clear(rows);
  map.add_jump(sides, lead, rows);
  for (auto [node, end] = sides.lower.entries(); node < end; ++node)
    gaps[node] = map.gaps[node] - rows[network.normal_row(node)];
}

// A node comes into contact with a gap, and a curved fault opens one as it slides. To pull it shut
// would take work that nothing pays for. So the node's frame is tilted into a ramp, and slip closes
// the gap.
void ContactKinematics::tilt_frames(std::size_t fault, const State &old, double duration,
                                    ContactMap &map) const {
  for (auto [node, end] = network.faults[fault].lower.entries(); node < end; ++node) {
    const std::size_t first = node * n;
    const std::size_t normal_row = first + network.n_tangents;
    if (map.areas[node] == 0 || conditions.is_locked(node) || frames.is_dirichlet[normal_row] != 0)
      continue;
    Point rate{};
    Point slip{};
    for (unsigned k = 0; k < network.n_tangents; ++k) {
      rate[k] = frames.is_dirichlet[first + k] == 0 ? old.jump.velocity[first + k] : 0;
      slip[k] = old.jump.displacement[first + k];
    }
    const double excess = gaps[node] - edge_compliance(map, rock, node) * old.force[normal_row];
    // The ramp rises with the node's first slip, so that a fault at rest stays as it settled.
    const double length = closing_slip * network.spacings[node];
    const double unseen = std::numeric_limits<double>::epsilon() * length * length;
    if (dot(slip, slip) * excess * excess < unseen * unseen ||
        (conditions.options[fault].opens && excess > 0))
      continue;
    const double speed = norm(rate);
    if (speed == 0)
      continue;
    const double slope =
        std::min(norm(slip) / length, 1.) * excess / std::max(length, speed * duration);
    const double cosine = 1 / std::sqrt(1 + slope * slope);
    rate = 1 / speed * rate;
    for (unsigned c = 0; c < n; ++c) {
      double &normal = map.axes[normal_row * n + c];
      double along = 0;
      for (unsigned k = 0; k < network.n_tangents; ++k)
        along += rate[k] * map.axes[(first + k) * n + c];
      for (unsigned k = 0; k < network.n_tangents; ++k)
        map.axes[(first + k) * n + c] += rate[k] * (cosine * (along - slope * normal) - along);
      normal = cosine * (normal + slope * along);
    }
  }
}

void ContactKinematics::find_projection(std::size_t fault, const State &old, const Stage &stage,
                                        const ContactMap &map) {
  const Fault &sides = network.faults[fault];
  const Span span = sides.lower.entries(n);
  Combination increment = stage.displacement;
  increment.displacement -= 1;
  increment.new_velocity = 0;
  old.jump.combine(increment, old.jump.velocity, span, predicted_slip);
  span.clear(rows);
  if (has_prediction)
    map.add_jump(sides, history, rows);

  span.clear(projection);
  for (auto [node, end] = sides.lower.entries(); node < end; ++node) {
    const double motion_per_jump = 1 / map.own_factor(node);
    for (std::size_t k = 0, row = node * n; k < n; ++k, ++row) {
      const bool has_law = map.areas[node] > 0 && frames.is_passive[row] == 0;
      if (!has_law || old.map->areas[node] == 0) {
        // Such a row has no history of its own, and takes the bodies'.
        predicted_slip[row] = rows[row];
      } else if (!map.is_supported(node)) {
        // A jump that is extrapolated from a thin strip must not throw its node about.
        const double trust = std::min(trusted_magnification / magnification(map, node), 1.);
        predicted_slip[row] = rows[row] + trust * (predicted_slip[row] - rows[row]);
      }
      if (has_law && !old.excess_slip.empty())
        rows[row] += old.excess_slip[row];
      if (has_law && map.is_supported(node)) {
        // No history takes an open row through the other side. And a rigid row does not move,
        // whatever it did at the edge of contact.
        if (k == network.n_tangents && conditions.options[fault].opens)
          predicted_slip[row] = std::max(predicted_slip[row], -std::max(gaps[node], 0.));
        else if (k == network.n_tangents || conditions.is_locked(node))
          predicted_slip[row] = 0;
      }
      for (unsigned c = 0; c < n; ++c)
        projection[node * n + c] +=
            motion_per_jump * (rows[row] - predicted_slip[row]) * map.axis(row)[c];
    }
  }
}

void ContactKinematics::project(Vector &displacement) const {
  network.add_to_bulk(1, projection, displacement);
}

void ContactKinematics::complete(const State &old, const Stage &stage, const Vector &velocity,
                                 const Vector &solved_jump, State &next,
                                 const std::function<void(std::size_t)> &then) const {
  const double factor = stage.displacement.new_velocity;
  next.jump.resize(rows.size(), stage.memory.size());
  next.excess_slip.assign(rows.size(), 0);
  next.earlier_trace_velocity = old.trace_velocity;
  next.trace_velocity.resize(has_prediction ? start.size() : 0);
  run_in_parallel(network.faults.size(), [&](std::size_t f) {
    const Fault &fault = network.faults[f];
    for (const FaultSide *side : {&fault.lower, &fault.upper})
      for (auto [i, end] = side->entries(n); i < end && has_prediction; ++i)
        next.trace_velocity[i] =
            (history[i] + projection[i] + factor * velocity[i]) / stage.duration;

    // The solver knows the jump only on rows with a law.
    Vector &jump = next.jump.velocity;
    const Span span = fault.lower.entries(n);
    span.clear(jump);
    next.map->add_jump(fault, velocity, jump);
    for (auto [node, end] = fault.lower.entries(); node < end; ++node) {
      bool has_friction = false;
      double square = 0;
      for (std::size_t k = 0, row = node * n; k < n; ++k, ++row) {
        if (next.map->areas[node] > 0 && frames.is_passive[row] == 0) {
          if (next.map->is_supported(node))
            next.excess_slip[row] = factor * (jump[row] - solved_jump[row]);
          jump[row] = solved_jump[row];
          has_friction = has_friction || (k < network.n_tangents && conditions.is_frictional(node));
        }
        square += k < network.n_tangents ? jump[row] * jump[row] : 0;
      }
      if (!has_friction)
        next.slip_rate[node] = std::sqrt(square);
    }
    next.jump.follow(old.jump, stage, span);
    for (std::size_t row = span.first; row < span.end; ++row)
      next.jump.displacement[row] =
          old.jump.displacement[row] + (predicted_slip[row] + factor * jump[row]);
    then(f);
  });
}

} // namespace faultnet
