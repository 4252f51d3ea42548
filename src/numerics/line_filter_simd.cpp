// Interleaving the butterflies' instructions saves 5 %, and GCC does so on x86 only if asked.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC optimize("schedule-insns", "sched-pressure")
#endif

#include <hwy/cache_control.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/boxes.hpp"
#include "numerics/line_filter.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "numerics/line_filter_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "numerics/butterflies-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace flamebrush::numerics::HWY_NAMESPACE {
namespace {

/// In points. The processor does not foresee strides this long.
constexpr Index prefetch_distance = 6;
constexpr Index cached_values = 2560;
constexpr Index cache_line = 8;  ///< In values.

/// The work of one slot's lines.
Index work_size(const LinePass& pass) { return group_size(pass) / (lines_per_group / slot_size); }

/// The cache lines that will most likely be gathered next. Asking for one with each butterfly hides the wait.
struct Lookahead {
  std::uintptr_t address;
  Index step;
  Index n_left;

  HWY_INLINE void fetch_one() {
    if (n_left == 0) return;
    for (Index lane = 0; lane < slot_size; lane += cache_line)
      __builtin_prefetch(reinterpret_cast<const double*>(address) + lane, 0, 2);
    address += step;
    --n_left;
  }
};

template <int radix, bool inverse, bool twiddled>
HWY_INLINE void run_butterfly(double* slot, Index step, const Complex* twiddles) {
  Pairs<radix> x;
  for (int q = 0; q < radix; ++q) x[q] = inverse ? swapped(load(slot + q * step)) : load(slot + q * step);
  if (!inverse) x = butterfly<radix>(x);
  for (int q = 1; twiddled && q < radix; ++q) x[q] = times(twiddles[q - 1], x[q]);
  if (inverse) x = butterfly<radix>(x);
  for (int q = 0; q < radix; ++q) store(inverse ? swapped(x[q]) : x[q], slot + q * step);
}

template <int radix, bool inverse>
void run_butterflies(const Convolution::Stage& stage, double* slots, Index n_slots, Lookahead& shared) {
  Lookahead lookahead = shared;
  const Index step = stage.span * slot_size;
  const Complex* first_twiddles = stage.twiddles.data();
  for (double* block = slots; block < slots + n_slots * slot_size; block += radix * step) {
    // The twiddles of a block's first butterfly are all 1.
    const Complex* twiddles = first_twiddles;
    lookahead.fetch_one();
    run_butterfly<radix, inverse, false>(block, step, twiddles);
    for (double* slot = block + slot_size; slot < block + step; slot += slot_size) {
      twiddles += radix - 1;
      lookahead.fetch_one();
      run_butterfly<radix, inverse, true>(slot, step, twiddles);
    }
  }
  shared = lookahead;
}

template <bool inverse>
void run_stage(const Convolution::Stage& stage, double* slots, Index n_slots, Lookahead& lookahead) {
  switch (stage.radix) {
    case 2:
      return run_butterflies<2, inverse>(stage, slots, n_slots, lookahead);
    case 3:
      return run_butterflies<3, inverse>(stage, slots, n_slots, lookahead);
    case 4:
      return run_butterflies<4, inverse>(stage, slots, n_slots, lookahead);
    default:
      return run_butterflies<5, inverse>(stage, slots, n_slots, lookahead);
  }
}

/// The last forward stage, real gains and the first inverse stage: each alone, or all in one pass.
template <bool forward, bool inverse>
void run_blocks_of_four(double* slots, Index n_slots, const double* gains, Lookahead& shared) {
  Lookahead lookahead = shared;
  for (Index first = 0; first < n_slots; first += 4, slots += 4 * slot_size) {
    lookahead.fetch_one();
    Pairs<4> x;
    for (int q = 0; q < 4; ++q) x[q] = load(slots + q * slot_size);
    x = butterfly<4>(x);
    if (forward && inverse) {
      for (int q = 0; q < 4; ++q) x[q] = times(gains[first + q], x[q]);
      x = butterfly<4>(x);
    }
    for (int q = 0; q < 4; ++q) store(x[inverse ? (4 - q) % 4 : q], slots + q * slot_size);
  }
  shared = lookahead;
}

void mix_modes(const std::vector<Convolution::Mix>& mixes, double* slots) {
  for (const Convolution::Mix& mix : mixes) {
    const std::array at{slots + mix.slots[0] * slot_size, slots + mix.slots[1] * slot_size};
    const Pairs<2> x{load(at[0]), load(at[1])};
    for (int q = 0; q < 2; ++q) store(times_plus(mix.gains[q][0], x[0], times(mix.gains[q][1], x[1])), at[q]);
  }
}

/// Returns values that are finite only if all inputs were, as does the next function.
Pair transform(const LinePass& pass, const Convolution& convolution, double* slots, Lookahead lookahead) {
  for (const auto [slot, source] : convolution.fillers) {
    store(source == Convolution::zero ? zeros() : load(slots + source * slot_size), slots + slot * slot_size);
  }
  const std::vector<Convolution::Stage>& stages = convolution.stages;
  const Index n_slots = pass.n_slots;
  const bool mixes = !convolution.mixes.empty();
  // Slot 0 holds the mean. Among modes it includes the level, and among points the level is kept apart.
  double* level = slots + n_slots * slot_size;
  // After the first stage, a long line falls into blocks that each stay in the first-level cache.
  const Index n_outer = n_slots * slot_size > cached_values && !stages.empty() ? 1 : 0;
  const Index block = n_outer == 1 ? stages[0].span : n_slots;
  const auto descend = [&](double* part) HWY_ATTR {
    for (Index i = n_outer; i < std::ssize(stages); ++i) run_stage<false>(stages[i], part, block, lookahead);
  };
  const auto ascend = [&](double* part) HWY_ATTR {
    for (Index i = std::ssize(stages); i-- > n_outer;) run_stage<true>(stages[i], part, block, lookahead);
  };
  if (pass.input.holds == Holds::points) {
    if (n_outer == 1) run_stage<false>(stages[0], slots, n_slots, lookahead);
    for (Index first = 0; first < n_slots; first += block) {
      double* part = slots + first * slot_size;
      descend(part);
      if (mixes) {
        run_blocks_of_four<true, false>(part, block, nullptr, lookahead);
      } else {
        run_blocks_of_four<true, true>(part, block, &convolution.gains[first], lookahead);
        ascend(part);
      }
    }
  } else {
    store(load(slots), level);
    store(zeros(), slots);
  }
  mix_modes(convolution.mixes, slots);
  if (pass.output.holds == Holds::points) {
    for (Index first = 0; mixes && first < n_slots; first += block) {
      run_blocks_of_four<false, true>(slots + first * slot_size, block, nullptr, lookahead);
      ascend(slots + first * slot_size);
    }
    if (n_outer == 1) run_stage<true>(stages[0], slots, n_slots, lookahead);
  } else {
    store(add(load(slots), load(level)), slots);
    store(zeros(), level);
  }
  return load(slots);
}

Pair sum_up(const Quadrature& quadrature, double* slots) {
  const double* weight = quadrature.weights.data();
  double* sums = slots + quadrature.sources.size() * slot_size;
  Pair total = zeros();
  for (const Range sources : quadrature.sources) {
    const double* slot = slots + sources.begin * slot_size;
    Index n_left = sources.size();
    Pairs<4> parts{zeros(), zeros(), zeros(), zeros()};
    for (; n_left >= 4; n_left -= 4) {
      for (int q = 0; q < 4; ++q, slot += slot_size) parts[q] = times_plus(*weight++, load(slot), parts[q]);
    }
    for (; n_left > 0; --n_left, slot += slot_size) parts[0] = times_plus(*weight++, load(slot), parts[0]);
    const Pair sum = add(add(parts[0], parts[1]), add(parts[2], parts[3]));
    store(sum, sums);
    sums += slot_size;
    total = add(total, sum);
  }
  return total;
}

/// Moves values between lines and slots. Slots hold points relative to a level, the line's first value, which
/// waits in the spare slot: so rounding scales with a line's range, and a constant field comes back exactly.
template <bool to_slots>
class Mover {
 public:
  Mover(const LinePass& pass, const Lines& lines, double* work)
      : lines_(lines),
        work_(work),
        slot_of_((to_slots ? pass.input : pass.output).slots.data()),
        n_points_(std::ssize((to_slots ? pass.input : pass.output).slots)),
        group_size_(work_size(pass)) {}

  void set_levels(Holds input) const {
    for (Index line = 0; line < divide_up(lines_.count, slot_size) * slot_size; ++line) {
      *level(line) = input == Holds::points && line < lines_.count ? lines_(line, 0) : 0;
    }
  }

  HWY_NOINLINE void move_all() const {
    Index n_done = 0;
    if (lines_.line_stride == 1) {
      n_done = lines_.count / slot_size * slot_size;
      move_adjacent_lines(n_done / slot_size);
    } else if (lines_.point_stride == 1 && n_lanes >= 4) {
      for (; n_done + 4 <= lines_.count; n_done += 4) move_four_rows(n_done);
    }
    for (; n_done < lines_.count; ++n_done) move_line(n_done, 0);
    for (; to_slots && n_done % slot_size != 0; ++n_done) {
      for (Index point = 0; point < n_points_; ++point) lane(n_done)[slot_of_[point] * slot_size] = 0;
    }
  }

 private:
  double* lane(Index line) const { return work_ + line / slot_size * group_size_ + line % slot_size; }
  double* level(Index line) const { return lane(line) + group_size_ - slot_size; }

  void move_line(Index line, Index first_point) const {
    double* slots = lane(line);
    const double first = *level(line);
    for (Index point = first_point; point < n_points_; ++point) {
      if (to_slots) {
        slots[slot_of_[point] * slot_size] = lines_(line, point) - first;
      } else {
        lines_(line, point) = slots[slot_of_[point] * slot_size] + first;
      }
    }
  }

  void move_adjacent_lines(Index n_groups) const {
    const Mover self = *this;  // A local copy, which the stores cannot alias.
    const Index group_size = self.group_size_;
    for (Index point = 0; point < self.n_points_; ++point) {
      double* values = &self.lines_(0, point);
      double* slot = self.work_ + self.slot_of_[point] * slot_size;
      const double* first = self.level(0);
      const Index ahead = std::min(prefetch_distance, self.n_points_ - 1 - point) * self.lines_.point_stride;
      for (Index group = 0; group < n_groups;
           ++group, values += slot_size, slot += group_size, first += group_size) {
        for (Index lane = 0; lane < slot_size; lane += cache_line) hwy::Prefetch(values + ahead + lane);
        for (Index lane = 0; lane < half; lane += n_lanes) {
          if (to_slots) {
            store(subtract(load(values + lane), load(first + lane)), slot + lane);
          } else {
            store(add(load(slot + lane), load(first + lane)), values + lane);
          }
        }
      }
    }
  }

  void move_four_rows(Index line) const {
    Index point = 0;
#if HWY_TARGET != HWY_SCALAR
    const hn::CappedTag<double, 4> four;
    using Four = hn::Vec<decltype(four)>;
    double* rows = &lines_(line, 0);
    double* slots = lane(line);
    const Index stride = lines_.line_stride;
    const Index* slot_of = slot_of_;
    const Four first = hn::LoadU(four, level(line));
    for (const Index end = n_points_; point + 4 <= end; point += 4) {
      Four x[4];
      for (int q = 0; q < 4; ++q) {
        x[q] = to_slots ? hn::LoadU(four, rows + q * stride + point)
                        : hn::Add(hn::LoadU(four, slots + slot_of[point + q] * slot_size), first);
      }
      const Four even_01 = hn::InterleaveLower(four, x[0], x[1]);
      const Four odd_01 = hn::InterleaveUpper(four, x[0], x[1]);
      const Four even_23 = hn::InterleaveLower(four, x[2], x[3]);
      const Four odd_23 = hn::InterleaveUpper(four, x[2], x[3]);
      const Four transposed[4] = {
          hn::ConcatLowerLower(four, even_23, even_01), hn::ConcatLowerLower(four, odd_23, odd_01),
          hn::ConcatUpperUpper(four, even_23, even_01), hn::ConcatUpperUpper(four, odd_23, odd_01)};
      for (int q = 0; q < 4; ++q) {
        if (to_slots) {
          hn::StoreU(hn::Sub(transposed[q], first), four, slots + slot_of[point + q] * slot_size);
        } else {
          hn::StoreU(transposed[q], four, rows + q * stride + point);
        }
      }
    }
#endif
    for (int q = 0; q < 4; ++q) move_line(line + q, point);
  }

  Lines lines_;
  double* work_;
  const Index* slot_of_;
  Index n_points_;
  Index group_size_;
};

/// The group in the same place among the next lines.
Lookahead lookahead(const LinePass& pass, const Lines& lines, Index group) {
  constexpr Index bytes = sizeof(double);
  const std::uintptr_t address = reinterpret_cast<std::uintptr_t>(lines.data) +
                                 (lines.count + group * slot_size) * lines.line_stride * bytes;
  const Index n_points = std::ssize(pass.input.slots);
  if (lines.line_stride == 1) return {address, lines.point_stride * bytes, n_points};
  return {address, slot_size * bytes, std::min(lines.line_stride, pass.n_slots)};
}

}  // namespace

bool apply_to_groups(const LinePass& pass, const Lines& lines, double* work, IfNotFinite if_not_finite) {
  const Mover<true> gatherer(pass, lines, work);
  gatherer.set_levels(pass.input.holds);
  gatherer.move_all();
  const auto* convolution = std::get_if<Convolution>(&pass.method);
  for (Index group = 0; group < divide_up(lines.count, slot_size); ++group) {
    for (Index lane = 0; lane < half; lane += n_lanes) {
      double* slots = work + group * work_size(pass) + lane;
      const Pair check = convolution != nullptr
                             ? transform(pass, *convolution, slots, lookahead(pass, lines, group))
                             : sum_up(std::get<Quadrature>(pass.method), slots);
      const bool finite = hn::AllTrue(tag, hn::And(hn::IsFinite(check.re), hn::IsFinite(check.im)));
      if (!finite && if_not_finite == IfNotFinite::leave_lines) return false;
    }
  }
  Mover<false>(pass, lines, work).move_all();
  return true;
}

}  // namespace flamebrush::numerics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace flamebrush::numerics {

HWY_EXPORT(apply_to_groups);

bool apply_pass(const LinePass& pass, const Lines& lines, double* work, IfNotFinite if_not_finite) {
  return HWY_DYNAMIC_DISPATCH(apply_to_groups)(pass, lines, work, if_not_finite);
}

}  // namespace flamebrush::numerics
#endif
