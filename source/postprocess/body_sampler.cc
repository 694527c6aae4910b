#include "postprocess/body_sampler.h"

#include "base/point_arithmetic.h"
#include "bulk/discretization.h"
#include "mesh/points.h"

#include <deal.II/fe/fe_tools.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/numerics/data_out.h>
#include <deal.II/numerics/data_postprocessor.h>

#include <tuple>

namespace faultnet {
namespace {

using Solution = dealii::LinearAlgebra::distributed::Vector<double>;

/// In antiplane shear, the only component is the one along z.
unsigned axis_of(unsigned component, std::size_t n_components) {
  return n_components == 1 ? 2 : component;
}

/// In the order xx, yy, zz, xy, yz, xz, from the gradient of each component of the displacement.
template <int dim>
std::array<double, 6> stress_of(const std::vector<dealii::Tensor<1, dim>> &gradients,
                                const Properties &material) {
  std::array<Point, 3> gradient{};
  for (unsigned c = 0; c < gradients.size(); ++c)
    gradient[axis_of(c, gradients.size())] = from_deal_ii(gradients[c]);
  const double pressure = material.lambda * (gradient[0][0] + gradient[1][1] + gradient[2][2]);
  const auto shear = [&](unsigned c, unsigned d) {
    return material.shear_modulus * (gradient[c][d] + gradient[d][c]);
  };
  return {pressure + shear(0, 0),
          pressure + shear(1, 1),
          pressure + shear(2, 2),
          shear(0, 1),
          shear(1, 2),
          shear(0, 2)};
}

/// The linear cells between an element's support points, as lists of its shape functions.
template <int dim>
std::vector<VertexList> linear_cells(const dealii::FiniteElement<dim> &fe) {
  if (fe.reference_cell().is_simplex()) {
    if (fe.degree == 1)
      return {dim == 2 ? VertexList{0, 1, 2} : VertexList{0, 1, 2, 3}};
    if (dim == 2)
      return {{0, 3, 5}, {3, 1, 4}, {5, 4, 2}, {3, 4, 5}};
    return {{0, 4, 6, 7}, {4, 1, 5, 8}, {6, 5, 2, 9}, {7, 8, 9, 3},
            {4, 5, 6, 8}, {4, 7, 8, 6}, {6, 9, 7, 8}, {5, 8, 9, 6}};
  }
  const unsigned p = fe.degree;
  const std::vector<unsigned> shapes =
      dealii::FETools::lexicographic_to_hierarchic_numbering<dim>(p);
  std::vector<VertexList> cells(dealii::Utilities::pow(p, dim));
  for (unsigned c = 0; c < cells.size(); ++c)
    for (unsigned v = 0; v < 1U << dim; ++v)
      cells[c].push_back(shapes[c % p + v % 2 +
                                (p + 1) * (c / p % p + v / 2 % 2 + (p + 1) * (c / p / p + v / 4))]);
  return cells;
}

template <int dim>
void add_fields(const Bodies &bodies, const Discretization<dim> &space,
                const Solution &displacement, const Solution &velocity,
                std::vector<BodyFields> &all) {
  const std::vector<VertexList> parts = linear_cells(space.scalar_fe);
  std::vector<dealii::Point<dim>> centres(parts.size());
  for (std::size_t c = 0; c < parts.size(); ++c)
    for (const unsigned shape : parts[c])
      centres[c] +=
          space.scalar_fe.unit_support_point(shape) / static_cast<double>(parts[c].size());
  dealii::FEValues<dim> fe_values(space.mapping, space.fe, dealii::Quadrature<dim>(centres),
                                  dealii::update_gradients | dealii::update_quadrature_points);
  const unsigned n = bodies.n_components;
  std::vector gradients(parts.size(), std::vector<dealii::Tensor<1, dim>>(n));
  std::vector<typename Discretization<dim>::Dof> dofs(space.fe.n_dofs_per_cell());
  // A point between welded bodies is in both.
  std::vector<std::pair<const BodyFields *, unsigned>> point_numbers(
      space.relevant_dofs.n_elements());

  const auto add_vertex = [&](unsigned shape, BodyFields &body) {
    const auto dof = [&](unsigned c) { return dofs[space.fe.component_to_system_index(c, shape)]; };
    auto &[owner, number] = point_numbers[space.relevant_dofs.index_within_set(dof(0))];
    if (std::exchange(owner, &body) != &body) {
      number = body.points.size();
      body.points.push_back(space.position_of(dof(0)));
      body.displacement.emplace_back();
      body.velocity.emplace_back();
      for (unsigned c = 0; c < n; ++c) {
        body.displacement.back()[axis_of(c, n)] = displacement(dof(c));
        body.velocity.back()[axis_of(c, n)] = velocity(dof(c));
      }
    }
    body.cells.push_back(number);
  };
  std::vector<typename Discretization<dim>::Cell> cells;
  for (const auto &cell : space.owned_cells())
    cells.push_back(cell);
  std::stable_sort(cells.begin(), cells.end(), [](const auto &a, const auto &b) {
    return a->material_id() < b->material_id();
  });
  for (const auto &cell : cells) {
    BodyFields &body = all[cell->material_id()];
    body.points_per_cell = cell->n_vertices();
    cell->get_dof_indices(dofs);
    fe_values.reinit(cell);
    fe_values.get_function_gradients(displacement, gradients);
    for (std::size_t c = 0; c < parts.size(); ++c) {
      for (const unsigned shape : parts[c])
        add_vertex(shape, body);
      body.stress.push_back(
          stress_of(gradients[c], bodies.list[cell->material_id()].material.at(
                                      from_deal_ii(fe_values.quadrature_point(c)))));
    }
  }
}

template <int dim>
class StressOutput : public dealii::DataPostprocessor<dim> {
public:
  explicit StressOutput(const Bodies &bodies) : bodies(bodies) {}

  std::vector<std::string> get_names() const override {
    return {"stress_xx", "stress_yy", "stress_zz", "stress_xy", "stress_yz", "stress_xz", "body"};
  }

  dealii::UpdateFlags get_needed_update_flags() const override {
    return dealii::update_gradients | dealii::update_quadrature_points;
  }

  void evaluate_scalar_field(const dealii::DataPostprocessorInputs::Scalar<dim> &inputs,
                             std::vector<dealii::Vector<double>> &outputs) const override {
    for (std::size_t q = 0; q < outputs.size(); ++q)
      evaluate(inputs, q, {inputs.solution_gradients[q]}, outputs[q]);
  }

  void evaluate_vector_field(const dealii::DataPostprocessorInputs::Vector<dim> &inputs,
                             std::vector<dealii::Vector<double>> &outputs) const override {
    for (std::size_t q = 0; q < outputs.size(); ++q)
      evaluate(inputs, q, inputs.solution_gradients[q], outputs[q]);
  }

private:
  void evaluate(const dealii::DataPostprocessorInputs::CommonInputs<dim> &inputs, std::size_t q,
                const std::vector<dealii::Tensor<1, dim>> &gradients,
                dealii::Vector<double> &output) const {
    const auto cell = inputs.template get_cell<dim>();
    // Just inside the cell, since a material's expression may jump on its surface.
    const dealii::Point<dim> &point = inputs.evaluation_points[q];
    const std::array<double, 6> stress =
        stress_of(gradients, bodies.list[cell->material_id()].material.at(
                                 from_deal_ii(point + 1e-6 * (cell->center() - point))));
    std::copy(stress.begin(), stress.end(), output.begin());
    output[stress.size()] = cell->material_id() + 1;
  }

  const Bodies &bodies;
};

template <int dim>
std::string write_lagrange_vtu(const Bodies &bodies, const Discretization<dim> &space,
                               const Solution &displacement, const Solution &velocity) {
  namespace kinds = dealii::DataComponentInterpretation;
  const unsigned n = bodies.n_components;
  const std::vector interpretation(n, n == 1 ? kinds::component_is_scalar
                                             : kinds::component_is_part_of_vector);
  const StressOutput<dim> stress(bodies);
  dealii::DataOut<dim> data_out;
  dealii::DataOutBase::VtkFlags flags;
  flags.print_date_and_time = false;
  // deal.II chooses the kind of a simplex by itself.
  flags.write_higher_order_cells = space.mesh.forest != nullptr;
  data_out.set_flags(flags);
  data_out.attach_dof_handler(space.dof_handler);
  data_out.add_data_vector(displacement, std::vector<std::string>(n, "displacement"),
                           dealii::DataOut<dim>::type_dof_data, interpretation);
  data_out.add_data_vector(velocity, std::vector<std::string>(n, "velocity"),
                           dealii::DataOut<dim>::type_dof_data, interpretation);
  data_out.add_data_vector(displacement, stress);
  data_out.build_patches(space.mapping, bodies.degree,
                         space.mesh.is_curved ? dealii::DataOut<dim>::curved_inner_cells
                                              : dealii::DataOut<dim>::no_curved_cells);
  std::ostringstream text;
  data_out.write_vtu(text);
  return text.str();
}

/// A matrix that interpolates all components as `weights` does one.
Matrix for_all_components(const Bodies &bodies, const Rows &weights) {
  const int n = static_cast<int>(bodies.n_components);
  return {Layout(bodies.ranks(), weights.size() * n), bodies.dofs, [&](int i, Rows &row) {
            for (int k = weights.starts[i / n]; k < weights.starts[i / n + 1]; ++k)
              row.add(weights.columns[k] * n + i % n, weights.values[k]);
          }};
}

template <int dim>
Matrix make_to_dofs(const Bodies &bodies, const Discretization<dim> &space) {
  using Dof = typename Discretization<dim>::Dof;
  const dealii::IndexSet &owned = space.dof_handler.locally_owned_dofs();
  // Each degree of freedom as the first one of its support point, and its component.
  std::vector<std::pair<Dof, unsigned>> places(owned.n_elements());
  std::vector<Dof> dofs(space.fe.n_dofs_per_cell());
  for (const auto &cell : space.owned_cells()) {
    cell->get_dof_indices(dofs);
    for (unsigned i = 0; i < dofs.size(); ++i)
      if (const auto [c, shape] = space.fe.system_to_component_index(i); owned.is_element(dofs[i]))
        places[owned.index_within_set(dofs[i])] = {
            dofs[space.fe.component_to_system_index(0, shape)], c};
  }
  return {Layout(bodies.ranks(), static_cast<int>(places.size())), bodies.dofs,
          [&](int i, Rows &row) {
            space.expand(places[i].first, row);
            for (int &column : row.columns)
              column = static_cast<int>(column * bodies.n_components + places[i].second);
          }};
}

/// A point in a cell, or near it.
struct Location {
  /// How far the point lies outside the unit cell. Zero if that is round-off.
  double excess;
  unsigned body;
  int rank;

  bool operator<(const Location &other) const {
    return std::tie(excess, body, other.rank) < std::tie(other.excess, other.body, rank);
  }
};

template <int dim>
double excess_of(const dealii::Point<dim> &unit, bool is_simplex) {
  double excess = 0;
  double sum = 0;
  for (unsigned d = 0; d < dim; ++d) {
    excess = std::max({excess, -unit[d], unit[d] - 1});
    sum += unit[d];
  }
  excess = std::max(excess, is_simplex ? sum - 1 : 0);
  return !std::isfinite(sum) ? std::numeric_limits<double>::infinity() : excess > 1e-8 ? excess : 0;
}

/// Writes a row that interpolates at a point, if this rank has a cell that is better than `best`.
template <int dim>
void find_point(const Discretization<dim> &space, const Point &point, Location &best, Rows &row) {
  const std::vector<dealii::Point<dim>> real = {to_deal_ii<dim>(point)};
  std::vector<dealii::Point<dim>> unit(1);
  std::vector<typename Discretization<dim>::Dof> dofs;
  for (const auto &cell : space.owned_cells()) {
    // A curved cell reaches out of the box of its vertices.
    if (const Corners corners = corners_of(cell); norm(centre(corners) - point) > diameter(corners))
      continue;
    space.mapping.transform_points_real_to_unit_cell(cell, real, unit);
    const Location here{excess_of(unit[0], !space.mesh.forest), cell->material_id(), best.rank};
    if (!(here < best))
      continue;
    best = here;
    space.get_first_dofs(cell, dofs);
    Rows expansion;
    row.clear();
    for (unsigned i = 0; i < dofs.size(); ++i) {
      space.expand(dofs[i], expansion);
      row.append(expansion, static_cast<int>(i), space.scalar_fe.shape_value(i, unit[0]));
    }
    row.end_row();
  }
}

} // namespace

std::optional<std::size_t> BodySampler::add_probe(const Point &point) {
  const Communicator &ranks = bodies.ranks();
  const auto add = [&](const Point &at, double largest_excess) {
    Location own{std::numeric_limits<double>::max(), 0, ranks.rank()};
    Rows row;
    bodies.for_each_discretization([&](const auto &space) { find_point(space, at, own, row); });
    const std::vector<Location> all = ranks.gather(std::vector{own});
    const Location best = *std::min_element(all.begin(), all.end());
    if (best.excess > largest_excess)
      return false;
    row = best.rank == ranks.rank() ? row : Rows();
    probes.push_back({for_all_components(bodies, row), {}});
    for (const int node : ranks.gather(row.columns))
      for (unsigned c = 0; c < bodies.n_components && bodies.nodes.owns(node); ++c)
        probes.back().dofs.push_back((node - bodies.nodes.first()) * bodies.n_components + c);
    on_probe(point);
    return true;
  };
  if (add(point, 0))
    return probes.size() - 1;
  // The cells along a curve follow it less closely than the stand-in does, unless they are curved.
  const std::optional<Point> stand_in = bodies.surface.stand_in_for(point);
  return stand_in && add(*stand_in, 1) ? std::optional(probes.size() - 1) : std::nullopt;
}

std::array<Point, 2> BodySampler::motion_at(std::size_t probe) {
  const std::array<const Vector *, 2> vectors = motion(&probes.at(probe).dofs);
  std::array<Point, 2> result{};
  for (std::size_t k = 0; k < vectors.size(); ++k) {
    probes[probe].weights.apply(vectors[k]->data(), &result[k][axis_of(0, bodies.n_components)]);
    bodies.ranks().sum(result[k].data(), result[k].size());
  }
  return result;
}

template <typename Work>
void BodySampler::for_each_solution(const Work &work) {
  const std::array<const Vector *, 2> vectors = motion(nullptr);
  std::size_t index = 0;
  bodies.for_each_discretization([&](const auto &space) {
    if (index == to_dofs.size())
      to_dofs.push_back(make_to_dofs(bodies, space));
    std::array<Solution, 2> solutions;
    for (std::size_t k = 0; k < solutions.size(); ++k) {
      solutions[k].reinit(space.dof_handler.locally_owned_dofs(), space.relevant_dofs,
                          bodies.ranks().handle());
      to_dofs[index].apply(vectors[k]->data(), solutions[k].begin());
      solutions[k].update_ghost_values();
    }
    ++index;
    work(space, solutions[0], solutions[1]);
  });
}

std::vector<BodyFields> BodySampler::fields() {
  std::vector<BodyFields> all(bodies.list.size());
  for_each_solution([&](const auto &space, const Solution &displacement, const Solution &velocity) {
    bodies.ranks().agree_on_errors([&] { add_fields(bodies, space, displacement, velocity, all); });
  });
  // A rank may have no cell of a body.
  for (BodyFields &body : all)
    body.points_per_cell = static_cast<unsigned>(bodies.ranks().max(body.points_per_cell));
  return all;
}

std::vector<std::string> BodySampler::lagrange_vtu() {
  std::vector<std::string> files;
  for_each_solution([&](const auto &space, const Solution &displacement, const Solution &velocity) {
    files.push_back(write_lagrange_vtu(bodies, space, displacement, velocity));
  });
  return files;
}

} // namespace faultnet
