#include "solver/mortar_basis.h"

#include <algorithm>

namespace faultnet {

MortarBasis::MortarBasis(const Model &model, std::shared_ptr<const ContactMap> contact_map)
    : model(model), map(std::move(contact_map)), n(model.traces.n_components) {
  const Layout &layout = model.bodies.nodes;
  for (unsigned node = 0; node < model.faults.n_nodes; ++node) {
    const char *held = &model.mortar.is_held[std::size_t{node} * n];
    if (layout.owns(model.traces.bulk_nodes[node]) && map->areas[node] > 0 &&
        std::count(held, held + n, 0) > 0)
      nodes.push_back({node, global_dof(node, 0) - model.bodies.dofs.first()});
  }
}

Matrix
MortarBasis::surface_matrix(const std::function<void(unsigned, unsigned, Rows &)> &write) const {
  std::vector<int> row_of(model.bodies.dofs.n_owned(), -1);
  for (const auto &[node, dof] : nodes)
    for (unsigned k = 0; k < n; ++k)
      row_of[dof + k] = static_cast<int>(node * n + k);
  return {model.bodies.dofs, model.bodies.dofs, [&](int dof, Rows &row) {
            if (row_of[dof] >= 0)
              write(row_of[dof] / n, row_of[dof] % n, row);
          }};
}

Matrix MortarBasis::change() const {
  return surface_matrix([&](unsigned node, unsigned c, Rows &row) {
    row.add(global_dof(node, c), -1);
    // The projection onto the directions that are not held, exact if none is.
    Point projection{};
    projection[c] = 1;
    for (unsigned k = 0; k < n; ++k) {
      const double *axis = map->axis(node * n + k);
      // A held row's unknown stays the node's own motion along its axis.
      const bool is_held = model.mortar.is_held[node * n + k] != 0;
      row.add(global_dof(node, k), is_held ? axis[c] : -axis[c]);
      for (unsigned d = 0; d < n && is_held; ++d)
        projection[d] -= axis[c] * axis[d];
    }
    for (int i = map->weights.starts[node]; i < map->weights.starts[node + 1]; ++i)
      for (unsigned d = 0; d < n; ++d)
        if (projection[d] != 0)
          row.add(global_dof(map->weights.columns[i], d), map->weights.values[i] * projection[d]);
  });
}

Matrix MortarBasis::jump() const {
  return surface_matrix([&](unsigned node, unsigned k, Rows &row) {
    const double *axis = map->axis(node * n + k);
    for (unsigned c = 0; c < n && model.mortar.is_held[node * n + k] == 0; ++c) {
      row.add(global_dof(node, c), -axis[c]);
      for (int i = map->weights.starts[node]; i < map->weights.starts[node + 1]; ++i)
        row.add(global_dof(map->weights.columns[i], c), map->weights.values[i] * axis[c]);
    }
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
  Vector mask(model.bodies.dofs.n_owned());
  for (const Node &replaced : nodes)
    std::fill_n(&mask[replaced.dof], n, 1);
  return mask;
}

Vector MortarBasis::free_mask(const std::vector<char> &held) const {
  Vector mask(held.size());
  for (std::size_t dof = 0; dof < held.size(); ++dof)
    mask[dof] = held[dof] == 0 ? 1 : 0;
  for (const auto &[node, dof] : nodes)
    for (unsigned k = 0; k < n; ++k)
      mask[dof + k] = model.mortar.is_held[node * n + k] == 0 ? 1 : 0;
  return mask;
}

Matrix constrained(const Matrix &matrix, Vector mask) {
  const double *by_column = matrix.with_ghosts(mask.data());
  const LocalRows &rows = matrix.rows();
  return {matrix.range(), matrix.domain(), [&](int i, Rows &row) {
            if (mask[i] == 0)
              return row.add(matrix.range().first() + i, 1);
            for (int k = rows.starts[i]; k < rows.starts[i + 1]; ++k)
              if (by_column[rows.columns[k]] != 0)
                row.add(matrix.global_column(rows.columns[k]), rows.values[k]);
          }};
}

Rows rows_of(const Matrix &matrix) {
  Rows rows;
  for (int i = 0; i < matrix.range().n_owned(); ++i) {
    matrix.append_row(i, 1, rows);
    rows.end_row();
  }
  return rows;
}

} // namespace faultnet
