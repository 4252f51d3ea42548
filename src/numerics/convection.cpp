#include "numerics/convection.hpp"

#include <algorithm>
#include <cassert>

#include "numerics/stencil_table.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "numerics/convection.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace flamebrush::numerics::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

/// A row of adjacent faces. The strides lead along the direction of the flux.
struct FaceRow {
  const double* mass_flux;
  const double* momentum;
  Index momentum_stride;
  const double* scalar;
  Index scalar_stride;
  double* flux;
};

/// The value `distance` points downwind of the point that lies upwind of a face.
template <class Tag, class Mask>
HWY_INLINE auto downwind(Tag tag, Mask forward, const double* values, Index stride, Index distance) {
  return hn::IfThenElse(forward, hn::LoadU(tag, values + distance * stride),
                        hn::LoadU(tag, values + (1 - distance) * stride));
}

/// Four times a stencil's smoothness indicator, from its second difference and twice its slope.
/// The floor is far below any scalar's scale, so that radicals are treated like major species.
template <class Tag, class Vector>
HWY_INLINE Vector roughness(Tag tag, Vector bend, Vector slope) {
  return hn::MulAdd(hn::Mul(bend, hn::Set(tag, 13.0 / 3)), bend,
                    hn::MulAdd(slope, slope, hn::Set(tag, 1e-40)));
}

template <class Tag>
HWY_INLINE void weno_faces(Tag tag, const FaceRow& row, Index at) {
  const auto mass_flux = hn::LoadU(tag, row.mass_flux + at);
  const auto forward = hn::Ge(mass_flux, hn::Zero(tag));
  const auto upwind = downwind(tag, forward, row.scalar + at, row.scalar_stride, 0);
  // The departures from the upwind value, two points before it to two after it.
  auto a = hn::Sub(downwind(tag, forward, row.scalar + at, row.scalar_stride, -2), upwind);
  auto b = hn::Sub(downwind(tag, forward, row.scalar + at, row.scalar_stride, -1), upwind);
  auto d = hn::Sub(downwind(tag, forward, row.scalar + at, row.scalar_stride, 1), upwind);
  auto e = hn::Sub(downwind(tag, forward, row.scalar + at, row.scalar_stride, 2), upwind);

  const auto two = hn::Set(tag, 2);
  const auto four = hn::Set(tag, 4);
  auto rough0 = roughness(tag, hn::NegMulAdd(two, b, a), hn::NegMulAdd(four, b, a));
  auto rough1 = roughness(tag, hn::Add(b, d), hn::Sub(b, d));
  auto rough2 = roughness(tag, hn::NegMulAdd(two, d, e), hn::NegMulAdd(four, d, e));
  auto spread = hn::Sub(rough0, rough2);
  spread = hn::Mul(spread, spread);
  rough0 = hn::Mul(rough0, rough0);
  rough1 = hn::Mul(rough1, rough1);
  rough2 = hn::Mul(rough2, rough2);
  // (1, 6, 3) times (1 + spread/rough), on a common denominator.
  const auto weight0 = hn::Mul(hn::Add(rough0, spread), hn::Mul(rough1, rough2));
  const auto weight1 = hn::Mul(hn::Mul(hn::Add(rough1, spread), hn::Set(tag, 6)), hn::Mul(rough0, rough2));
  const auto weight2 = hn::Mul(hn::Mul(hn::Add(rough2, spread), hn::Set(tag, 3)), hn::Mul(rough0, rough1));
  const auto scale = hn::Div(hn::Set(tag, 1.0 / 6), hn::Add(hn::Add(weight0, weight1), weight2));

  a = hn::Mul(a, downwind(tag, forward, row.momentum + at, row.momentum_stride, -2));
  b = hn::Mul(b, downwind(tag, forward, row.momentum + at, row.momentum_stride, -1));
  d = hn::Mul(d, downwind(tag, forward, row.momentum + at, row.momentum_stride, 1));
  e = hn::Mul(e, downwind(tag, forward, row.momentum + at, row.momentum_stride, 2));
  auto sum = hn::Mul(weight0, hn::NegMulAdd(hn::Set(tag, 7), b, hn::Add(a, a)));
  sum = hn::MulAdd(weight1, hn::MulSub(two, d, b), sum);
  sum = hn::MulAdd(weight2, hn::MulSub(hn::Set(tag, 5), d, e), sum);
  hn::StoreU(hn::MulAdd(sum, scale, hn::Mul(mass_flux, upwind)), tag, row.flux + at);
}

}  // namespace

void weno_rows(int axis, const ConstView& mass_flux, const ConstView& momentum, const ConstView& scalar,
               const View& flux) {
  const hn::ScalableTag<double> tag;
  const auto n_lanes = static_cast<Index>(hn::Lanes(tag));
  Box starts = flux.box;
  const int inner = scalar.box[2].size() > 1 ? 2 : (scalar.box[1].size() > 1 ? 1 : 0);
  const Index length = starts[inner].size();
  starts[inner].end = starts[inner].begin + 1;
  const Index k = starts[2].begin;
  for (Index i = starts[0].begin; i < starts[0].end; ++i) {
    for (Index j = starts[1].begin; j < starts[1].end; ++j) {
      const FaceRow row{&mass_flux(i, j, k), &momentum(i, j, k),   momentum.strides[axis],
                        &scalar(i, j, k),    scalar.strides[axis], &flux(i, j, k)};
      if (length < n_lanes) {
        for (Index at = 0; at < length; ++at) weno_faces(hn::CappedTag<double, 1>(), row, at);
      } else {
        // The last vector overlaps the one before it.
        for (Index at = 0; at < length; at += n_lanes) weno_faces(tag, row, std::min(at, length - n_lanes));
      }
    }
  }
}

}  // namespace flamebrush::numerics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include <limits>

#include "core/boxes.hpp"

namespace flamebrush::numerics {
namespace {

/// The table that adds weights[q - 1] (f[q] - 2 f[0] + f[-q]) to f[0], for each q.
StencilTable symmetric_table(const std::vector<double>& weights) {
  constexpr Index endless = std::numeric_limits<Index>::max() / 4;
  const auto reach = static_cast<Index>(weights.size());
  StencilTable::Run run{.cells = {-endless, endless}, .offsets = {-reach, reach + 1}};
  for (Index q = 1; q <= reach; ++q) {
    run.differences.insert(run.differences.end(), {{q, 0}, {-q, 0}});
    run.weights.insert(run.weights.end(), 2, weights[q - 1]);
  }
  return {.adds_own_value = true, .runs = {run}};
}

}  // namespace

void consistent_flux(int axis, int order, ConstView momentum, View flux) {
  assert(order == 2 || order == 4 || order == 6);
  static const StencilTable tables[] = {symmetric_table({}), symmetric_table({-1.0 / 24}),
                                        symmetric_table({-29.0 / 480, 3.0 / 640})};
  apply_stencil(tables[order / 2 - 1], axis, momentum, flux);
}

HWY_EXPORT(weno_rows);

void weno_flux(int axis, ConstView mass_flux, ConstView momentum, ConstView scalar, View flux) {
  [[maybe_unused]] const Box points =
      flux.box.with(axis, {flux.box[axis].begin + 1 - weno_reach, flux.box[axis].end + weno_reach});
  assert(contains(mass_flux.box, flux.box) && contains(momentum.box, points) && contains(scalar.box, points));
  HWY_DYNAMIC_DISPATCH(weno_rows)(axis, mass_flux, momentum, scalar, flux);
}

}  // namespace flamebrush::numerics
#endif
