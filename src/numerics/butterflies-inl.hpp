// Complex arithmetic and small Fourier transforms on a slot's lanes. Highway includes this once for each
// target.
#if defined(FLAMEBRUSH_NUMERICS_BUTTERFLIES) == defined(HWY_TARGET_TOGGLE)
#ifdef FLAMEBRUSH_NUMERICS_BUTTERFLIES
#undef FLAMEBRUSH_NUMERICS_BUTTERFLIES
#else
#define FLAMEBRUSH_NUMERICS_BUTTERFLIES
#endif

#include <hwy/highway.h>

#include "numerics/line_filter.hpp"

HWY_BEFORE_NAMESPACE();
namespace flamebrush::numerics::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// The lines that are transformed together. Half of them are real parts, and half are imaginary parts.
inline constexpr Index slot_size = hn::MaxLanes(hn::ScalableTag<double>()) >= 8 ? lines_per_group : 8;
inline constexpr Index half = slot_size / 2;
inline constexpr hn::CappedTag<double, half> tag;
inline constexpr auto n_lanes = static_cast<Index>(hn::MaxLanes(tag));
using Vector = hn::Vec<decltype(tag)>;

struct Pair {
  Vector re;
  Vector im;
};
template <int radix>
using Pairs = std::array<Pair, radix>;

HWY_INLINE Pair load(const double* slot) { return {hn::LoadU(tag, slot), hn::LoadU(tag, slot + half)}; }
HWY_INLINE void store(Pair z, double* slot) {
  hn::StoreU(z.re, tag, slot);
  hn::StoreU(z.im, tag, slot + half);
}
HWY_INLINE Pair zeros() { return {hn::Zero(tag), hn::Zero(tag)}; }
HWY_INLINE Pair add(Pair a, Pair b) { return {hn::Add(a.re, b.re), hn::Add(a.im, b.im)}; }
HWY_INLINE Pair subtract(Pair a, Pair b) { return {hn::Sub(a.re, b.re), hn::Sub(a.im, b.im)}; }
/// a + ib and a - ib.
HWY_INLINE Pair add_i(Pair a, Pair b) { return {hn::Sub(a.re, b.im), hn::Add(a.im, b.re)}; }
HWY_INLINE Pair subtract_i(Pair a, Pair b) { return {hn::Add(a.re, b.im), hn::Sub(a.im, b.re)}; }
HWY_INLINE Pair times(double factor, Pair z) {
  return {hn::Mul(hn::Set(tag, factor), z.re), hn::Mul(hn::Set(tag, factor), z.im)};
}
HWY_INLINE Pair times_plus(double factor, Pair z, Pair sum) {
  return {hn::MulAdd(hn::Set(tag, factor), z.re, sum.re), hn::MulAdd(hn::Set(tag, factor), z.im, sum.im)};
}
HWY_INLINE Pair times_plus(const Complex& factor, Pair z, Pair sum) {
  const Pair part = times_plus(factor.real(), z, sum);
  const Vector im = hn::Set(tag, factor.imag());
  return {hn::NegMulAdd(im, z.im, part.re), hn::MulAdd(im, z.re, part.im)};
}
HWY_INLINE Pair times(const Complex& factor, Pair z) {
  const Vector re = hn::Set(tag, factor.real());
  const Vector im = hn::Set(tag, factor.imag());
  return {hn::NegMulAdd(im, z.im, hn::Mul(re, z.re)), hn::MulAdd(im, z.re, hn::Mul(re, z.im))};
}
/// Swapping the parts before and after a forward transform makes it the inverse.
HWY_INLINE Pair swapped(Pair z) { return {z.im, z.re}; }

/// The discrete Fourier transform of 2, 3, 4 or 5 values.
template <int radix>
HWY_INLINE Pairs<radix> butterfly(const Pairs<radix>& x) {
  if constexpr (radix == 2) {
    return {add(x[0], x[1]), subtract(x[0], x[1])};
  } else if constexpr (radix == 3) {
    constexpr double sin_60 = 0.86602540378443864676;
    const Pair sum = add(x[1], x[2]);
    const Pair even = times_plus(-0.5, sum, x[0]);
    const Pair odd = times(sin_60, subtract(x[1], x[2]));
    return {add(x[0], sum), subtract_i(even, odd), add_i(even, odd)};
  } else if constexpr (radix == 4) {
    const Pair sum_02 = add(x[0], x[2]);
    const Pair sum_13 = add(x[1], x[3]);
    const Pair gap_02 = subtract(x[0], x[2]);
    const Pair gap_13 = subtract(x[1], x[3]);
    return {add(sum_02, sum_13), subtract_i(gap_02, gap_13), subtract(sum_02, sum_13), add_i(gap_02, gap_13)};
  } else {
    constexpr double cos_72 = 0.30901699437494742410;
    constexpr double cos_144 = -0.80901699437494742410;
    constexpr double sin_72 = 0.95105651629515357212;
    constexpr double sin_144 = 0.58778525229247312917;
    const Pair sum_14 = add(x[1], x[4]);
    const Pair sum_23 = add(x[2], x[3]);
    const Pair gap_14 = subtract(x[1], x[4]);
    const Pair gap_23 = subtract(x[2], x[3]);
    const Pair even_1 = times_plus(cos_72, sum_14, times_plus(cos_144, sum_23, x[0]));
    const Pair even_2 = times_plus(cos_144, sum_14, times_plus(cos_72, sum_23, x[0]));
    const Pair odd_1 = times_plus(sin_72, gap_14, times(sin_144, gap_23));
    const Pair odd_2 = times_plus(sin_144, gap_14, times(-sin_72, gap_23));
    return {add(x[0], add(sum_14, sum_23)), subtract_i(even_1, odd_1), subtract_i(even_2, odd_2),
            add_i(even_2, odd_2), add_i(even_1, odd_1)};
  }
}

}  // namespace flamebrush::numerics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
