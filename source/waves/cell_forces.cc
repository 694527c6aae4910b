// Highway includes this file once for each instruction set, and picks among them at run time.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "waves/cell_forces.cc"

#include "waves/cell_forces.h"

#include <hwy/foreach_target.h>

#include "waves/elements-inl.h"

HWY_BEFORE_NAMESPACE();
namespace faultnet::HWY_NAMESPACE {
namespace {

/// Works through batches, in as many parts as the vectors need.
template <typename Element>
class BatchForces {
public:
  BatchForces(const UnitCell &cell, const CellPass &pass)
      : cell(cell), pass(pass), element(cell), lookahead(pass) {}

  /// `next` may be null.
  void subtract(CellBatch &batch, const CellBatch *next) {
    for (const auto &[first, end] : batch.fresh_dofs)
      std::fill(pass.force + first, pass.force + end, 0.);
    if (next != nullptr)
      lookahead.start(*next, Element::n_fetches * batch_size / n_lanes);
    for (unsigned lane = 0; lane < batch.keys.size(); lane += n_lanes)
      subtract_part(batch, lane);
  }

  CellEnergies energies() const {
    return {total(strain) / 2, total(viscous_strain) / 2, total(power) / 2};
  }

private:
  using Values = typename Element::Values;
  using Stress = PointStress<Element::dim, Element::n_components>;
  static constexpr unsigned n_components = Element::n_components;
  static constexpr unsigned n_shapes = Element::n_shapes;

  /// Takes the values of a part's nodes from a vector, and adds `time` times their `rates` if it
  /// has
  /// any.
  struct Gather {
    template <typename Target>
    HWY_INLINE void operator()(unsigned node, Target &values, unsigned place) const {
      auto nodal = load_nodes<n_components>(vector, dofs + node * batch_size);
      if (HWY_UNLIKELY(rates != nullptr)) {
        const auto changes = load_nodes<n_components>(rates, dofs + node * batch_size);
        for (unsigned c = 0; c < n_components; ++c)
          nodal[c] = simd::MulAdd(simd::Load(Doubles(), time), changes[c], nodal[c]);
      }
      FAULTNET_UNROLL
      for (unsigned c = 0; c < n_components; ++c)
        put(nodal[c], values[c][place]);
    }

    const double *vector;
    const int *dofs;
    const double *rates = nullptr;
    const double *time = nullptr;
  };

  /// Takes their resistance off a vector, unless that is null.
  struct Scatter {
    HWY_INLINE void operator()(unsigned node) const {
      if (vector == nullptr)
        return;
      std::array<Lanes, n_components> nodal;
      FAULTNET_UNROLL
      for (unsigned c = 0; c < n_components; ++c)
        nodal[c] = get(forces[c][node]);
      subtract_from_nodes<n_components>(nodal, dofs + node * batch_size, vector);
    }

    double *vector;
    const int *dofs;
    const Values &forces;
  };

  void subtract_part(CellBatch &batch, unsigned lane) {
    const int *dofs = batch.dofs.data() + lane;
    // A layer must stretch the viscous stress along with the elastic one. Elsewhere they are kept
    // apart, for the strain energy.
    const bool joins_viscosity = batch.is_viscous && batch.is_in_layer();
    const Gather displacement{pass.displacement, dofs, joins_viscosity ? pass.velocity : nullptr,
                              &batch.viscous_time.lanes[lane]};
    const Gather velocity{pass.velocity, dofs};
    const bool is_measured = Element::can_measure && !batch.grows;
    const bool needs_filter = !is_measured && !cell.shortest_waves.empty();
    const bool is_plain = !needs_filter && !batch.is_lossy();
    const Scatter if_plain{is_plain ? pass.force : nullptr, dofs, forces};

    // The velocities serve as scratch space until they are needed.
    Stress stress(cell, batch, lane, pass.step, pass.shift);
    if constexpr (Element::can_measure)
      if (is_measured) {
        element.measure(velocity, batch, lane, lookahead);
        element.template resist<true>(displacement, if_plain, forces, velocities, stress,
                                      lookahead);
      }
    if (!is_measured)
      element.template resist<false>(displacement, if_plain, forces, velocities, stress, lookahead);
    strain = strain + get(stress.energy);
    if (is_plain)
      return;

    if (batch.is_viscous && !joins_viscosity) {
      viscous_strain = viscous_strain + get(stress.energy);
      add_viscosity(velocity, batch, lane);
    }
    for (unsigned node = 0; node < n_shapes; ++node)
      velocity(node, velocities, node);
    if (needs_filter)
      element.filter(velocities, batch, lane, forces, lookahead);
    if (batch.is_lossy() && pass.step > 0)
      book_power(batch, lane);
    const Scatter scatter{pass.force, dofs, forces};
    for (unsigned node = 0; node < n_shapes; ++node)
      scatter(node);
  }

  HWY_NOINLINE void add_viscosity(const Gather &velocity, CellBatch &batch, unsigned lane) {
    Values rates;
    Stress stress(cell, batch, lane, 0, 0);
    element.template resist<false>(velocity, Scatter{nullptr, nullptr, rates}, rates, velocities,
                                   stress, lookahead);
    const Lanes time = get(batch.viscous_time, lane);
    for (unsigned c = 0; c < n_components; ++c)
      for (unsigned i = 0; i < n_shapes; ++i)
        put(simd::MulAdd(time, get(rates[c][i]), get(forces[c][i])), forces[c][i]);
  }

  void book_power(CellBatch &batch, unsigned lane) {
    Pack *last = batch.memory.data();
    for (unsigned c = 0; c < n_components; ++c) {
      Lanes sum = all(0);
      for (unsigned i = 0; i < n_shapes; ++i, ++last) {
        sum = simd::MulAdd(get(velocities[c][i]), get(forces[c][i]) + get(*last, lane), sum);
        put(get(forces[c][i]), *last, lane);
      }
      power = power + sum;
    }
  }

  const UnitCell &cell;
  const CellPass &pass;
  Element element;
  Lookahead lookahead;
  Values forces, velocities;
  Lanes strain = all(0), viscous_strain = all(0), power = all(0);
};

template <typename Element>
HWY_NOINLINE CellEnergies with_element(const UnitCell &cell, CellBatch *first, CellBatch *end,
                                       const CellPass &pass) {
  BatchForces<Element> forces(cell, pass);
  for (CellBatch *batch = first; batch != end; ++batch)
    forces.subtract(*batch, batch + 1 != end ? batch + 1 : nullptr);
  return forces.energies();
}

template <unsigned dim, unsigned n>
CellEnergies with_components(const UnitCell &cell, CellBatch *first, CellBatch *end,
                             const CellPass &pass) {
  constexpr std::array kernels = {
      with_element<Hypercube<dim, n, 2>>, with_element<Hypercube<dim, n, 3>>,
      with_element<Hypercube<dim, n, 4>>, with_element<Hypercube<dim, n, 5>>,
      with_element<Simplex<dim, n, 1>>,   with_element<Simplex<dim, n, 2>>};
  return kernels.at(cell.degree + (cell.is_hypercube ? -1 : 3))(cell, first, end, pass);
}

CellEnergies subtract_forces(const UnitCell &cell, CellBatch *first, CellBatch *end,
                             const CellPass &pass) {
  return cell.dimension == 3      ? with_components<3, 3>(cell, first, end, pass)
         : cell.n_components == 2 ? with_components<2, 2>(cell, first, end, pass)
                                  : with_components<2, 1>(cell, first, end, pass);
}

const char *target_name() {
  return HWY_TARGET == HWY_AVX3 ? "AVX-512" : hwy::TargetName(HWY_TARGET);
}

} // namespace
} // namespace faultnet::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace faultnet {

HWY_EXPORT(subtract_forces);
HWY_EXPORT(target_name);

CellEnergies subtract_cell_forces(const UnitCell &cell, CellBatch *first, CellBatch *end,
                                  const CellPass &pass) {
  return HWY_DYNAMIC_DISPATCH(subtract_forces)(cell, first, end, pass);
}

const char *instruction_set() {
  return HWY_DYNAMIC_DISPATCH(target_name)();
}

} // namespace faultnet
#endif
