// Highway includes this file once for each instruction set, so its guard toggles.
#if defined(FAULTNET_ELEMENTS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FAULTNET_ELEMENTS_INL_H
#undef FAULTNET_ELEMENTS_INL_H
#else
#define FAULTNET_ELEMENTS_INL_H
#endif

#include "waves/lookahead.h"
#include "waves/point_stress-inl.h"

HWY_BEFORE_NAMESPACE();
namespace faultnet::HWY_NAMESPACE {

/// The values on a line of n nodes, as their even and odd parts. Matrices with the symmetry of the
/// line keep those apart, which halves their products (Solomonoff 1992).
template <unsigned n>
struct SplitLine {
  static constexpr unsigned half = n / 2;

  HWY_INLINE SplitLine(const Slot *values, unsigned stride) {
    even[n - half - 1] = get(values[half * stride]);
    FAULTNET_UNROLL
    for (unsigned i = 0; i < half; ++i) {
      even[i] = get(values[i * stride]) + get(values[(n - 1 - i) * stride]);
      odd[i] = get(values[i * stride]) - get(values[(n - 1 - i) * stride]);
    }
  }

  /// The products of both parts with a row, whose entries the two functions give.
  template <typename OfEven, typename OfOdd>
  HWY_INLINE std::array<Lanes, 2> times(const OfEven &of_even, const OfOdd &of_odd) const {
    std::array<Lanes, 2> sums = {of_even(0) * even[0], of_odd(0) * odd[0]};
    FAULTNET_UNROLL
    for (unsigned i = 1; i < n - half; ++i) {
      sums[0] = simd::MulAdd(of_even(i), even[i], sums[0]);
      if (i < half)
        sums[1] = simd::MulAdd(of_odd(i), odd[i], sums[1]);
    }
    return sums;
  }

  std::array<Lanes, n - half> even;
  std::array<Lanes, half> odd;
};

/// The first rows of such a matrix, for the two parts. The middle node counts as even.
template <unsigned n>
struct SplitMatrix {
  static constexpr unsigned half = n / 2;

  /// No entries give zero.
  SplitMatrix(const Vector &entries, bool is_transposed) {
    const auto entry = [&](unsigned q, unsigned i) {
      return entries.empty() ? 0 : entries[is_transposed ? i * n + q : q * n + i];
    };
    for (unsigned q = 0; q < n - half; ++q)
      for (unsigned i = 0; i < n - half; ++i) {
        of_even[q][i] = (entry(q, i) + entry(q, n - 1 - i)) / 2;
        of_odd[q][i] = (entry(q, i) - entry(q, n - 1 - i)) / 2;
      }
  }

  std::array<std::array<double, n - half>, n - half> of_even, of_odd;
};

/// The derivative along a line of Gauss-Lobatto nodes, or its transpose. It maps even functions to
/// odd ones, and odd to even.
template <unsigned n>
class LineDerivative : SplitMatrix<n> {
public:
  LineDerivative(const UnitCell &cell, bool is_transposed)
      : SplitMatrix<n>(cell.derivatives, is_transposed) {
    std::copy(cell.shortest_wave.begin(), cell.shortest_wave.end(), wave.begin());
  }

  /// Along all lines whose nodes are `stride` apart, among so many nodes. Each line may also get a
  /// multiple of the shortest wave, which spares the filter a pass of its own.
  template <unsigned stride, unsigned n_nodes, bool adds, bool has_waves = false>
  HWY_INLINE void apply(const Slot *from, Slot *to, const Slot *amplitudes = nullptr) const {
    // A copy cannot change with the stores, so it stays in registers.
    const LineDerivative local = *this;
    for (unsigned outer = 0, line = 0; outer < n_nodes; outer += stride * n)
      for (unsigned first = outer; first < outer + stride; ++first, ++line)
        local.along_line<stride, adds, has_waves>(from + first, to + first,
                                                  has_waves ? get(amplitudes[line]) : all(0));
  }

  /// Writes how much of the shortest wave each such line has, times a strength and its weight.
  template <unsigned stride, unsigned n_nodes>
  HWY_INLINE void measure(const Slot *values, Lanes strength, const double *weights,
                          Slot *amplitudes) const {
    const std::array<double, n> local = wave;
    const auto entry = [&](unsigned i) HWY_ATTR { return all(local[i]); };
    for (unsigned outer = 0; outer < n_nodes; outer += stride * n)
      for (unsigned first = outer; first < outer + stride; ++first)
        put(SplitLine<n>(values + first, stride).times(entry, entry)[is_wave_even ? 0 : 1] *
                (strength * all(*weights++)),
            *amplitudes++);
  }

  template <unsigned stride, bool adds, bool has_waves>
  HWY_INLINE void along_line(const Slot *from, Slot *to, Lanes amplitude) const {
    const SplitLine<n> line(from, stride);
    const auto write = [&](unsigned q, Lanes value) HWY_ATTR {
      put(adds ? value + get(to[q * stride]) : value, to[q * stride]);
    };
    FAULTNET_UNROLL
    for (unsigned q = 0; q < n - n / 2; ++q) {
      auto [odd, even] = line.times([&](unsigned i) HWY_ATTR { return all(this->of_even[q][i]); },
                                    [&](unsigned i) HWY_ATTR { return all(this->of_odd[q][i]); });
      if (has_waves)
        (is_wave_even ? even : odd) =
            simd::MulAdd(all(wave[q]), amplitude, is_wave_even ? even : odd);
      write(q, q < n / 2 ? even + odd : even);
      if (q < n / 2)
        write(n - 1 - q, even - odd);
    }
  }

private:
  static constexpr bool is_wave_even = n % 2 == 1;

  std::array<double, n> wave{};
};

/// A quadrilateral or hexahedron with n nodes along each axis, by sum factorization.
template <unsigned dimension, unsigned components, unsigned n>
class Hypercube {
public:
  static constexpr unsigned dim = dimension;
  static constexpr unsigned n_components = components;
  static constexpr unsigned n_shapes = dim == 2 ? n * n : n * n * n;
  using Values = std::array<std::array<Slot, n_shapes>, n_components>;

  /// Whether resist() can filter the shortest waves on its way.
  static constexpr bool can_measure = n > 2;

  /// How often the functions let the lookahead fetch, for one part of a batch.
  static constexpr unsigned n_fetches = dim == 3 ? (3 * n_components + n) * n : 3 * n_components;

  explicit Hypercube(const UnitCell &cell)
      : cell(cell), forward(cell, false), backward(cell, true),
        shortest_waves(cell.shortest_waves, false), short_waves(cell.short_waves, false) {}

  /// Finds the shortest waves in the velocities, for a resist() that `filters`. read(i, values,
  /// place) must write those of node i.
  template <typename Reader>
  HWY_NOINLINE void measure(const Reader read, const CellBatch &batch, unsigned lane,
                            Lookahead &lookahead) {
    const double *weights = cell.line_weights.data();
    std::array<std::array<Slot, plane>, n_components> values;
    for (unsigned k = 0; k < n_shapes / plane; ++k) {
      const Lanes of_plane = get(batch.filter[dim - 1], lane) * all(cell.shortest_wave[k]);
      for (unsigned i = 0; i < plane; ++i) {
        read(k * plane + i, values, i);
        FAULTNET_UNROLL
        for (unsigned c = 0; c < n_components && dim == 3; ++c) {
          Slot &sum = amplitudes[c][dim - 1][i];
          put(simd::MulAdd(of_plane * all(weights[i]), get(values[c][i]),
                           k == 0 ? all(0) : get(sum)),
              sum);
        }
      }
      for (unsigned c = 0; c < n_components; ++c) {
        lookahead.fetch_part();
        forward.template measure<1, plane>(values[c].data(), get(batch.filter[0], lane),
                                           weights + k * n, &amplitudes[c][0][k * n]);
        forward.template measure<n, plane>(values[c].data(), get(batch.filter[1], lane),
                                           weights + k * n, &amplitudes[c][1][k * n]);
      }
    }
  }

  /// Reads the displacements, leaves the resistance in `values`, and calls write(i) once that of
  /// node i is there. Two fields of a batch of hexahedra fill the first cache, so each pass over
  /// them does all that it can: by columns, by planes, and by columns again.
  template <bool filters, typename Reader, typename Writer>
  HWY_NOINLINE void resist(const Reader read, const Writer write, Values &values, Values &scratch,
                           PointStress<dim, n_components> &stress, Lookahead &lookahead) const {
    for (unsigned column = 0; column < plane; ++column) {
      if (dim == 3 && column % 2 == 0)
        lookahead.fetch_part();
      for (unsigned i = column; i < n_shapes; i += plane)
        read(i, values, i);
      for (unsigned c = 0; c < n_components && dim == 3; ++c)
        forward.template along_line<plane, false, false>(&values[c][column], &scratch[c][column],
                                                         all(0));
    }
    for (unsigned first = 0; first < n_shapes; first += plane)
      resist_in_plane<filters>(first, values, scratch, stress, lookahead);
    for (unsigned column = 0; column < plane; ++column) {
      if (dim == 3 && column % 2 == 0)
        lookahead.fetch_part();
      for (unsigned c = 0; c < n_components && dim == 3; ++c)
        backward.template along_line<plane, true, filters>(
            &scratch[c][column], &values[c][column],
            filters ? get(amplitudes[c][dim - 1][column]) : all(0));
      for (unsigned i = column; i < n_shapes; i += plane)
        write(i);
    }
  }

  /// Adds the resistance to short waves.
  HWY_NOINLINE void filter(const Values &velocities, const CellBatch &batch, unsigned lane,
                           Values &forces, Lookahead &lookahead) const {
    filter_lines<1>(velocities, get(batch.filter[0], lane), get(batch.growth, lane), forces,
                    lookahead);
    filter_lines<n>(velocities, get(batch.filter[1], lane), get(batch.growth, lane), forces,
                    lookahead);
    if constexpr (dim == 3)
      filter_lines<n * n>(velocities, get(batch.filter[2], lane), get(batch.growth, lane), forces,
                          lookahead);
  }

private:
  static constexpr unsigned plane = n * n;

  /// `across` has the derivatives out of the plane, and gets the stresses that go with them.
  template <bool filters>
  HWY_NOINLINE void resist_in_plane(unsigned first, Values &values, Values &across,
                                    PointStress<dim, n_components> &stress,
                                    Lookahead &lookahead) const {
    std::array<std::array<std::array<Slot, plane>, 2>, n_components> in_plane;
    typename PointStress<dim, n_components>::Gradients gradients;
    for (unsigned c = 0; c < n_components; ++c) {
      lookahead.fetch_part();
      forward.template apply<1, plane, false>(&values[c][first], in_plane[c][0].data());
      forward.template apply<n, plane, false>(&values[c][first], in_plane[c][1].data());
      for (unsigned d = 0; d < dim; ++d)
        gradients[c][d] = d < 2 ? in_plane[c][d].data() : &across[c][first];
    }
    stress.apply(gradients, first, plane);
    for (unsigned c = 0; c < n_components; ++c) {
      lookahead.fetch_part();
      backward.template apply<1, plane, false, filters>(in_plane[c][0].data(), &values[c][first],
                                                        &amplitudes[c][0][first / n]);
      backward.template apply<n, plane, true, filters>(in_plane[c][1].data(), &values[c][first],
                                                       &amplitudes[c][1][first / n]);
    }
  }

  /// The filter maps even functions to even ones, and odd to odd.
  template <unsigned stride>
  HWY_INLINE void filter_lines(const Values &velocities, Lanes strength, Lanes growth,
                               Values &forces, Lookahead &lookahead) const {
    constexpr unsigned half = n / 2;
    std::array<std::array<Lanes, n - half>, n - half> of_even;
    std::array<std::array<Lanes, n - half>, n - half> of_odd;
    FAULTNET_UNROLL
    for (unsigned q = 0; q < n - half; ++q) {
      FAULTNET_UNROLL
      for (unsigned i = 0; i <= q; ++i) {
        of_even[q][i] = of_even[i][q] =
            strength *
            simd::MulAdd(growth, all(short_waves.of_even[q][i]), all(shortest_waves.of_even[q][i]));
        of_odd[q][i] = of_odd[i][q] = strength * simd::MulAdd(growth, all(short_waves.of_odd[q][i]),
                                                              all(shortest_waves.of_odd[q][i]));
      }
    }
    for (unsigned c = 0; c < n_components; ++c) {
      if constexpr (dim == 3)
        lookahead.fetch_part();
      const double *weights = cell.line_weights.data();
      for (unsigned outer = 0; outer < n_shapes; outer += stride * n)
        for (unsigned first = outer; first < outer + stride; ++first) {
          const SplitLine<n> line(&velocities[c][first], stride);
          const Lanes weight = all(*weights++);
          const auto add = [&](unsigned q, Lanes value) HWY_ATTR {
            Slot &force = forces[c][first + q * stride];
            put(simd::MulAdd(weight, value, get(force)), force);
          };
          FAULTNET_UNROLL
          for (unsigned q = 0; q < n - half; ++q) {
            const auto [even, odd] = line.times([&](unsigned i) HWY_ATTR { return of_even[q][i]; },
                                                [&](unsigned i) HWY_ATTR { return of_odd[q][i]; });
            add(q, q < half ? even + odd : even);
            if (q < half)
              add(n - 1 - q, even - odd);
          }
        }
    }
  }

  const UnitCell &cell;
  LineDerivative<n> forward, backward;
  SplitMatrix<n> shortest_waves, short_waves;
  /// By component, axis and line.
  std::array<std::array<std::array<Slot, n_shapes / n>, dim>, n_components> amplitudes;
};

/// A triangle or tetrahedron, by full tables of its shape functions.
template <unsigned dimension, unsigned components, unsigned degree>
class Simplex {
public:
  static constexpr unsigned dim = dimension;
  static constexpr unsigned n_components = components;
  static constexpr unsigned n_shapes = degree == 1 ? dim + 1 : (dim + 1) * (dim + 2) / 2;
  using Values = std::array<std::array<Slot, n_shapes>, n_components>;

  static constexpr bool can_measure = false;
  static constexpr unsigned n_fetches = 1;

  explicit Simplex(const UnitCell &cell) : cell(cell) {}

  /// As for a hypercube.
  template <bool filters, typename Reader, typename Writer>
  HWY_INLINE void resist(const Reader read, const Writer write, Values &values,
                         Values & /*scratch*/, PointStress<dim, n_components> &stress,
                         Lookahead &lookahead) const {
    lookahead.fetch_part();
    std::array<std::array<std::array<Slot, n_shapes>, dim>, n_components> at_points;
    typename PointStress<dim, n_components>::Gradients gradients;
    for (unsigned i = 0; i < n_shapes; ++i)
      read(i, values, i);
    const unsigned n_points = cell.n_points();
    const double *table = cell.derivatives.data();
    for (unsigned c = 0; c < n_components; ++c)
      for (unsigned d = 0; d < dim; ++d) {
        gradients[c][d] = at_points[c][d].data();
        for (unsigned q = 0; q < n_points; ++q) {
          Lanes sum = all(0);
          for (unsigned i = 0; i < n_shapes; ++i)
            sum = simd::MulAdd(all(table[(q * n_shapes + i) * dim + d]), get(values[c][i]), sum);
          put(sum, at_points[c][d][q]);
        }
      }
    stress.apply(gradients, 0, n_points);
    for (unsigned c = 0; c < n_components; ++c)
      for (unsigned i = 0; i < n_shapes; ++i) {
        Lanes sum = all(0);
        for (unsigned q = 0; q < n_points; ++q)
          for (unsigned d = 0; d < dim; ++d)
            sum = simd::MulAdd(all(table[(q * n_shapes + i) * dim + d]), get(at_points[c][d][q]),
                               sum);
        put(sum, values[c][i]);
      }
    for (unsigned i = 0; i < n_shapes; ++i)
      write(i);
  }

  /// Adds the resistance to short waves.
  HWY_INLINE void filter(const Values &velocities, const CellBatch &batch, unsigned lane,
                         Values &forces, Lookahead & /*lookahead*/) const {
    for (unsigned c = 0; c < n_components; ++c)
      for (unsigned i = 0; i < n_shapes; ++i) {
        Lanes sum = all(0);
        for (unsigned j = 0; j < n_shapes; ++j)
          sum =
              simd::MulAdd(all(cell.shortest_waves[i * n_shapes + j]), get(velocities[c][j]), sum);
        put(simd::MulAdd(sum, get(batch.filter[0], lane), get(forces[c][i])), forces[c][i]);
      }
  }

private:
  const UnitCell &cell;
};

} // namespace faultnet::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
