// Highway includes this file once for each instruction set, so its guard toggles.
#if defined(FAULTNET_POINT_STRESS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FAULTNET_POINT_STRESS_INL_H
#undef FAULTNET_POINT_STRESS_INL_H
#else
#define FAULTNET_POINT_STRESS_INL_H
#endif

#include "waves/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace faultnet::HWY_NAMESPACE {

/// Hooke's law at the quadrature points of a part of a batch. It turns gradients on the unit cell
/// into the weighted stresses that multiply the test functions' gradients there.
template <unsigned dim, unsigned n_components>
class PointStress {
public:
  /// By component and axis, where the values at some consecutive points start.
  using Gradients = std::array<std::array<Slot *, dim>, n_components>;

  /// With a `step` of zero, a layer is plain elastic.
  PointStress(const UnitCell &cell, CellBatch &batch, unsigned lane, double step, double shift)
      : cell(cell), batch(batch), lane(lane), step(step), shift(shift) {}

  HWY_INLINE void apply(const Gradients &gradients, unsigned first_point, unsigned n_points) {
    if (batch.is_in_layer() && step > 0)
      at_points<false, true>(gradients, first_point, n_points);
    else if (batch.shape == CellBatch::Shape::aligned)
      at_points<true, false>(gradients, first_point, n_points);
    else
      at_points<false, false>(gradients, first_point, n_points);
  }

  /// Twice the strain energy at the points so far, unless they are in a layer.
  Slot energy{};

private:
  template <unsigned n_rows>
  using Tensor = std::array<std::array<Lanes, dim>, n_rows>;
  using Field = Tensor<n_components>;

  static constexpr unsigned n_stresses = n_components == 1 ? dim : dim * (dim + 1) / 2;

  template <bool is_aligned, bool is_in_layer>
  HWY_NOINLINE void at_points(const Gradients &places, unsigned first_point, unsigned n_points) {
    const Gradients gradients = places;
    const unsigned stride =
        batch.shape == CellBatch::Shape::general ? CellBatch::n_coefficients(dim) : 0;
    const Pack *coefficients = batch.coefficients.data() + first_point * stride;
    const double *weights = cell.weights.data() + first_point;
    const unsigned at = n_lanes == batch_size ? 0 : lane;
    Lanes sum = get(energy);
    for (unsigned q = 0; q < n_points; ++q, coefficients += stride) {
      Tensor<dim> inverse;
      Field gradient;
      FAULTNET_UNROLL
      for (unsigned d = 0; d < dim; ++d) {
        FAULTNET_UNROLL
        for (unsigned e = 0; e < dim; ++e)
          inverse[d][e] = get(coefficients[d * dim + e], at);
        FAULTNET_UNROLL
        for (unsigned c = 0; c < n_components; ++c)
          gradient[c][d] = get(gradients[c][d][q]);
      }
      gradient = times<is_aligned, false>(gradient, inverse);
      const Lanes lambda = all(weights[q]) * get(coefficients[dim * dim], at);
      const Lanes mu = all(weights[q]) * get(coefficients[dim * dim + 1], at);
      Field stress = is_in_layer ? stress_in_layer(gradient, lambda, mu, first_point + q)
                                 : hooke(gradient, lambda, mu);
      if (!is_in_layer)
        sum = sum + contract(stress, gradient);
      stress = times<is_aligned, true>(stress, inverse);
      FAULTNET_UNROLL
      for (unsigned c = 0; c < n_components; ++c) {
        FAULTNET_UNROLL
        for (unsigned d = 0; d < dim; ++d)
          put(stress[c][d], gradients[c][d][q]);
      }
    }
    put(sum, energy);
  }

  template <bool is_diagonal, bool is_transposed>
  static HWY_INLINE Field times(const Field &left, const Tensor<dim> &right) {
    Field product;
    FAULTNET_UNROLL
    for (unsigned c = 0; c < n_components; ++c) {
      FAULTNET_UNROLL
      for (unsigned d = 0; d < dim; ++d) {
        product[c][d] = left[c][d] * right[d][d];
        FAULTNET_UNROLL
        for (unsigned e = 0; e < dim; ++e)
          if (!is_diagonal && e != d)
            product[c][d] =
                simd::MulAdd(left[c][e], is_transposed ? right[d][e] : right[e][d], product[c][d]);
      }
    }
    return product;
  }

  static HWY_INLINE Field hooke(const Field &gradient, Lanes lambda, Lanes mu) {
    Field stress;
    if constexpr (n_components == 1) {
      stress[0] = {mu * gradient[0][0], mu * gradient[0][1]};
    } else {
      Lanes pressure = gradient[0][0] + gradient[1][1];
      pressure = lambda * (dim == 3 ? pressure + gradient[dim - 1][dim - 1] : pressure);
      FAULTNET_UNROLL
      for (unsigned c = 0; c < dim; ++c) {
        stress[c][c] = simd::MulAdd(mu + mu, gradient[c][c], pressure);
        FAULTNET_UNROLL
        for (unsigned d = 0; d < c; ++d)
          stress[c][d] = stress[d][c] = mu * (gradient[c][d] + gradient[d][c]);
      }
    }
    return stress;
  }

  static HWY_INLINE Lanes contract(const Field &stress, const Field &gradient) {
    if constexpr (n_components == 1) {
      return simd::MulAdd(stress[0][0], gradient[0][0], stress[0][1] * gradient[0][1]);
    } else {
      Lanes sum = stress[0][0] * gradient[0][0];
      FAULTNET_UNROLL
      for (unsigned c = 1; c < dim; ++c) {
        sum = simd::MulAdd(stress[c][c], gradient[c][c], sum);
        FAULTNET_UNROLL
        for (unsigned d = 0; d < c; ++d)
          sum = simd::MulAdd(stress[c][d], gradient[c][d] + gradient[d][c], sum);
      }
      return sum;
    }
  }

  /// The cofactors of a symmetric tensor.
  static HWY_INLINE Tensor<dim> cofactors(const Tensor<dim> &a) {
    Tensor<dim> result;
    if constexpr (dim == 2) {
      result = {{{a[1][1], simd::Neg(a[0][1])}, {simd::Neg(a[0][1]), a[0][0]}}};
    } else {
      FAULTNET_UNROLL
      for (unsigned i = 0; i < dim; ++i) {
        FAULTNET_UNROLL
        for (unsigned j = 0; j <= i; ++j)
          result[i][j] = result[j][i] = a[(i + 1) % 3][(j + 1) % 3] * a[(i + 2) % 3][(j + 2) % 3] -
                                        a[(i + 1) % 3][(j + 2) % 3] * a[(i + 2) % 3][(j + 1) % 3];
      }
    }
    return result;
  }

  /// With z = shift + d/dt, the layer stretches space by S = I + D / z, and its stress is
  /// hooke(gradient S^-1) cof(S). Each division by z takes the trapezoidal rule, with a memory that
  /// is half a step behind.
  HWY_INLINE Field stress_in_layer(const Field &gradient, Lanes lambda, Lanes mu, unsigned point) {
    Pack *memory = batch.memory.data() + n_components * cell.n_shapes +
                   point * CellBatch::n_layer_memories(dim, n_components);
    Tensor<dim> absorption;
    Tensor<dim> complement;
    FAULTNET_UNROLL
    for (unsigned d = 0; d < dim; ++d) {
      FAULTNET_UNROLL
      for (unsigned e = 0; e < dim; ++e)
        absorption[d][e] =
            get(batch.absorption[point * dim * (dim + 1) / 2 + symmetric_index(dim, d, e)], lane);
    }
    FAULTNET_UNROLL
    for (unsigned d = 0; d < dim; ++d) {
      FAULTNET_UNROLL
      for (unsigned e = 0; e < dim; ++e)
        complement[d][e] = d != e ? simd::Neg(absorption[d][e]) : all(0);
      FAULTNET_UNROLL
      for (unsigned e = 1; e < dim; ++e)
        complement[d][d] = complement[d][d] + absorption[(d + e) % dim][(d + e) % dim];
    }

    Field stress = hooke(stretch(gradient, absorption, memory), lambda, mu);
    memory += n_components * dim;
    const Field once = divide_by_z(stress, memory);
    add(times<false, false>(once, complement), stress);
    if constexpr (dim == 3)
      add(times<false, false>(divide_by_z(once, memory + n_stresses), cofactors(absorption)),
          stress);
    return stress;
  }

  /// Returns gradient S^-1.
  HWY_INLINE Field stretch(const Field &gradient, const Tensor<dim> &absorption, Pack *memory) {
    const Lanes lead = all(1 + step / 2 * shift);
    Tensor<dim> matrix;
    Field source;
    FAULTNET_UNROLL
    for (unsigned d = 0; d < dim; ++d) {
      FAULTNET_UNROLL
      for (unsigned e = 0; e < dim; ++e)
        matrix[d][e] = simd::MulAdd(all(step / 2), absorption[d][e], d == e ? lead : all(0));
    }
    const Tensor<dim> adjugate = cofactors(matrix);
    Lanes determinant = all(0);
    FAULTNET_UNROLL
    for (unsigned d = 0; d < dim; ++d)
      determinant = simd::MulAdd(matrix[0][d], adjugate[0][d], determinant);
    const Lanes factor = all(1) / determinant;
    FAULTNET_UNROLL
    for (unsigned c = 0; c < n_components; ++c) {
      FAULTNET_UNROLL
      for (unsigned d = 0; d < dim; ++d)
        source[c][d] = factor * (lead * gradient[c][d] - get(memory[c * dim + d], lane));
    }
    const Field stretched = times<false, false>(source, adjugate);
    FAULTNET_UNROLL
    for (unsigned c = 0; c < n_components; ++c) {
      FAULTNET_UNROLL
      for (unsigned d = 0; d < dim; ++d)
        renew(gradient[c][d] - stretched[c][d], memory[c * dim + d]);
    }
    return stretched;
  }

  HWY_INLINE Field divide_by_z(const Field &stress, Pack *memory) {
    const Lanes factor = all(1 / (1 + step / 2 * shift));
    Field result;
    FAULTNET_UNROLL
    for (unsigned c = 0; c < n_components; ++c) {
      FAULTNET_UNROLL
      for (unsigned d = c; d < dim; ++d) {
        Pack &past = memory[n_components == 1 ? d : symmetric_index(dim, c, d)];
        result[c][d] = factor * simd::MulAdd(all(step / 2), stress[c][d], get(past, lane));
        renew(result[c][d], past);
        if constexpr (n_components > 1)
          result[d][c] = result[c][d];
      }
    }
    return result;
  }

  /// Carries a memory from half a step before the `present` value to half a step after it.
  HWY_INLINE void renew(Lanes present, Pack &memory) {
    put(present + present - get(memory, lane), memory, lane);
  }

  static HWY_INLINE void add(const Field &term, Field &sum) {
    FAULTNET_UNROLL
    for (unsigned c = 0; c < n_components; ++c) {
      FAULTNET_UNROLL
      for (unsigned d = 0; d < dim; ++d)
        sum[c][d] = sum[c][d] + term[c][d];
    }
  }

  const UnitCell &cell;
  CellBatch &batch;
  unsigned lane;
  double step, shift;
};

} // namespace faultnet::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
