// Arithmetic on several SIMD vectors at once. Highway includes this file once for each instruction set.
#if defined(FLAMEBRUSH_CHEMISTRY_PACK) == defined(HWY_TARGET_TOGGLE)
#ifdef FLAMEBRUSH_CHEMISTRY_PACK
#undef FLAMEBRUSH_CHEMISTRY_PACK
#else
#define FLAMEBRUSH_CHEMISTRY_PACK
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <cstdint>
#include <limits>
#include <numbers>

HWY_BEFORE_NAMESPACE();
namespace flamebrush::chemistry::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<double>;
using Bits = hn::RebindToUnsigned<Tag>;
using Vector = hn::Vec<Tag>;

inline constexpr std::size_t n_lanes = hn::MaxLanes(Tag());
inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// The vectors in the wide form of a kernel. Four hide the latency of a chain of operations, and share the
/// cost of walking the mechanism.
inline constexpr int wide = 4;

#define FLAMEBRUSH_EACH(expression)                                                       \
  Pack result;                                                                            \
  _Pragma("GCC unroll 4") for (int i = 0; i < n_vectors; ++i) result.v[i] = (expression); \
  return result

/// The values of `size` cells. A number converts to a pack of copies.
template <int n_vectors>
struct Pack {
  static constexpr std::size_t size = n_vectors * n_lanes;
  Vector v[n_vectors];

  Pack() = default;
  HWY_INLINE Pack(double value) {
#pragma GCC unroll 4
    for (int i = 0; i < n_vectors; ++i) v[i] = hn::Set(Tag(), value);
  }

  static HWY_INLINE Pack load(const double* from) { FLAMEBRUSH_EACH(hn::LoadU(Tag(), from + i * n_lanes)); }
  HWY_INLINE void store(double* to) const {
#pragma GCC unroll 4
    for (int i = 0; i < n_vectors; ++i) hn::StoreU(v[i], Tag(), to + i * n_lanes);
  }

  HWY_INLINE double lowest() const {
    Vector least = v[0];
#pragma GCC unroll 4
    for (int i = 1; i < n_vectors; ++i) least = hn::Min(least, v[i]);
    return hn::GetLane(hn::MinOfLanes(Tag(), least));
  }
  HWY_INLINE double highest() const { return -(0.0 - *this).lowest(); }

  HWY_INLINE Pack operator+(const Pack& b) const { FLAMEBRUSH_EACH(hn::Add(v[i], b.v[i])); }
  HWY_INLINE Pack operator*(const Pack& b) const { FLAMEBRUSH_EACH(hn::Mul(v[i], b.v[i])); }
  HWY_INLINE Pack operator-(const Pack& b) const { FLAMEBRUSH_EACH(hn::Sub(v[i], b.v[i])); }
  HWY_INLINE Pack operator/(const Pack& b) const { FLAMEBRUSH_EACH(hn::Div(v[i], b.v[i])); }
  /// This times b, plus c.
  HWY_INLINE Pack times_plus(const Pack& b, const Pack& c) const {
    FLAMEBRUSH_EACH(hn::MulAdd(v[i], b.v[i], c.v[i]));
  }
  HWY_INLINE Pack at_least(const Pack& b) const { FLAMEBRUSH_EACH(hn::Max(v[i], b.v[i])); }
  HWY_INLINE Pack at_most(const Pack& b) const { FLAMEBRUSH_EACH(hn::Min(v[i], b.v[i])); }
  HWY_INLINE Pack sqrt() const { FLAMEBRUSH_EACH(hn::Sqrt(v[i])); }
  /// `yes` where this exceeds `bound`; `no` elsewhere, and where either is NaN.
  HWY_INLINE Pack if_above(const Pack& bound, const Pack& yes, const Pack& no) const {
    FLAMEBRUSH_EACH(hn::IfThenElse(hn::Gt(v[i], bound.v[i]), yes.v[i], no.v[i]));
  }

  /// 2^x for |x| < 1020, to 4e-14.
  HWY_INLINE Pack exp2_in_range() const {
    // Adding this rounds to a whole number, and leaves that in the low bits.
    constexpr double rounder = 0x1.8p52;
    const Pack whole = *this + rounder;
    const Pack r = *this - (whole - rounder);
    // Interpolates (2^r - 1)/r at the Chebyshev nodes of [-1/2, 1/2].
    // The odd and even terms are two chains, which run side by side.
    const Pack z = r * r;
    Pack odd = z.times_plus(1.0203115707778471e-07, 1.5252686876393043e-05);
    Pack even = z.times_plus(1.3255224878668817e-06, 0.00015403455852453838);
    odd = odd.times_plus(z, 0.0013333558178986627);
    even = even.times_plus(z, 0.009618129159402558);
    odd = odd.times_plus(z, 0.05550410866476082);
    even = even.times_plus(z, 0.2402265069581299);
    const Pack p = odd.times_plus(z, std::numbers::ln2).times_plus(r, even.times_plus(z, 1.0));
    FLAMEBRUSH_EACH(as_double(hn::Add(as_bits(p.v[i]), hn::ShiftLeft<52>(as_bits(whole.v[i])))));
  }
  /// 2^x, held between about 1e-301 and 1e301.
  HWY_INLINE Pack exp2() const { return at_least(-1000.0).at_most(1000.0).exp2_in_range(); }

  /// log2 x for finite x >= 1e-307, to rounding.
  HWY_INLINE Pack log2() const {
    const Pack exponent = biased_exponent();
    const Pack m = without_exponent(exponent);
    const Pack s = (m - 1.0) / (m + 1.0);
    const Pack z = s * s;
    // Interpolates log2((1 + s)/(1 - s))/s at the Chebyshev nodes of s^2 in [0, 0.02944].
    Pack p = z.times_plus(0.24291815437461847, 0.26144408195618823);
    p = p.times_plus(z, 0.3206163931685336).times_plus(z, 0.4121984019791472);
    p = p.times_plus(z, 0.5770780172467521).times_plus(z, 0.9617966939243336);
    return p.times_plus(z, 2.885390081777927).times_plus(s, exponent - (0x1p52 + 1023));
  }

 private:
  static constexpr std::uint64_t bits_of_one = 0x3FF0000000000000;
  static constexpr std::uint64_t bits_of_root_half = 0x3FE6A09E667F3BCD;
  static constexpr std::uint64_t bits_of_2_to_52 = 0x4330000000000000;

  static HWY_INLINE hn::Vec<Bits> as_bits(Vector x) { return hn::BitCast(Bits(), x); }
  static HWY_INLINE Vector as_double(hn::Vec<Bits> x) { return hn::BitCast(Tag(), x); }

  /// 2^52 + 1023 + e, where x = m 2^e with m between sqrt(1/2) and sqrt(2).
  HWY_INLINE Pack biased_exponent() const {
    const auto offset = hn::Set(Bits(), bits_of_one - bits_of_root_half);
    FLAMEBRUSH_EACH(as_double(
        hn::Or(hn::ShiftRight<52>(hn::Add(as_bits(v[i]), offset)), hn::Set(Bits(), bits_of_2_to_52))));
  }
  /// That m.
  HWY_INLINE Pack without_exponent(const Pack& exponent) const {
    const auto one = hn::Set(Bits(), bits_of_one);
    FLAMEBRUSH_EACH(
        as_double(hn::Sub(hn::Add(as_bits(v[i]), one), hn::ShiftLeft<52>(as_bits(exponent.v[i])))));
  }
};
#undef FLAMEBRUSH_EACH

template <int n>
HWY_INLINE Pack<n> operator-(double a, const Pack<n>& b) {
  return Pack<n>(a) - b;
}
template <int n>
HWY_INLINE Pack<n> operator/(double a, const Pack<n>& b) {
  return Pack<n>(a) / b;
}

/// Up to a pack of consecutive cells. The lanes beyond them repeat the last cell.
template <int n_vectors>
struct Cells {
  using Values = Pack<n_vectors>;
  std::size_t first;
  std::size_t count;

  HWY_INLINE Values read(const double* array) const {
    if (HWY_LIKELY(n_vectors > 1 || count == n_lanes)) return Values::load(array + first);
    if (count == 1) return array[first];
    double lanes[Values::size];
    for (std::size_t i = 0; i < Values::size; ++i) lanes[i] = array[first + std::min(i, count - 1)];
    return Values::load(lanes);
  }

  HWY_INLINE void write(const Values& values, double* array) const {
    if (HWY_LIKELY(n_vectors > 1 || count == n_lanes)) return values.store(array + first);
    double lanes[Values::size];
    values.store(lanes);
#pragma GCC unroll 8
    for (std::size_t i = 0; i < Values::size; ++i) {
      if (i < count) array[first + i] = lanes[i];
    }
  }
};

/// Calls `kernel.run(cells)` on full wide packs, and then on single vectors for the rest.
template <class Kernel>
void for_each_pack(std::size_t size, const Kernel& kernel) {
  std::size_t first = 0;
  for (; first + Pack<wide>::size <= size; first += Pack<wide>::size)
    kernel.run(Cells<wide>{first, Pack<wide>::size});
  for (; first < size; first += n_lanes) kernel.run(Cells<1>{first, std::min(n_lanes, size - first)});
}

/// Numbered packs in scratch memory.
template <int n_vectors>
struct PackRows {
  using Values = Pack<n_vectors>;
  double* data;

  HWY_INLINE Values operator[](std::size_t row) const { return Values::load(data + row * Values::size); }
  HWY_INLINE void set(std::size_t row, const Values& values) const {
    values.store(data + row * Values::size);
  }
  /// Adds a times b.
  HWY_INLINE void add(std::size_t row, const Values& a, const Values& b) const {
    set(row, a.times_plus(b, (*this)[row]));
  }
};

}  // namespace flamebrush::chemistry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
