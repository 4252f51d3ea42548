// Turns a mechanism into the plans that the rate kernel runs.
#include "chemistry/kernels/kinetics.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <tuple>

#include "core/units.hpp"

namespace flamebrush::chemistry {
namespace {

using Row = RatePlan::Row;
using Weighted = RatePlan::Weighted;
using std::numbers::log2e;

/// Whether a power is better formed by repeated multiplication.
bool is_small_whole(double order) { return order >= 0 && order <= 4 && order == std::floor(order); }

bool has_small_whole_coefficients(const Reaction& reaction) {
  const auto small = [](const auto& term) { return is_small_whole(term.second); };
  return std::all_of(reaction.reactants.begin(), reaction.reactants.end(), small) &&
         std::all_of(reaction.products.begin(), reaction.products.end(), small);
}

RatePlan::Exponent exponent_of(double exponent, double activation) {
  return {exponent * log2e, -activation * log2e};
}

std::vector<Weighted> as_rows(const SpeciesValues& values, Row first, double factor) {
  std::vector<Weighted> rows;
  for (const auto& [k, value] : values) rows.push_back({first + static_cast<Row>(k), value * factor});
  return rows;
}

class Planner {
 public:
  Planner(const Mechanism& mechanism, bool use_products)
      : mechanism_(mechanism), use_products_(use_products) {
    const auto n_species = static_cast<Row>(mechanism.species.size());
    new_rows(n_species);
    plan_.one = new_rows(1);
    plan_.total = new_rows(1);
    plan_.net = new_rows(n_species);
  }

  RatePlan plan() {
    std::vector<Draft> drafts;
    for (std::size_t i = 0; i < mechanism_.reactions.size(); ++i) drafts.push_back(draft(i));
    // Like steps in a row keep the kernel's branches predictable.
    std::stable_sort(drafts.begin(), drafts.end(),
                     [](const Draft& a, const Draft& b) { return a.shape() < b.shape(); });
    for (const Draft& step : drafts) append(step);
    plan_.production = new_rows(static_cast<Row>(mechanism_.species.size()));
    plan_.destruction = new_rows(static_cast<Row>(mechanism_.species.size()));
    return std::move(plan_);
  }

 private:
  struct Draft {
    std::size_t reaction;
    SpeciesValues net;
    double factor = 1;
    std::vector<Row> forward;
    std::vector<Row> reverse;
    std::vector<Row> constant;

    std::array<std::size_t, 4> shape() const {
      return {forward.size(), reverse.size(), net.size(), constant.size()};
    }
  };
  enum class Kind { arrhenius, decay, gibbs_factor, gibbs_log, sum, power };

  Row new_rows(Row count) { return (plan_.n_rows += count) - count; }

  /// The row of the operation that `key` describes. If it is new, `add` is called with it.
  template <class Add>
  Row shared(Kind kind, std::vector<double> key, const Add& add) {
    const auto [known, is_new] = rows_.try_emplace({kind, std::move(key)});
    if (is_new) add(known->second = new_rows(kind == Kind::gibbs_factor ? 2 : 1));
    return known->second;
  }

  /// T^exponent exp(-activation/T)
  Row arrhenius_row(double exponent, double activation) {
    if (exponent == 0 && activation == 0) return plan_.one;
    return shared(Kind::arrhenius, {exponent, activation}, [&](Row row) {
      plan_.arrhenius_terms.push_back({exponent_of(exponent, activation), row});
    });
  }

  Row gibbs_row(Kind kind, std::size_t k) {
    return shared(kind, {static_cast<double>(k)}, [&](Row row) {
      (kind == Kind::gibbs_log ? plan_.gibbs_logs : plan_.gibbs_factors)
          .push_back({gibbs_curve(mechanism_.thermo[k]), static_cast<Row>(k), row});
    });
  }

  Row sum_row(std::vector<Weighted> terms, bool take_log2) {
    std::vector<double> key{take_log2 ? 1.0 : 0.0};
    double constant = 0;
    for (const Weighted& term : terms) {
      key.insert(key.end(), {static_cast<double>(term.row), term.weight});
      if (term.row == plan_.one) constant += term.weight;
    }
    std::erase_if(terms, [&](const Weighted& term) { return term.row == plan_.one || term.weight == 0; });
    if (!take_log2 && terms.size() == 1 && terms[0].weight == 1 && constant == 0) return terms[0].row;
    return shared(Kind::sum, key, [&](Row row) { plan_.sums.push_back({constant, terms, row, take_log2}); });
  }

  Row third_body_row(const ThirdBody& body) {
    std::vector<Weighted> terms{{plan_.total, body.default_efficiency}};
    for (const auto& [k, efficiency] : body.efficiencies)
      terms.push_back({static_cast<Row>(k), efficiency - body.default_efficiency});
    return sum_row(terms, false);
  }

  /// weight exp(-T/scale). Files switch such terms off and on with scales like 1e-30 and 1e30.
  Weighted decay(double weight, double scale) {
    if (scale == 0 || (scale > 0 && scale < 1e-10)) return {plan_.one, 0};
    if (std::abs(scale) > 1e22) return {plan_.one, weight};
    return {shared(Kind::decay, {scale},
                   [&](Row row) {
                     plan_.decays.push_back({-log2e / scale, row});
                   }),
            weight};
  }

  void append_powers(const SpeciesValues& orders, std::vector<Row>& rows) {
    for (const auto& term : orders) {
      const auto species = static_cast<Row>(term.first);
      const double order = term.second;
      if (is_small_whole(order)) {
        rows.insert(rows.end(), static_cast<std::size_t>(order), species);
      } else {
        rows.push_back(shared(Kind::power, {static_cast<double>(species), order}, [&](Row row) {
          plan_.powers.push_back({species, order, row});
        }));
      }
    }
  }

  void add_rate(const Arrhenius& rate, Draft& step) {
    step.factor = rate.factor;
    step.constant.push_back(arrhenius_row(rate.exponent, rate.activation));
  }

  void add_rate(const Falloff& rate, Draft& step) {
    using Form = RatePlan::Blend::Form;
    if (rate.low.factor == 0 || rate.high.factor == 0) return add_rate(Arrhenius{}, step);
    RatePlan::Blend blend{
        Form::lindemann, rate.chemically_activated, rate.low.factor / rate.high.factor,
        arrhenius_row(rate.low.exponent - rate.high.exponent, rate.low.activation - rate.high.activation),
        third_body_row(*mechanism_.reactions[step.reaction].third_body)};
    Arrhenius limit = rate.chemically_activated ? rate.low : rate.high;
    if (const auto* troe = std::get_if<Troe>(&rate.broadening)) {
      std::vector terms{decay(1 - troe->a, troe->t3), decay(troe->a, troe->t1)};
      if (troe->t2 != 0 && troe->t2 < 1e10) terms.push_back({arrhenius_row(0, troe->t2), 1});
      blend.form = Form::troe;
      blend.log_base = sum_row(terms, true);
    } else if (const auto* sri = std::get_if<Sri>(&rate.broadening)) {
      blend.form = Form::sri;
      blend.log_base = sum_row({{arrhenius_row(0, sri->b), sri->a}, decay(1, sri->c)}, true);
      limit.factor *= sri->d;
      limit.exponent += sri->e;
    }
    add_rate(limit, step);
    step.constant.push_back(blend.row = new_rows(1));
    plan_.blends.push_back(blend);
  }

  void add_rate(const Plog& rate, Draft& step) {
    RatePlan::PlogRate plog{{}, new_rows(1)};
    for (const auto& [pressure, terms] : rate) {
      RatePlan::PlogLevel& level = plog.levels.emplace_back();
      level.log_pressure = std::log2(pressure);
      if (terms.size() == 1) {
        level.log_factor = std::log2(terms[0].factor);
        level.exponent = exponent_of(terms[0].exponent, terms[0].activation);
        continue;
      }
      for (const Arrhenius& term : terms)
        level.terms.push_back({arrhenius_row(term.exponent, term.activation), term.factor});
    }
    step.constant.push_back(plog.row);
    plan_.plogs.push_back(std::move(plog));
  }

  void add_rate(const Chebyshev& rate, Draft& step) {
    step.constant.push_back(new_rows(1));
    plan_.chebyshevs.push_back(
        {rate, {std::log2(rate.pressures[0]), std::log2(rate.pressures[1])}, step.constant.back()});
  }

  void add_reverse(const Reaction& reaction, Draft& step) {
    if (use_products_ && has_small_whole_coefficients(reaction)) {
      for (const auto& [k, count] : reaction.products)
        step.reverse.insert(step.reverse.end(), static_cast<std::size_t>(count),
                            gibbs_row(Kind::gibbs_factor, k));
      for (const auto& [k, count] : reaction.reactants)
        step.reverse.insert(step.reverse.end(), static_cast<std::size_t>(count),
                            gibbs_row(Kind::gibbs_factor, k) + 1);
      return;
    }
    RatePlan::Equilibrium equilibrium{{}, new_rows(1)};
    for (const auto& [k, change] : step.net)
      equilibrium.terms.push_back({gibbs_row(Kind::gibbs_log, k), change});
    append_powers(reaction.products, step.reverse);
    step.reverse.push_back(equilibrium.row);
    plan_.equilibria.push_back(std::move(equilibrium));
  }

  Draft draft(std::size_t position) {
    const Reaction& reaction = mechanism_.reactions[position];
    Draft step{position, reaction.net()};
    std::visit([&](const auto& rate) { add_rate(rate, step); }, reaction.rate);
    if (reaction.third_body && !std::holds_alternative<Falloff>(reaction.rate))
      step.constant.push_back(third_body_row(*reaction.third_body));
    std::erase(step.constant, plan_.one);
    append_powers(reaction.orders, step.forward);
    if (step.forward.empty()) step.forward.push_back(plan_.one);
    if (reaction.reversible) add_reverse(reaction, step);
    return step;
  }

  void append(const Draft& step) {
    const auto count = [](const auto& list) { return static_cast<std::uint32_t>(list.size()); };
    plan_.steps.push_back({count(step.forward), count(step.reverse), count(step.constant), count(step.net)});
    for (const auto* rows : {&step.forward, &step.reverse, &step.constant})
      plan_.factors.insert(plan_.factors.end(), rows->begin(), rows->end());
    for (const Weighted& change : as_rows(step.net, plan_.net, step.factor)) plan_.changes.push_back(change);
    const Reaction& reaction = mechanism_.reactions[step.reaction];
    plan_.details.push_back(
        {step.reaction, step.factor, as_rows(reaction.reactants, 0, 1), as_rows(reaction.products, 0, 1)});
  }

  const Mechanism& mechanism_;
  bool use_products_;
  RatePlan plan_;
  std::map<std::pair<Kind, std::vector<double>>, Row> rows_;
};

/// Whether at this temperature every exponential of the plan, and every partial product of its Gibbs factors,
/// stays far enough inside the range of a double to be multiplied by concentrations.
bool stays_in_range(const RatePlan& plan, double temperature) {
  constexpr double largest_log2 = 850;
  for (const RatePlan::ArrheniusTerm& term : plan.arrhenius_terms) {
    const double log2 = term.exponent.log_t * std::log(temperature) + term.exponent.inverse_t / temperature;
    if (!(std::abs(log2) < largest_log2)) return false;
  }
  std::vector<double> logs(plan.n_rows);
  for (const RatePlan::Gibbs& gibbs : plan.gibbs_factors) {
    logs[gibbs.row] = gibbs.curve(temperature);
    logs[gibbs.row + 1] = -logs[gibbs.row];
  }
  const Row* rows = plan.factors.data();
  for (const RatePlan::Step& step : plan.steps) {
    double partial = 0;
    for (std::uint32_t i = 0; i < step.n_reverse; ++i) {
      const double log2 = logs[rows[step.n_forward + i]];
      partial += log2;
      if (!(std::abs(partial) < largest_log2 && std::abs(log2) < largest_log2)) return false;
    }
    rows += step.n_forward + step.n_reverse + step.n_constant;
  }
  return true;
}

}  // namespace

Kinetics::Kinetics(const Mechanism& mechanism)
    : fast(Planner(mechanism, true).plan()), careful(Planner(mechanism, false).plan()) {
  for (std::size_t k = 0; k < mechanism.species.size(); ++k) {
    molar_masses.push_back(mechanism.species[k].molar_mass);
    inverse_molar_masses.push_back(1 / molar_masses.back());
    molar_enthalpy.push_back(enthalpy_curve(mechanism.thermo[k], gas_constant));
  }
  constexpr double start = 1000;
  constexpr double ratio = 1.03;
  for (double t = start; t > 100 && stays_in_range(fast, t); t /= ratio) lowest_fast_temperature = t;
  for (double t = start; t < 6000 && stays_in_range(fast, t); t *= ratio) highest_fast_temperature = t;
}

}  // namespace flamebrush::chemistry
