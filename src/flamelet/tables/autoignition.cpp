// Homogeneous reactors over the mixtures of two or three streams.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/log.hpp"
#include "core/threads.hpp"
#include "flamelet/flames/equilibrium.hpp"
#include "flamelet/flames/ignition.hpp"
#include "flamelet/manifolds/family.hpp"

namespace flamebrush::flamelet {
namespace {

constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

struct Course {
  Solution states;
  double delay = no_value;  ///< [s]
  bool is_seeded = false;
};

/// Gas too cold to ignite still burns in a flame. Its reactor starts with the least of its own products that
/// makes it ignite.
Course follow(const Mixture& fresh) {
  const Mixture burnt = equilibrate(fresh);
  if (burnt.temperature < fresh.temperature + 1) return {states_of({fresh})};
  for (const double seed : {0.0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.8}) {
    Mixture seeded = recirculate(fresh, seed);
    seeded.set_enthalpy(fresh.enthalpy());
    Ignition course = ignite(seeded);
    if (std::isnan(course.delay)) continue;
    course.mass_fractions.push_back(course.temperature);
    const std::vector<double> first = states_of({fresh}).values;
    Solution states{course.time, {}};
    states.x.insert(states.x.begin(), 0);
    for (std::size_t c = 0; c < first.size(); ++c) {
      states.values.push_back(first[c]);
      states.values.insert(states.values.end(), course.mass_fractions[c].begin(),
                           course.mass_fractions[c].end());
    }
    return {states, seed == 0 ? course.delay : no_value, seed > 0};
  }
  return {states_of({fresh, burnt}), no_value, true};
}

/// Golden-section search for the Z of the shortest delay.
std::pair<double, double> most_reactive(const Mixture& oxidizer, const Mixture& fuel, double low,
                                        double high) {
  const auto at = [&](double share) {
    const double delay = ignite(mix(oxidizer, fuel, share)).delay;
    return std::pair{share, std::isnan(delay) ? std::numeric_limits<double>::infinity() : delay};
  };
  const double golden = (3 - std::sqrt(5.0)) / 2;
  std::pair<double, double> best = at(std::lerp(low, high, golden));
  for (int iteration = 0; iteration < 10; ++iteration) {
    std::pair<double, double> other = at(low + high - best.first);
    if (other.second < best.second) std::swap(best, other);
    (other.first < best.first ? low : high) = other.first;
  }
  return best;
}

/// Dense in lean gas, where hot oxidizer ignites first, and with a point at the stoichiometric kink.
std::vector<double> usual_mixture_fractions(double stoichiometric) {
  constexpr int n_lean = 40;
  constexpr int n_rich = 25;
  std::vector<double> values;
  for (int i = 0; i < n_lean; ++i) values.push_back(stoichiometric * std::pow(1.0 * i / n_lean, 1.7));
  for (int i = 0; i <= n_rich; ++i)
    values.push_back(std::lerp(stoichiometric, 1.0, std::pow(1.0 * i / n_rich, 2)));
  return values;
}

Tabulation compute(const Setting& table) {
  Mixture gas{read_model(table["mechanism"], table["chemistry"], nullptr), 0,
              read_pressure(table.at("pressure"))};
  if (!gas.model || gas.model->description().single_step)
    table.fail("this type of table needs a detailed mechanism. Give one under 'mechanism'.");
  const Mixture oxidizer = read_stream(table.at("oxidizer"), gas);
  std::vector<Mixture> streams{read_stream(table.at("fuel"), gas)};
  if (table["third_stream"] || table["third_shares"])
    streams.push_back(read_stream(table.at("third_stream"), gas));
  const double stoichiometric = fuel_share(streams[0], oxidizer, 1);
  if (!(stoichiometric > 0 && stoichiometric < 1) ||
      oxygen_demand(oxidizer.mass_fractions, gas.model->description()) > 0)
    table["fuel"].fail("the fuel must need oxygen, and the oxidizer have some to spare. Are they swapped?");
  ControlNames names(gas.model->description());
  at_place(table["fuel"].place(), [&] { names.add_mixture_fractions(oxidizer, streams); });

  std::vector<double> fractions = read_levels(table["mixture_fractions"], "1", 0, 1);
  if (fractions.empty()) fractions = usual_mixture_fractions(stoichiometric);
  std::vector<double> thirds = read_levels(table["third_shares"], "1", 0, 1);
  if (thirds.empty())
    thirds = streams.size() == 1 ? std::vector{0.0} : std::vector{0.0, 0.25, 0.5, 0.75, 1.0};
  Family family{oxidizer};
  std::vector<std::string> usual;
  for (const auto& [count, name] : {std::pair{fractions.size(), "Z"}, {thirds.size(), "Z_2"}}) {
    if (count == 1) continue;
    family.shape.push_back(count);
    usual.emplace_back(name);
  }
  usual.emplace_back(usual_progress(streams[0]) == "Y_H2O" ? "Y_HO2 + Y_H2O" : "Y_CH2O + Y_CO + Y_CO2");
  Layout layout(table, names, usual);
  // Most of the delay passes while the progress is still minute.
  std::vector<double>& nodes = layout.controls.back().nodes;
  for (int i = 2; i <= 18; ++i) nodes.insert(nodes.begin() + 1, std::pow(10.0, -0.5 * i));

  const auto coflow = [&](std::size_t i) { return mix(oxidizer, streams.back(), thirds[i % thirds.size()]); };
  const auto fraction = [&](std::size_t i) { return fractions[i / thirds.size()]; };
  std::vector<Course> courses(fractions.size() * thirds.size());
  parallel_for(std::ssize(courses),
               [&](Index i) { courses[i] = follow(mix(coflow(i), streams[0], fraction(i))); });

  Table delays{"delays", {{"Z", "1"}, {"Z_2", "1"}, {"T_u", "K"}, {"ignition_delay", "s"}, {"T_b", "K"}}};
  std::size_t fastest = 0;
  int n_seeded = 0;
  for (std::size_t i = 0; i < courses.size(); ++i) {
    const Course& course = courses[i];
    const auto temperature = course.states[oxidizer.mass_fractions.size()];
    delays.rows.push_back({fraction(i), (1 - fraction(i)) * thirds[i % thirds.size()], temperature.front(),
                           course.delay, temperature.back()});
    family.members.push_back(with_rates(oxidizer, course.states));
    if (course.delay < courses[fastest].delay || std::isnan(courses[fastest].delay)) fastest = i;
    n_seeded += course.is_seeded ? 1 : 0;
  }
  if (n_seeded > 0) {
    log::note(
        fmt::format("{} mixtures do not ignite within {:g} s. Their reactors start with some burnt gas.",
                    n_seeded, longest_ignition_delay));
  }
  std::pair<double, double> best{no_value, no_value};
  if (!std::isnan(courses[fastest].delay)) {
    const std::size_t at = fastest / thirds.size();
    best = most_reactive(coflow(fastest), streams[0], fractions[at > 0 ? at - 1 : 0],
                         fractions[std::min(at + 1, fractions.size() - 1)]);
  }
  Tabulation result{
      gas.model->description().source,
      {{{"Z_st", "1"}, stoichiometric}, {{"Z_MR", "1"}, best.first}, {{"ignition_delay", "s"}, best.second}}};
  result.tables.push_back(std::move(delays));
  add_manifold(family, layout, result);
  add_errors(family.members, layout, result);
  return result;
}

}  // namespace

TableType autoignition_table() {
  return {"autoignition",
          {"mechanism", "chemistry", "pressure", "fuel", "oxidizer", "third_stream", "mixture_fractions",
           "third_shares", "controls", "points"},
          compute,
          {"delays"}};
}

}  // namespace flamebrush::flamelet
