#pragma once

#include "mesh/mesh.h"

#include <deal.II/fe/mapping.h>

namespace faultnet {

/// The mapping of order 2 for a mesh whose cells are curved. The mesh must outlive it.
template <int dim>
std::unique_ptr<dealii::Mapping<dim>> make_curved_mapping(const Mesh<dim> &mesh);

} // namespace faultnet
