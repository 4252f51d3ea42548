// Runs a rate plan in SIMD lanes.
#include "chemistry/kernels/kinetics.hpp"
#include "chemistry/kernels/scratch.hpp"
#include "core/units.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "chemistry/kernels/kinetics_kernel.cpp"
#include <hwy/foreach_target.h>

#include "chemistry/kernels/state-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace flamebrush::chemistry::HWY_NAMESPACE {

/// One pass of a plan over one pack of cells.
template <int n>
class RatePass {
 public:
  RatePass(const Kinetics& kinetics, const RatePlan& plan, const StateBatch& state, Cells<n> cells,
           double* scratch)
      : kinetics_(kinetics),
        plan_(plan),
        cells_(cells),
        rows_{scratch},
        t_(cells.read(state.temperature)),
        flaw_(t_.flaw) {
    rows_.set(plan.one, 1.0);
    rows_.set(plan.total, read_concentrations(state, kinetics.inverse_molar_masses, cells, rows_, flaw_));
  }

  const Temperature<n>& temperature() const { return t_; }

  void run(const Rates& out) const {
    exponentials();
    sums();
    blends();
    if (!plan_.plogs.empty() || !plan_.chebyshevs.empty()) {
      const Values log_pressure = (rows_[plan_.total] * t_.value * gas_constant).at_least(tiny).log2();
      plogs(log_pressure);
      chebyshevs(log_pressure);
    }
    if (out.net != nullptr || out.heat_release != nullptr) net_rates(out);
    if (out.production != nullptr || out.destruction != nullptr || out.forward != nullptr ||
        out.reverse != nullptr)
      gross_rates(out);
  }

 private:
  using Values = Pack<n>;
  using Row = RatePlan::Row;
  static constexpr double tiny = 1e-300;
  static constexpr double log10_of_2 = std::numbers::ln2 / std::numbers::ln10;

  /// Wide packs run only the fast plan, and keep only the cells for which it is in range.
  static HWY_INLINE Values planned_exp2(const Values& x) {
    if constexpr (n == wide) return x.exp2_in_range();
    return x.exp2();
  }

  HWY_INLINE Values evaluate(const RatePlan::Exponent& exponent) const {
    return t_.log.times_plus(exponent.log_t, t_.inverse * exponent.inverse_t);
  }

  HWY_INLINE Values weighted_sum(const std::vector<RatePlan::Weighted>& terms, double constant) const {
    Values sum = constant;
    for (const RatePlan::Weighted& term : terms) sum = rows_[term.row].times_plus(term.weight, sum);
    return sum;
  }

  HWY_NOINLINE void exponentials() const {
    const PackRows<n> rows = rows_;
    for (const RatePlan::ArrheniusTerm& term : plan_.arrhenius_terms)
      rows.set(term.row, planned_exp2(evaluate(term.exponent)));
    for (const RatePlan::Decay& decay : plan_.decays) rows.set(decay.row, (t_.value * decay.slope).exp2());
    for (const auto* list : {&plan_.gibbs_factors, &plan_.gibbs_logs}) {
      for (const RatePlan::Gibbs& gibbs : *list) rows.set(gibbs.row, t_.evaluate(gibbs.curve));
    }
    for (const RatePlan::Gibbs& gibbs : plan_.gibbs_factors) {
      const Values factor = planned_exp2(rows[gibbs.row]);
      rows.set(gibbs.row, factor * rows[gibbs.species]);
      rows.set(gibbs.row + 1, 1.0 / factor);
    }
  }

  HWY_NOINLINE void sums() const {
    for (const RatePlan::Sum& sum : plan_.sums) {
      const Values value = weighted_sum(sum.terms, sum.constant);
      rows_.set(sum.row, sum.take_log2 ? value.at_least(tiny).log2() : value.at_least(0.0));
    }
    for (const RatePlan::Power& power : plan_.powers) {
      const Values base = rows_[power.species];
      rows_.set(power.row, base.if_above(tiny, (base.log2() * power.order).exp2(), 0.0));
    }
    for (const RatePlan::Equilibrium& equilibrium : plan_.equilibria)
      rows_.set(equilibrium.row, weighted_sum(equilibrium.terms, 0).exp2());
  }

  HWY_INLINE Values reduced_pressure(const RatePlan::Blend& blend) const {
    return (rows_[blend.term] * rows_[blend.third_body] * blend.ratio).at_most(1 / tiny);
  }

  /// In three short loops, so that the long chains of different reactions overlap.
  HWY_NOINLINE void blends() const {
    using Form = RatePlan::Blend::Form;
    const PackRows<n> rows = rows_;
    for (const RatePlan::Blend& blend : plan_.blends) {
      if (blend.form != Form::lindemann)
        rows.set(blend.row, reduced_pressure(blend).at_least(tiny).log2() * log10_of_2);
    }
    for (const RatePlan::Blend& blend : plan_.blends) {
      if (blend.form == Form::troe) {
        const Values base = rows[blend.log_base];
        const Values x = rows[blend.row] + base.times_plus(-0.67 * log10_of_2, -0.4);
        const Values width = x.times_plus(-0.14, base.times_plus(-1.27 * log10_of_2, 0.75));
        const Values width_squared = width * width;
        rows.set(blend.row, base * width_squared / x.times_plus(x, width_squared));
      } else if (blend.form == Form::sri) {
        const Values x = rows[blend.row];
        rows.set(blend.row, rows[blend.log_base] / x.times_plus(x, 1.0));
      }
    }
    for (const RatePlan::Blend& blend : plan_.blends) {
      const Values pressure = reduced_pressure(blend);
      const Values share = (blend.chemically_activated ? Values(1.0) : pressure) / (pressure + 1.0);
      // F lies between 1 and its base, which is in range.
      rows.set(blend.row, blend.form == Form::lindemann ? share : share * rows[blend.row].exp2_in_range());
    }
  }

  /// log k is linear in log p between the levels, and constant beyond them.
  HWY_NOINLINE void plogs(const Values& log_pressure) const {
    const double lowest = (log_pressure + flaw_).if_above(-1e9, log_pressure, 1e9).lowest();
    const double highest = (log_pressure + flaw_).if_above(-1e9, log_pressure, -1e9).highest();
    for (const RatePlan::PlogRate& plog : plan_.plogs) {
      Values log_rate = 0.0;
      for (std::size_t i = 0; i < plog.levels.size(); ++i) {
        const RatePlan::PlogLevel& level = plog.levels[i];
        const RatePlan::PlogLevel* below = i > 0 ? &level - 1 : nullptr;
        const RatePlan::PlogLevel* above = i + 1 < plog.levels.size() ? &level + 1 : nullptr;
        if ((below != nullptr && highest <= below->log_pressure) ||
            (above != nullptr && lowest >= above->log_pressure))
          continue;
        Values weight = 1.0;
        for (const RatePlan::PlogLevel* end : {below, above}) {
          if (end != nullptr)
            weight = weight.at_most((log_pressure - end->log_pressure) *
                                    (1 / (level.log_pressure - end->log_pressure)));
        }
        Values value = evaluate(level.exponent) + level.log_factor;
        if (!level.terms.empty()) {
          const Values sum = weighted_sum(level.terms, tiny);
          value = sum.if_above(0.0, sum.log2(), not_a_number);
        }
        log_rate = weight.if_above(0.0, value.times_plus(weight, log_rate), log_rate);
      }
      rows_.set(plog.row, log_rate.times_plus(0.0, log_rate.exp2()));
    }
  }

  /// Maps the interval from `low` to `high` to that from -1 to 1.
  static HWY_INLINE Values reduced(const Values& x, double low, double high) {
    return x.times_plus(2.0, -low - high) * (1 / (high - low));
  }

  /// By Clenshaw's recurrence in each variable.
  HWY_NOINLINE void chebyshevs(const Values& log_pressure) const {
    for (const RatePlan::ChebyshevRate& rate : plan_.chebyshevs) {
      const Values x = reduced(t_.inverse, 1 / rate.fit.temperatures[0], 1 / rate.fit.temperatures[1]);
      const Values y = reduced(log_pressure, rate.log_pressures[0], rate.log_pressures[1]);
      Values outer = 0.0;
      Values outer_before = 0.0;
      for (std::size_t i = rate.fit.coefficients.size(); i-- > 0;) {
        const std::vector<double>& row = rate.fit.coefficients[i];
        Values inner = 0.0;
        Values inner_before = 0.0;
        for (std::size_t j = row.size(); j-- > 0;) {
          const Values next = (j > 0 ? y + y : y).times_plus(inner, row[j] - inner_before);
          inner_before = inner;
          inner = next;
        }
        const Values next = (i > 0 ? x + x : x).times_plus(outer, inner - outer_before);
        outer_before = outer;
        outer = next;
      }
      rows_.set(rate.row, (outer * (1 / log10_of_2)).exp2());
    }
  }

  /// `value` times the next `count` rows that `factors` lists.
  static HWY_INLINE Values times_rows(Values value, PackRows<n> rows, const Row*& factors,
                                      std::uint32_t count) {
    for (; count > 0; --count) value = value * rows[*factors++];
    return value;
  }

  static HWY_INLINE Values product(PackRows<n> rows, const Row*& factors, std::uint32_t count) {
    const Values first = rows[*factors++];
    return times_rows(first, rows, factors, count - 1);
  }

  HWY_NOINLINE void net_rates(const Rates& out) const {
    const PackRows<n> rows = rows_;
    const std::size_t n_species = kinetics_.molar_masses.size();
    const Row net = plan_.net;
    for (std::size_t k = 0; k < n_species; ++k) rows.set(net + k, flaw_);
    const Row* factors = plan_.factors.data();
    const RatePlan::Weighted* change = plan_.changes.data();
    for (const RatePlan::Step step : plan_.steps) {
      Values progress = product(rows, factors, step.n_forward);
      if (step.n_reverse > 0) progress = progress - product(rows, factors, step.n_reverse);
      progress = times_rows(progress, rows, factors, step.n_constant);
      for (const auto* const end = change + step.n_changes; change != end; ++change)
        rows.add(change->row, progress, change->weight);
    }
    write_mass_rates(net, out.net);
    if (out.heat_release == nullptr) return;
    Values absorbed = 0.0;
    for (std::size_t k = 0; k < n_species; ++k)
      absorbed = t_.evaluate(kinetics_.molar_enthalpy[k]).times_plus(rows[net + k], absorbed);
    cells_.write(0.0 - absorbed * t_.value, out.heat_release);
  }

  HWY_NOINLINE void gross_rates(const Rates& out) const {
    const bool by_species = out.production != nullptr || out.destruction != nullptr;
    for (std::size_t k = 0; by_species && k < kinetics_.molar_masses.size(); ++k) {
      rows_.set(plan_.production + k, flaw_);
      rows_.set(plan_.destruction + k, flaw_);
    }
    const Row* factors = plan_.factors.data();
    for (std::size_t i = 0; i < plan_.steps.size(); ++i) {
      const RatePlan::Step& step = plan_.steps[i];
      const RatePlan::StepDetail& detail = plan_.details[i];
      Values forward = product(rows_, factors, step.n_forward);
      Values reverse = step.n_reverse > 0 ? product(rows_, factors, step.n_reverse) : Values(0.0);
      const Values constant = times_rows(flaw_ + detail.factor, rows_, factors, step.n_constant);
      forward = forward * constant;
      reverse = reverse * constant;
      if (double* array = wanted(out.forward, detail.reaction)) cells_.write(forward, array);
      if (double* array = wanted(out.reverse, detail.reaction)) cells_.write(reverse, array);
      if (!by_species) continue;
      for (const RatePlan::Weighted& term : detail.reactants) {
        rows_.add(plan_.destruction + term.row, forward, term.weight);
        rows_.add(plan_.production + term.row, reverse, term.weight);
      }
      for (const RatePlan::Weighted& term : detail.products) {
        rows_.add(plan_.production + term.row, forward, term.weight);
        rows_.add(plan_.destruction + term.row, reverse, term.weight);
      }
    }
    write_mass_rates(plan_.production, out.production);
    write_mass_rates(plan_.destruction, out.destruction);
  }

  HWY_NOINLINE void write_mass_rates(Row first, Rows arrays) const {
    if (arrays == nullptr) return;
    for (std::size_t k = 0; k < kinetics_.molar_masses.size(); ++k) {
      if (arrays[k] != nullptr) cells_.write(rows_[first + k] * kinetics_.molar_masses[k], arrays[k]);
    }
  }

  const Kinetics& kinetics_;
  const RatePlan& plan_;
  Cells<n> cells_;
  PackRows<n> rows_;
  Temperature<n> t_;
  Values flaw_;
};

struct RateKernel {
  const Kinetics& kinetics;
  const StateBatch& state;
  const Rates& out;
  double* scratch;

  bool is_fast(double temperature) const {
    return temperature >= kinetics.lowest_fast_temperature &&
           temperature <= kinetics.highest_fast_temperature;
  }

  template <int n>
  void run(Cells<n> cells) const {
    const RatePass<n> pass(kinetics, kinetics.fast, state, cells, scratch);
    pass.run(out);
    if (is_fast(pass.temperature().lowest) && is_fast(pass.temperature().highest)) return;
    // The other cells are redone, so that each cell's own temperature decides how it is computed.
    const std::size_t end = cells.first + cells.count;
    for (std::size_t first = cells.first; first < end;) {
      std::size_t count = 0;
      while (count < n_lanes && first + count < end && !is_fast(state.temperature[first + count])) ++count;
      if (count > 0) RatePass<1>(kinetics, kinetics.careful, state, {first, count}, scratch).run(out);
      first += std::max<std::size_t>(count, 1);
    }
  }
};

void evaluate_rates(const Kinetics& kinetics, const StateBatch& state, const Rates& out) {
  double* scratch =
      thread_scratch(std::max(kinetics.fast.n_rows * Pack<wide>::size, kinetics.careful.n_rows * n_lanes));
  for_each_pack(state.size, RateKernel{kinetics, state, out, scratch});
}

}  // namespace flamebrush::chemistry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace flamebrush::chemistry {

HWY_EXPORT(evaluate_rates);

void Kinetics::evaluate(const StateBatch& state, const Rates& out) const {
  HWY_DYNAMIC_DISPATCH(evaluate_rates)(*this, state, out);
}

}  // namespace flamebrush::chemistry
#endif
