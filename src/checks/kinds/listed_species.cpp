#include "checks/kinds/listed_species.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "checks/gas_states.hpp"
#include "core/text.hpp"

namespace flamebrush::checks {
namespace {

constexpr double cold_temperature = 900;    // [K]
constexpr double most_cold_radical = 5e-3;  // Less than the fuel of the leanest hydrogen flame.
constexpr double least_flame_rise = 500;    // [K]
constexpr double least_heat_uptake = 1e6;   // [W/m^3], far above the round-off of gas in equilibrium.
constexpr double pressure_tolerance = 0.05;

void report(Findings& findings, const std::string& message) {
  findings.push_back(
      {"listed species", message,
       "Check the order of `variables` under `input`, and that mass fractions are named Y_ and "
       "mole fractions X_."});
}

/// Some radicals diffuse into the preheat zone, but not into most of the coldest gas.
void check_cold_radicals(Inquiry& inquiry, NodeId temperature) {
  const std::vector<std::string> species = inquiry.quantities().species();
  std::map<std::string, NodeId> radicals;
  for (const std::string name : {"H", "O", "OH", "HO2", "N", "CH", "CH2", "CH3", "HCO"}) {
    if (std::find(species.begin(), species.end(), name) == species.end()) continue;
    if (const auto node = inquiry.watch(inquiry.lower_name("Y_" + name))) radicals["Y_" + name] = *node;
  }
  inquiry.add([=](Evidence& evidence, Findings& findings) {
    const Values& heat = evidence[temperature];
    const double coldest = span_of(heat).low;
    if (has_fault_of_state(findings) || !(coldest < cold_temperature)) return;
    std::vector<std::string> signs;
    for (const auto& [name, node] : radicals) {
      Values cold;
      for (std::size_t cell = 0; cell < heat.size(); ++cell) {
        if (heat[cell] < 1.1 * coldest) cold.push_back(evidence[node][cell]);
      }
      if (const double typical = median_of(std::move(cold)); typical > most_cold_radical)
        signs.push_back(fmt::format("{} is {:.3g}", name, typical));
    }
    if (signs.empty()) return;
    report(findings, fmt::format("{} in gas of {:.4g} K, where radicals do not last.", join(signs), coldest));
  });
}

/// A stored or an ambient pressure is held against the gas law instead.
void check_derived_pressure(Inquiry& inquiry, NodeId density) {
  if (inquiry.gives("p") || inquiry.setup().ambient_pressure) return;
  std::vector<NodeId> velocity;
  for (int axis = 0; axis < 3; ++axis) {
    if (const auto node = inquiry.watch_given(std::string("u_") + "xyz"[axis]))
      velocity.push_back(*node);
    else if (inquiry.setup().grid.shape()[axis] > 1)
      return;
  }
  const std::optional<NodeId> pressure = inquiry.watch(inquiry.lower_name("p"));
  if (!pressure) return;
  inquiry.add([=](Evidence& evidence, Findings& findings) {
    if (has_fault_of_state(findings)) return;
    const Values& p = evidence[*pressure];
    Span mach;
    Span span;
    for (std::size_t cell = 0; cell < p.size(); ++cell) {
      double square = 0;
      for (const NodeId component : velocity) square += std::pow(evidence[component][cell], 2);
      if (!std::isfinite(square + p[cell])) continue;
      mach.add(std::sqrt(evidence[density][cell] * square / (1.4 * p[cell])));
      span.add(p[cell]);
    }
    // Sound moves p by 1.4 times the Mach number either way. Gas at rest may be a blast's first state.
    if (!(mach.high > 0 && mach.high < 0.1 &&
          span.high > (1 + pressure_tolerance + 3 * mach.high) * span.low))
      return;
    report(findings, fmt::format("rho, T and the species give a p of {:.4g} to {:.4g} Pa, but at a Mach "
                                 "number of {:.2g} it should be nearly uniform.",
                                 span.low, span.high, mach.high));
  });
}

void check_net_heat_release(Inquiry& inquiry, const GasStates::Nodes& state) {
  const Concerns& concerns = inquiry.concerns();
  if (!concerns.uses_entry("omega_<k>") && !concerns.uses_entry("heat_release")) return;
  inquiry.add([state, model = inquiry.setup().model](Evidence& evidence, Findings& findings) {
    const Values& temperature = evidence[state[1]];
    const Span heat = span_of(temperature);
    if (has_fault_of_state(findings) || has_fault(findings, "radicals") ||
        !(heat.high - heat.low > least_flame_rise))
      return;
    const GasStates states(state, evidence, [&](std::size_t cell) {
      return temperature[cell] > std::lerp(heat.low, heat.high, 0.1);
    });
    if (states.cells().size() < 16) return;
    Values rates(states.cells().size());
    model->rates(states.batch(), chemistry::Rates{.heat_release = rates.data()});
    double given_off = 0;
    double taken_up = 0;
    for (const double rate : rates) (rate > 0 ? given_off : taken_up) += std::abs(rate);
    const double mean = (given_off - taken_up) / static_cast<double>(rates.size());
    if (!(taken_up > 1.5 * given_off && mean < -least_heat_uptake)) return;
    report(findings, fmt::format("{} gives the hot gas a mean heat release of {:.3g} W/m^3, but flames give "
                                 "off heat.",
                                 model->description().name, mean));
  });
}

}  // namespace

void check_listed_species(Inquiry& inquiry) {
  const auto& model = inquiry.setup().model;
  if (!inquiry.concerns().names_by_hand || !inquiry.concerns().gas || !model ||
      model->description().single_step)
    return;
  const GasStates::Nodes state = GasStates::watch(inquiry);
  if (state.empty()) return;
  check_cold_radicals(inquiry, state[1]);
  check_derived_pressure(inquiry, state[0]);
  check_net_heat_release(inquiry, state);
}

}  // namespace flamebrush::checks
