#include "solver/mortar_basis.h"

#include <algorithm>

namespace faultnet {

MortarBasis::MortarBasis(const SolverContext &context,
                         std::shared_ptr<const ContactMap> contact_map)
    : context(context), network(context.network), map(std::move(contact_map)),
      n(network.n_components) {
  for (unsigned node = 0; node < network.n_nodes; ++node)
    if (is_replaced(node))
      nodes.push_back({node, network.first_dof(node)});
}

bool MortarBasis::is_replaced(unsigned node) const {
  const char *is_dirichlet = &context.is_dirichlet_row[std::size_t{node} * n];
  return map->areas[node] > 0 && std::count(is_dirichlet, is_dirichlet + n, 0) > 0;
}

bool MortarBasis::are_close(const ContactMap &a, const ContactMap &b, double limit) {
  const std::size_t area = std::size_t{a.network->n_components} * a.network->n_components;
  bool are_close = true;
  std::vector<std::pair<int, double>> changes;
  for (std::size_t node = 0; node < a.areas.size() && are_close; ++node) {
    changes.clear();
    for (const auto &[map, sign] : {std::pair(&a, 1.), std::pair(&b, -1.)})
      for (int k = map->weights.starts[node]; k < map->weights.starts[node + 1]; ++k) {
        const int column = map->weights.columns[k];
        const auto known = std::find_if(changes.begin(), changes.end(),
                                        [&](const auto &change) { return change.first == column; });
        (known != changes.end() ? *known : changes.emplace_back(column, 0)).second +=
            sign * map->weights.values[k];
      }
    double sum = 0;
    for (const auto &change : changes)
      sum += std::abs(change.second);
    for (std::size_t i = node * area; i < (node + 1) * area; ++i)
      sum += std::abs(a.axes[i] - b.axes[i]);
    are_close = sum < limit;
  }
  return !a.network->ranks().any(!are_close);
}

Matrix MortarBasis::surface_matrix(const std::function<void(unsigned, unsigned, Rows &)> &write,
                                   bool adds_identity) const {
  std::vector<int> row_of(context.bodies.dofs.n_owned(), -1);
  for (const auto &[node, dof] : nodes)
    for (unsigned k = 0; k < n; ++k)
      row_of[dof + k] = static_cast<int>(node * n + k);
  return {context.bodies.dofs, context.bodies.dofs, [&](int dof, Rows &row) {
            if (adds_identity)
              row.add(context.bodies.dofs.first() + dof, 1);
            if (row_of[dof] >= 0)
              write(row_of[dof] / n, row_of[dof] % n, row);
          }};
}

template <typename Visitor>
void MortarBasis::for_each_change(unsigned node, unsigned c, const Visitor &add) const {
  add(node, c, -1.);
  const double scale = 1 / map->own_factor(node);
  // The projection onto the directions that are not prescribed, exact if none is.
  Point projection{};
  projection[c] = 1;
  for (unsigned k = 0; k < n; ++k) {
    const double *axis = map->axis(node * n + k);
    // A Dirichlet row's unknown stays the node's own motion along its axis.
    const bool is_dirichlet = context.is_dirichlet_row[node * n + k] != 0;
    add(node, k, is_dirichlet ? axis[c] : -scale * axis[c]);
    for (unsigned d = 0; d < n && is_dirichlet; ++d)
      projection[d] -= axis[c] * axis[d];
  }
  for (unsigned d = 0; d < n; ++d)
    if (projection[d] != 0)
      map->for_each_facing(node, [&](unsigned other, double weight) {
        if (other != node)
          add(other, d, scale * weight * projection[d]);
      });
}

Matrix MortarBasis::to_nodal() const {
  const auto write_change = [&](unsigned node, unsigned c, Rows &row) {
    for_each_change(node, c, [&](unsigned other, unsigned d, double factor) {
      row.add(global_dof(other, d), factor);
    });
  };
  return surface_matrix(write_change, true);
}

Vector MortarBasis::to_nodal(const Vector &x) const {
  const Vector trace = network.trace_of(x);
  Vector nodal(x.begin(), x.begin() + context.bodies.dofs.n_owned());
  for (const Node &replaced : nodes)
    for (unsigned c = 0; c < n; ++c)
      for_each_change(replaced.node, c, [&](unsigned other, unsigned d, double factor) {
        nodal[replaced.dof + c] += factor * trace[other * n + d];
      });
  return nodal;
}

void MortarBasis::transpose_in_place(Vector &nodal_forces) const {
  Vector trace(network.points.size() * n);
  for (const Node &replaced : nodes)
    for (unsigned c = 0; c < n; ++c)
      for_each_change(replaced.node, c, [&](unsigned other, unsigned d, double factor) {
        trace[other * n + d] += factor * nodal_forces[replaced.dof + c];
      });
  network.compress(trace, n);
  network.add_to_bulk(1, trace, nodal_forces);
}

Matrix MortarBasis::jump() const {
  return surface_matrix([&](unsigned node, unsigned k, Rows &row) {
    if (context.is_dirichlet_row[node * n + k] == 0)
      map->append_row(node * n + k, row);
  });
}

Matrix MortarBasis::place(const NodeBlocks &blocks) const {
  return surface_matrix([&](unsigned node, unsigned k, Rows &row) {
    if (blocks.diagonal[node * n + k] != 0)
      row.add(global_dof(node, k), blocks.diagonal[node * n + k]);
    if (blocks.off_diagonal(node * n + k) != 0)
      row.add(global_dof(node, 1 - k), blocks.coupling[node * n + k]);
  });
}

Vector MortarBasis::jump_mask() const {
  Vector mask(context.bodies.dofs.n_owned());
  for (const Node &replaced : nodes)
    std::fill_n(&mask[replaced.dof], n, 1);
  return mask;
}

Vector MortarBasis::free_mask() const {
  const std::vector<char> &is_dirichlet = context.is_dirichlet;
  Vector mask(is_dirichlet.size());
  for (std::size_t dof = 0; dof < is_dirichlet.size(); ++dof)
    mask[dof] = is_dirichlet[dof] == 0 ? 1 : 0;
  for (const auto &[node, dof] : nodes)
    for (unsigned k = 0; k < n; ++k)
      mask[dof + k] = context.is_dirichlet_row[node * n + k] == 0 ? 1 : 0;
  return mask;
}

} // namespace faultnet
