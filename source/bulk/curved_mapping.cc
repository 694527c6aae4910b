#include "bulk/curved_mapping.h"

#include "mesh/points.h"

#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/fe/mapping_q.h>

namespace faultnet {
namespace {

/// One of deal.II's mappings, with support points from the mesh file instead of a manifold.
template <int dim, typename Base>
class CurvedMapping : public Base {
public:
  CurvedMapping(const Base &base, const dealii::FiniteElement<dim> &fe, const Mesh<dim> &mesh)
      : Base(base), unit_points(fe.get_unit_support_points()), mesh(mesh) {}

  std::unique_ptr<dealii::Mapping<dim>> clone() const override {
    return std::make_unique<CurvedMapping>(*this);
  }

  /// One point at a time. MappingQ's first guess for many points throws on some regular cells.
  void transform_points_real_to_unit_cell(
      const typename dealii::Triangulation<dim>::cell_iterator &cell,
      const dealii::ArrayView<const dealii::Point<dim>> &real,
      const dealii::ArrayView<dealii::Point<dim>> &unit) const override {
    // NOLINTNEXTLINE(bugprone-parent-virtual-call)
    dealii::Mapping<dim>::transform_points_real_to_unit_cell(cell, real, unit);
  }

private:
  std::vector<dealii::Point<dim>> compute_mapping_support_points(
      const typename dealii::Triangulation<dim>::cell_iterator &cell) const override {
    const std::vector<Point> curved = mesh.curved_points(cell->id(), unit_points);
    std::vector<dealii::Point<dim>> points(unit_points.size());
    std::transform(curved.begin(), curved.end(), points.begin(), to_deal_ii<dim>);
    for (std::size_t i = curved.size(); i < points.size(); ++i)
      for (const unsigned v : cell->vertex_indices())
        points[i] +=
            cell->reference_cell().d_linear_shape_function(unit_points[i], v) * cell->vertex(v);
    return points;
  }

  std::vector<dealii::Point<dim>> unit_points;
  const Mesh<dim> &mesh;
};

} // namespace

template <int dim>
std::unique_ptr<dealii::Mapping<dim>> make_curved_mapping(const Mesh<dim> &mesh) {
  if (mesh.forest)
    return std::make_unique<CurvedMapping<dim, dealii::MappingQ<dim>>>(dealii::MappingQ<dim>(2),
                                                                       dealii::FE_Q<dim>(2), mesh);
  const dealii::FE_SimplexP<dim> fe(2);
  return std::make_unique<CurvedMapping<dim, dealii::MappingFE<dim>>>(dealii::MappingFE<dim>(fe),
                                                                      fe, mesh);
}

template std::unique_ptr<dealii::Mapping<2>> make_curved_mapping(const Mesh<2> &);
template std::unique_ptr<dealii::Mapping<3>> make_curved_mapping(const Mesh<3> &);

} // namespace faultnet
