#include "waves/batched_cells.h"

#include "base/format.h"
#include "base/point_arithmetic.h"
#include "base/scramble.h"
#include "waves/cell_growth.h"
#include "waves/unit_cell.h"

#include <faultnet/base/error.h>

#include <deal.II/fe/fe_tools.h>
#include <deal.II/fe/fe_values.h>

#include <map>
#include <unordered_map>

namespace faultnet {
namespace {

/// Of the cells that have no filter for it: the viscous time where they grow, per time that the
/// fastest wave takes between nodes.
constexpr double viscosity_of_growth = 0.3;

/// Of a cell's Jacobian and material: what counts as the same, or as zero.
constexpr double round_off = 1e-11;

/// Gives out the local numbers. A derived node has a negative one until all ghosts are known.
class LocalNodes {
public:
  LocalNodes(const Layout &layout, BatchedCells &cells) : layout(layout), cells(cells) {
    cells.masses.resize(layout.n_owned());
  }

  template <int dim>
  int of(const Discretization<dim> &space, typename Discretization<dim>::Dof dof) {
    row.clear();
    space.expand(dof, row);
    if (row.columns.size() == 1)
      return of_node(row.columns[0]);
    const auto [known, is_new] = derived.emplace(dof, cells.derived.size());
    if (is_new) {
      for (std::size_t k = 0; k < row.columns.size(); ++k)
        cells.derived.add(of_node(row.columns[k]), row.values[k]);
      cells.derived.end_row();
      derived_masses.push_back(0);
    }
    return -1 - known->second;
  }

  void add_mass(int node, double mass) {
    (node < 0 ? derived_masses[-1 - node] : cells.masses[node]) += mass;
  }

  /// Each discretization numbers its degrees of freedom from zero.
  void start_discretization() { derived.clear(); }

  /// Turns the batches' nodes into unknowns.
  void finish() {
    const int first_derived = static_cast<int>(cells.masses.size());
    cells.masses.insert(cells.masses.end(), derived_masses.begin(), derived_masses.end());
    for (BatchedCells::Group &group : cells.groups)
      for (CellBatch &batch : group.batches)
        for (int &node : batch.dofs)
          node = static_cast<int>(group.cell.n_components) *
                 (node < 0 ? first_derived - 1 - node : node);
  }

private:
  int of_node(int global) {
    if (layout.owns(global))
      return global - layout.first();
    const auto [known, is_new] = ghosts.emplace(global, cells.masses.size());
    if (is_new) {
      cells.ghosts.push_back(global);
      cells.masses.push_back(0);
    }
    return known->second;
  }

  const Layout &layout;
  BatchedCells &cells;
  std::unordered_map<int, int> ghosts;
  std::unordered_map<std::size_t, int> derived;
  Vector derived_masses;
  Rows row;
};

/// Reads the cells of one discretization, and deals them to batches by their kind.
template <int dim>
class Batching {
public:
  using Cell = typename Discretization<dim>::Cell;

  Batching(const Bodies &bodies, const Discretization<dim> &space, const AbsorbingLayers &layers,
           const ShortWaveDamping &damping, double level_at_faults, LocalNodes &nodes,
           BatchedCells &cells)
      : bodies(bodies), space(space), layers(layers), damping(damping), nodes(nodes), cells(cells),
        unit(space.mesh.forest ? unit_hypercube(space.scalar_fe, bodies.n_components)
                               : unit_simplex(space.scalar_fe, bodies.n_components)),
        fe_values(space.mapping, space.scalar_fe, wave_quadrature(space.scalar_fe),
                  dealii::update_inverse_jacobians | dealii::update_quadrature_points |
                      dealii::update_JxW_values),
        along_faults(space, bodies.boundaries.ids_of(damping.fault_sides)),
        growth(bodies, space, level_at_faults), points(unit.n_points()) {
    if (unit.is_hypercube)
      shapes = dealii::FETools::lexicographic_to_hierarchic_numbering<dim>(unit.degree);
    else
      mass_shares = mass_shares_of_simplex(space.scalar_fe);
  }

  /// Each kind keeps deal.II's order of the cells, in which neighbours have nearby nodes.
  BatchedCells::Group make_group() {
    nodes.start_discretization();
    for (const Cell &cell : space.owned_cells())
      add(cell);
    BatchedCells::Group group{unit, {}};
    for (auto &[kind, batches] : by_kind)
      std::move(batches.begin(), batches.end(), std::back_inserter(group.batches));
    return group;
  }

private:
  struct AtPoint {
    /// Its number in deal.II's cell, whose axes may come in another order.
    unsigned number;
    dealii::Tensor<2, dim> inverse;
    double volume;
    Properties rock;
  };

  void add(const Cell &cell) {
    read(cell);
    const bool is_in_layer = std::any_of(points.begin(), points.end(), [&](const AtPoint &at) {
      return layers.boundary_at(position_of(at)).has_value();
    });
    // A layer can stretch a viscosity, but not the filter.
    const bool filters_growth = !unit.short_waves.empty() && !is_in_layer;
    const double own_growth = growth.at(cell);
    const double viscous_time = viscous_time_of(cell, filters_growth ? 0 : own_growth);
    CellBatch &batch = batch_with_room(shape(), viscous_time > 0, is_in_layer);
    const std::size_t lane = batch.keys.size();
    batch.keys.push_back(scramble(cell->material_id() + 1, centre(corners_of(cell))));
    batch.viscous_time.lanes[lane] = viscous_time;
    batch.growth.lanes[lane] = filters_growth ? own_growth : 0;
    batch.grows = batch.grows || batch.growth.lanes[lane] > 0;
    write_coefficients(batch, lane);
    write_nodes(cell, batch, lane);

    for (unsigned d = 0; d < dim; ++d) {
      const double per_spacing = unit.degree * points[points.size() / 2].inverse[d].norm();
      batch.filter[d].lanes[lane] = damping.strength * mass * s_wave_speed *
                                    (unit.is_hypercube ? per_spacing : unit.degree / size());
    }
    for (const AtPoint &at : points)
      if (const double time = 1 / (at.inverse.norm() * at.rock.s_wave_speed());
          time < cells.quickest.time)
        cells.quickest = {time, centre(corners_of(cell))};
  }

  void read(const Cell &cell) {
    fe_values.reinit(typename dealii::Triangulation<dim>::cell_iterator(cell));
    const std::array<unsigned, dim> axes = nearest_axes();
    const dealii::Point<dim> middle = cell->center();
    volume = mass = s_wave_speed = 0;
    for (unsigned q = 0; q < points.size(); ++q) {
      AtPoint &at = points[q];
      at.number = unit.is_hypercube ? 0 : q;
      for (unsigned d = 0, rest = q; d < dim && unit.is_hypercube; ++d, rest /= unit.degree + 1)
        at.number += rest % (unit.degree + 1) * dealii::Utilities::pow(unit.degree + 1, axes[d]);
      for (unsigned d = 0; d < dim; ++d)
        at.inverse[d] = fe_values.inverse_jacobian(at.number)[axes[d]];
      at.volume = fe_values.JxW(at.number);
      if (!(at.volume > 0))
        throw InputError("The cell at " + format(from_deal_ii(middle), dim) +
                         " is flat or turned inside out at " + format(position_of(at), dim) +
                         ", so explicit steps cannot be taken. Mesh it again.");
      at.rock = material_inside(bodies.list[cell->material_id()].material,
                                fe_values.quadrature_point(at.number), middle);
      volume += at.volume;
      mass += at.volume * at.rock.density;
      s_wave_speed += at.volume * at.rock.s_wave_speed();
    }
    s_wave_speed /= volume;
  }

  /// The axis of a hypercube that points most nearly along each one of space. In that order a box
  /// has a diagonal Jacobian, however the mesher has turned it.
  std::array<unsigned, dim> nearest_axes() const {
    std::array<unsigned, dim> axes;
    std::iota(axes.begin(), axes.end(), 0);
    std::array<unsigned, dim> order = axes;
    const auto &inverse = fe_values.inverse_jacobian(0);
    while (unit.is_hypercube && std::next_permutation(order.begin(), order.end())) {
      bool is_diagonal = true;
      for (unsigned d = 0; d < dim; ++d)
        is_diagonal =
            is_diagonal && std::abs(inverse[order[d]][d]) > 0.99 * inverse[order[d]].norm();
      axes = is_diagonal ? order : axes;
    }
    return axes;
  }

  Point position_of(const AtPoint &at) const {
    return from_deal_ii(fe_values.quadrature_point(at.number));
  }

  double size() const { return std::pow(volume, 1. / dim); }

  CellBatch::Shape shape() const {
    const AtPoint &first = points[0];
    const double allowed = round_off * first.inverse.norm();
    for (const AtPoint &at : points)
      if ((at.inverse - first.inverse).norm_square() > allowed * allowed ||
          at.rock.lambda != first.rock.lambda || at.rock.shear_modulus != first.rock.shear_modulus)
        return CellBatch::Shape::general;
    for (unsigned d = 0; d < dim; ++d)
      for (unsigned e = 0; e < dim; ++e)
        if (d != e && std::abs(first.inverse[d][e]) > allowed)
          return CellBatch::Shape::affine;
    return unit.is_hypercube ? CellBatch::Shape::aligned : CellBatch::Shape::affine;
  }

  double viscous_time_of(const Cell &cell, double unfiltered_growth) const {
    double integral = 0;
    for (const AtPoint &at : points)
      integral += at.volume * at.rock.viscous_time;
    // Degree 1 has no polynomial to spare for a filter.
    const double of_fault =
        unit.degree == 1 && along_faults.has(cell) ? ViscousLayer<dim>::viscosity : 0;
    const double fastest = unit.n_components == 1 ? s_wave_speed : points[0].rock.p_wave_speed();
    return integral / volume +
           damping.strength * size() / unit.degree *
               (of_fault / s_wave_speed + viscosity_of_growth * unfiltered_growth / fastest);
  }

  CellBatch &batch_with_room(CellBatch::Shape shape, bool is_viscous, bool is_in_layer) {
    std::vector<CellBatch> &batches = by_kind[{is_in_layer, is_viscous, shape}];
    if (!batches.empty() && batches.back().keys.size() < batch_size)
      return batches.back();
    CellBatch &batch = batches.emplace_back(CellBatch{shape, is_viscous});
    batch.keys.reserve(batch_size);
    batch.dofs.resize(std::size_t{unit.n_shapes} * batch_size);
    batch.coefficients.resize(CellBatch::n_coefficients(dim) *
                              (shape == CellBatch::Shape::general ? points.size() : 1));
    const std::size_t n_in_layer = is_in_layer ? points.size() : 0;
    batch.absorption.resize(n_in_layer * dim * (dim + 1) / 2);
    batch.memory.resize((is_viscous || is_in_layer ? unit.n_components * unit.n_shapes : 0) +
                        n_in_layer * CellBatch::n_layer_memories(dim, unit.n_components));
    return batch;
  }

  void write_coefficients(CellBatch &batch, std::size_t lane) const {
    auto pack = batch.coefficients.begin();
    for (unsigned q = 0; pack != batch.coefficients.end(); ++q) {
      const AtPoint &at = points[q];
      for (unsigned k = 0; k < dim * dim; ++k)
        (pack++)->lanes[lane] = at.inverse[k / dim][k % dim];
      for (const double modulus : {at.rock.lambda, at.rock.shear_modulus})
        (pack++)->lanes[lane] = modulus * at.volume / unit.weights[q];
    }
    for (unsigned q = 0; q < points.size() && batch.is_in_layer(); ++q) {
      const SymmetricTensor absorption = layers.at(position_of(points[q]));
      for (unsigned d = 0; d < dim; ++d)
        for (unsigned e = d; e < dim; ++e)
          batch.absorption[q * dim * (dim + 1) / 2 + symmetric_index(dim, d, e)].lanes[lane] =
              absorption[symmetric_index(3, d, e)];
    }
  }

  /// The spare lanes get this cell's nodes too, which no other thread then has.
  void write_nodes(const Cell &cell, CellBatch &batch, std::size_t lane) {
    space.get_first_dofs(cell, dofs);
    for (unsigned i = 0; i < unit.n_shapes; ++i) {
      const int node = nodes.of(space, dofs[unit.is_hypercube ? shapes[points[i].number] : i]);
      std::fill_n(&batch.dofs[i * batch_size + lane], batch_size - lane, node);
      nodes.add_mass(node, unit.is_hypercube ? points[i].volume * points[i].rock.density
                                             : mass * mass_shares[i]);
    }
  }

  const Bodies &bodies;
  const Discretization<dim> &space;
  const AbsorbingLayers &layers;
  const ShortWaveDamping &damping;
  LocalNodes &nodes;
  BatchedCells &cells;
  UnitCell unit;
  dealii::FEValues<dim> fe_values;
  ViscousLayer<dim> along_faults;
  CellGrowth<dim> growth;
  /// deal.II's shape function at each point of a hypercube.
  std::vector<unsigned> shapes;
  Vector mass_shares;
  std::map<std::tuple<bool, bool, CellBatch::Shape>, std::vector<CellBatch>> by_kind;

  /// Of the present cell.
  std::vector<AtPoint> points;
  std::vector<typename Discretization<dim>::Dof> dofs;
  double volume = 0, mass = 0, s_wave_speed = 0;
};

} // namespace

BatchedCells::BatchedCells(const Bodies &bodies, const AbsorbingLayers &layers,
                           const ShortWaveDamping &damping) {
  LocalNodes nodes(bodies.nodes, *this);
  // If they are not, no cell counts as larger than those.
  const double level_at_faults = damping.are_waves_leaving
                                     ? mean_level_at(bodies, damping.fault_sides)
                                     : std::numeric_limits<double>::max();
  bodies.ranks().agree_on_errors([&] {
    bodies.for_each_discretization([&](const auto &space) {
      groups.push_back(
          Batching(bodies, space, layers, damping, level_at_faults, nodes, *this).make_group());
    });
  });
  nodes.finish();
  for (const Quickest &other : bodies.ranks().gather(std::vector{quickest}))
    quickest = other.time < quickest.time ? other : quickest;
}

} // namespace faultnet
