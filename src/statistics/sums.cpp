#include "statistics/sums.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "statistics/sums.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace flamebrush::statistics::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::ScalableTag<double>;
using Vector = hn::Vec<Tag>;
constexpr Tag tag;
constexpr std::size_t n_lanes = hn::MaxLanes(tag);

HWY_INLINE double total(Vector lanes) { return hn::GetLane(hn::SumOfLanes(tag, lanes)); }

/// Calls visit(w, a, b) on vectors of samples. The last is padded with copies of a sample, of weight 0.
template <class Visit>
HWY_INLINE void for_each_vector(std::size_t size, const double* weights, const double* a, const double* b,
                                const Visit& visit) {
  std::size_t i = 0;
  for (; i + n_lanes <= size; i += n_lanes)
    visit(hn::LoadU(tag, weights + i), hn::LoadU(tag, a + i), hn::LoadU(tag, b + i));
  if (i == size) return;
  double tail[3][n_lanes];
  for (std::size_t lane = 0; lane < n_lanes; ++lane) {
    const std::size_t at = std::min(i + lane, size - 1);
    tail[0][lane] = i + lane < size ? weights[at] : 0;
    tail[1][lane] = a[at];
    tail[2][lane] = b[at];
  }
  visit(hn::LoadU(tag, tail[0]), hn::LoadU(tag, tail[1]), hn::LoadU(tag, tail[2]));
}

HWY_INLINE int is_good_weight(double weight) {
  return (weight > 0) & (weight <= std::numeric_limits<double>::max());
}

bool mark_weighted(std::size_t size, const double* HWY_RESTRICT weights, std::int32_t* HWY_RESTRICT bins) {
  std::int32_t any = 0;
  for (std::size_t i = 0; i < size; ++i) {
    bins[i] = is_good_weight(weights[i]) - 1;
    any |= bins[i];
  }
  return any == 0;
}

bool refine_bins(std::size_t size, const double* HWY_RESTRICT values, double low, double high,
                 std::int32_t count, double slack, std::int32_t* HWY_RESTRICT bins) {
  const double scale = count / (high - low);
  slack += 1e-9 * count;
  // A value that is on an edge but for rounding, such as 0.3 among tenths, goes to the bin above.
  const double nudge = 1e-13 * count;
  const double last = count - 1;
  std::int32_t any = 0;
  for (std::size_t i = 0; i < size; ++i) {
    const double position = (values[i] - low) * scale + nudge;
    const std::int32_t outside = ((position >= -slack) & (position <= count + slack)) - 1;
    const double above_zero = position > 0 ? position : 0;
    const auto own = static_cast<std::int32_t>(above_zero < last ? above_zero : last);
    bins[i] = (bins[i] * count + own) | outside | (bins[i] >> 31);
    any |= bins[i];
  }
  return any >= 0;
}

std::size_t run_length(std::size_t size, const std::int32_t* bins) {
  const hn::ScalableTag<std::int32_t> whole;
  std::size_t length = 0;
  for (; length + hn::Lanes(whole) <= size; length += hn::Lanes(whole)) {
    const auto others = hn::Ne(hn::LoadU(whole, bins + length), hn::Set(whole, bins[0]));
    if (!hn::AllFalse(whole, others)) return length + hn::FindFirstTrue(whole, others);
  }
  while (length < size && bins[length] == bins[0]) ++length;
  return length;
}

BinSurvey survey_bins(std::size_t size, const std::int32_t* bins) {
  std::uint32_t n_changes = 0;
  auto lowest = static_cast<std::uint32_t>(bins[0]);  // Unsigned, so that -1 counts as the largest.
  std::int32_t highest = bins[0];
  for (std::size_t i = 1; i < size; ++i) {
    n_changes += bins[i] != bins[i - 1] ? 1 : 0;
    lowest = std::min(lowest, static_cast<std::uint32_t>(bins[i]));
    highest = std::max(highest, bins[i]);
  }
  return {n_changes, static_cast<std::int32_t>(lowest), highest};
}

Unplaced count_unplaced(std::size_t size, const double* weights, const std::int32_t* bins) {
  std::uint32_t n_weighted = 0;
  std::uint32_t n_not_zero = 0;
  for (std::size_t i = 0; i < size; ++i) {
    n_weighted += (bins[i] < 0) & is_good_weight(weights[i]);
    n_not_zero += (bins[i] < 0) & (weights[i] != 0);
  }
  return {n_weighted, n_not_zero - n_weighted};
}

bool all_finite(std::size_t size, const double* values) {
  std::size_t n_finite = 0;
  for (std::size_t i = 0; i < size; ++i) n_finite += std::isfinite(values[i]) ? 1 : 0;
  return n_finite == size;
}

FirstSums first_sums(std::size_t size, const double* weights, const double* values) {
  Vector weight = hn::Zero(tag);
  Vector sum = weight;
  Vector min = hn::Set(tag, values[0]);
  Vector max = min;
  for_each_vector(size, weights, values, values, [&](Vector w, Vector x, Vector) HWY_ATTR {
    weight = hn::Add(weight, w);
    sum = hn::Add(sum, hn::Mul(w, x));
    min = hn::Min(min, x);
    max = hn::Max(max, x);
  });
  FirstSums sums{total(weight), 0, hn::GetLane(hn::MinOfLanes(tag, min)),
                 hn::GetLane(hn::MaxOfLanes(tag, max))};
  sums.mean = total(sum) / sums.weight;
  if (sums.min == sums.max && sums.mean == sums.mean) sums.mean = sums.min;
  return sums;
}

double centred_product(std::size_t size, const double* weights, const double* a, double mean_a,
                       const double* b, double mean_b) {
  Vector sum = hn::Zero(tag);
  for_each_vector(size, weights, a, b, [&](Vector w, Vector x, Vector y) HWY_ATTR {
    sum =
        hn::Add(sum, hn::Mul(hn::Mul(w, hn::Sub(x, hn::Set(tag, mean_a))), hn::Sub(y, hn::Set(tag, mean_b))));
  });
  return total(sum);
}

template <bool ByExact>
HWY_INLINE void centre(std::size_t size, const double* weights, const double* exact, const double* model,
                       PairSums& sums) {
  Vector ee = hn::Zero(tag);
  Vector mm = ee;
  Vector em = ee;
  const Vector mean_e = hn::Set(tag, sums.mean_e);
  const Vector mean_m = hn::Set(tag, sums.mean_m);
  for_each_vector(size, weights, exact, model, [&](Vector w, Vector e, Vector m) HWY_ATTR {
    if constexpr (ByExact) w = hn::Mul(w, hn::Abs(e));
    e = hn::Sub(e, mean_e);
    m = hn::Sub(m, mean_m);
    const Vector we = hn::Mul(w, e);
    ee = hn::MulAdd(we, e, ee);
    em = hn::MulAdd(we, m, em);
    mm = hn::MulAdd(hn::Mul(w, m), m, mm);
  });
  sums.ee = total(ee);
  sums.mm = total(mm);
  sums.em = total(em);
}

AgreementSums agreement_sums(std::size_t size, const double* weights, const double* exact,
                             const double* model) {
  const Vector zero = hn::Zero(tag);
  Vector w_sum = zero, we = zero, wm = zero, v_sum = zero, ve = zero, vm = zero;
  Vector absolute_model = zero, absolute_error = zero, squared_error = zero;
  for_each_vector(size, weights, exact, model, [&](Vector w, Vector e, Vector m) HWY_ATTR {
    const Vector v = hn::Mul(w, hn::Abs(e));
    const Vector error = hn::Abs(hn::Sub(e, m));
    const Vector weighted_error = hn::Mul(w, error);
    w_sum = hn::Add(w_sum, w);
    we = hn::MulAdd(w, e, we);
    wm = hn::MulAdd(w, m, wm);
    v_sum = hn::Add(v_sum, v);
    ve = hn::MulAdd(v, e, ve);
    vm = hn::MulAdd(v, m, vm);
    absolute_model = hn::MulAdd(w, hn::Abs(m), absolute_model);
    absolute_error = hn::Add(absolute_error, weighted_error);
    squared_error = hn::MulAdd(weighted_error, error, squared_error);
  });
  const auto means = [](double weight, double e, double m) {
    return weight == 0 ? PairSums{} : PairSums{weight, e / weight, m / weight};
  };
  AgreementSums sums{means(total(w_sum), total(we), total(wm)), means(total(v_sum), total(ve), total(vm)),
                     total(absolute_model), total(absolute_error), total(squared_error)};
  centre<false>(size, weights, exact, model, sums.plain);
  centre<true>(size, weights, exact, model, sums.weighted);
  return sums;
}

}  // namespace flamebrush::statistics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace flamebrush::statistics {

HWY_EXPORT(mark_weighted);
HWY_EXPORT(refine_bins);
HWY_EXPORT(run_length);
HWY_EXPORT(survey_bins);
HWY_EXPORT(count_unplaced);
HWY_EXPORT(all_finite);
HWY_EXPORT(first_sums);
HWY_EXPORT(centred_product);
HWY_EXPORT(agreement_sums);

bool mark_weighted(std::size_t size, const double* weights, std::int32_t* bins) {
  return HWY_DYNAMIC_DISPATCH(mark_weighted)(size, weights, bins);
}
bool refine_bins(std::size_t size, const double* values, double low, double high, std::int32_t count,
                 double slack, std::int32_t* bins) {
  return HWY_DYNAMIC_DISPATCH(refine_bins)(size, values, low, high, count, slack, bins);
}
std::size_t run_length(std::size_t size, const std::int32_t* bins) {
  return HWY_DYNAMIC_DISPATCH(run_length)(size, bins);
}
BinSurvey survey_bins(std::size_t size, const std::int32_t* bins) {
  return HWY_DYNAMIC_DISPATCH(survey_bins)(size, bins);
}
Unplaced count_unplaced(std::size_t size, const double* weights, const std::int32_t* bins) {
  return HWY_DYNAMIC_DISPATCH(count_unplaced)(size, weights, bins);
}
bool all_finite(std::size_t size, const double* values) {
  return HWY_DYNAMIC_DISPATCH(all_finite)(size, values);
}
FirstSums first_sums(std::size_t size, const double* weights, const double* values) {
  return HWY_DYNAMIC_DISPATCH(first_sums)(size, weights, values);
}
double centred_product(std::size_t size, const double* weights, const double* a, double mean_a,
                       const double* b, double mean_b) {
  return HWY_DYNAMIC_DISPATCH(centred_product)(size, weights, a, mean_a, b, mean_b);
}
AgreementSums agreement_sums(std::size_t size, const double* weights, const double* exact,
                             const double* model) {
  return HWY_DYNAMIC_DISPATCH(agreement_sums)(size, weights, exact, model);
}

}  // namespace flamebrush::statistics
#endif
