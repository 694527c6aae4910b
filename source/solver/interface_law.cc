#include "solver/interface_law.h"

#include <algorithm>
#include <cmath>

namespace faultnet {
namespace {

/// Compliances stay within these multiples of the nodal compliance, where a linear solve can tell
/// them from rigid and from free without losing its digits.
constexpr double stiffest = 1e-7;
constexpr double softest = 1e8;

/// `stiffness` is the force's derivative by log V. Where friction falls with the slip rate, the
/// linear model takes it as constant.
double compliance_along(double rate, double stiffness, double nodal_compliance) {
  const double most = softest * nodal_compliance;
  return stiffness > 0 ? std::min(std::max(rate / stiffness, stiffest * nodal_compliance), most)
                       : most;
}

} // namespace

InterfaceLaw::InterfaceLaw(const std::vector<FaultFriction> &faults, std::size_t n_nodes,
                           unsigned n_components)
    : n_components(n_components), kinds(n_nodes * n_components), targets(kinds.size()),
      compliances(kinds.size()), strengths(n_nodes), curves(faults), workspaces(faults.size()) {}

void InterfaceLaw::fix_curves(double tolerance) {
  known.assign(strengths.size(), {});
  for (Workspace &space : workspaces)
    space.mapping.final_change = std::clamp(tolerance, 1e-5, 1e-3);
}

void InterfaceLaw::project_row(std::size_t row, double nodal_compliance, double trial,
                               Response &response) const {
  const bool is_free =
      kinds[row] == Kind::absent || (kinds[row] == Kind::unilateral && trial > targets[row]);
  const double force = is_free ? 0 : (trial - targets[row]) / (nodal_compliance + compliances[row]);
  response.force[row] = force;
  response.jump[row] = is_free ? trial : targets[row] + compliances[row] * force;
  response.compliance.clear(row);
  response.compliance.diagonal[row] =
      is_free
          ? softest * nodal_compliance
          : std::clamp(compliances[row], stiffest * nodal_compliance, softest * nodal_compliance);
}

double InterfaceLaw::tangential_norm(unsigned node, const Vector &rows) const {
  const std::size_t row = std::size_t{node} * n_components;
  if (n_components < 3 || kinds[row + 1] != Kind::friction)
    return std::abs(rows[row]);
  return kinds[row] == Kind::friction
             ? std::sqrt(rows[row] * rows[row] + rows[row + 1] * rows[row + 1])
             : std::abs(rows[row + 1]);
}

int InterfaceLaw::project_friction(const FrictionCurves::Nodes &nodes,
                                   const Vector &nodal_compliance, const Vector &trial,
                                   Response &response) {
  if (nodes.empty())
    return -1;
  auto &[mapping, local] = workspaces[curves.fault_of(nodes[0])];
  local.set_nodes(nodes);
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    local.trial_rate[i] = tangential_norm(nodes[i], trial);
    local.resistance[i] = nodal_compliance[nodes[i]] * strengths[nodes[i]];
    local.slip_rate[i] = response.slip_rate[nodes[i]];
  }
  if (const int failed = mapping.solve(curves, local, known.empty() ? nullptr : known.data());
      failed >= 0)
    return failed;
  set_friction_responses(local, nodal_compliance, trial, response);
  return -1;
}

void InterfaceLaw::set_friction_responses(const ReturnMapping::Problem &local,
                                          const Vector &nodal_compliance, const Vector &trial,
                                          Response &response) const {
  const std::size_t n = n_components;
  for (std::size_t i = 0; i < local.nodes.size(); ++i) {
    const unsigned node = local.nodes[i];
    if (n == 3) {
      set_response_on_plane(local, i, nodal_compliance[node], trial, response);
      continue;
    }
    const double rate = response.slip_rate[node] = local.slip_rate[i];
    const std::size_t row = node * n;
    const double jump = response.jump[row] =
        std::copysign(std::min(rate, local.trial_rate[i]), trial[row]);
    response.force[row] = (trial[row] - jump) / nodal_compliance[node];
    response.compliance.diagonal[row] =
        compliance_along(rate, strengths[node] * local.slope[i], nodal_compliance[node]);
  }
}

void InterfaceLaw::set_response_on_plane(const ReturnMapping::Problem &local, std::size_t i,
                                         double nodal_compliance, const Vector &trial,
                                         Response &response) const {
  const unsigned node = local.nodes[i];
  const double rate = local.slip_rate[i];
  const double trial_rate = std::max(local.trial_rate[i], rate);
  double along = compliance_along(rate, strengths[node] * local.slope[i], nodal_compliance);
  response.slip_rate[node] = rate;

  const std::size_t first = std::size_t{node} * n_components;
  const double sliding = rate / trial_rate;
  for (std::size_t row = first; row < first + 2; ++row)
    if (kinds[row] == Kind::friction) {
      response.jump[row] = sliding * trial[row];
      response.force[row] = (trial[row] - response.jump[row]) / nodal_compliance;
      response.compliance.clear(row);
      response.compliance.diagonal[row] = along;
    }
  if (kinds[first] != kinds[first + 1] || local.trial_rate[i] < rate)
    return;
  const double across =
      nodal_compliance * std::clamp(rate / (trial_rate - rate), stiffest, softest);
  along = std::clamp(along, 1e-6 * across, 1e6 * across);
  const double cosine = trial[first] / trial_rate;
  const double sine = trial[first + 1] / trial_rate;
  response.compliance.diagonal[first] = along * cosine * cosine + across * sine * sine;
  response.compliance.diagonal[first + 1] = along * sine * sine + across * cosine * cosine;
  response.compliance.coupling[first] = response.compliance.coupling[first + 1] =
      (along - across) * cosine * sine;
}

double InterfaceLaw::power(const FrictionCurves::Nodes &nodes, const Vector &jump,
                           const Vector &direction) {
  double sum = 0;
  ReturnMapping::Problem &local = workspaces[0].local;
  local.nodes.clear();
  for (const unsigned node : nodes) {
    if (has_friction(node))
      local.nodes.push_back(node);
    for (unsigned row = node * n_components; row < (node + 1) * n_components; ++row)
      if (compliances[row] > 0 && (kinds[row] == Kind::spring ||
                                   (kinds[row] == Kind::unilateral && jump[row] < targets[row])))
        sum += (jump[row] - targets[row]) / compliances[row] * direction[row];
  }
  local.set_nodes(local.nodes);
  for (std::size_t i = 0; i < local.nodes.size(); ++i)
    local.slip_rate[i] = std::max(tangential_norm(local.nodes[i], jump), smallest_slip_rate);
  Vector &coefficients = local.trial_rate;
  curves.evaluate(local.nodes, local.slip_rate.data(), coefficients.data(), local.slope.data());
  for (std::size_t i = 0; i < local.nodes.size(); ++i)
    for (unsigned node = local.nodes[i], row = node * n_components; row < (node + 1) * n_components;
         ++row)
      if (kinds[row] == Kind::friction)
        sum += strengths[node] * coefficients[i] * jump[row] / local.slip_rate[i] * direction[row];
  return sum;
}

} // namespace faultnet
