// Whether the state is that of an ideal gas in SI units.
#include <fmt/core.h>

#include <algorithm>

#include "checks/inquiry.hpp"
#include "core/text.hpp"
#include "core/units.hpp"

namespace flamebrush::checks {
namespace {

constexpr double least_temperature = 50;          // Of any gas that burns [K].
constexpr double least_fitted_temperature = 170;  // Mechanisms' fits begin at 200 or 300 K.
constexpr double air_molar_mass = 0.029;          // [kg/mol]
constexpr double gas_law_tolerance = 0.02;

struct State {
  std::optional<NodeId> temperature, density, pressure, molar_mass;
  std::map<std::string, NodeId> velocity;
  std::optional<double> ambient;  ///< [Pa]
  /// The ends of a reduced temperature [K]: a single-step model's, or else an example.
  double unburnt = 300, burnt = 2100;
};

template <class Value>
Values each_cell(const Evidence& evidence, const Value& value) {
  Values values(evidence.cells().size());
  for (std::size_t cell = 0; cell < values.size(); ++cell) values[cell] = value(cell);
  return values;
}

std::vector<std::string> signs_of_cgs(const State& state, const Evidence& evidence, double hottest) {
  std::vector<std::string> signs;
  const Values& temperature = evidence[*state.temperature];
  if (state.density) {
    const Values& density = evidence[*state.density];
    Values products = each_cell(evidence, [&](std::size_t i) { return density[i] * temperature[i]; });
    if (state.pressure) {
      const Values& pressure = evidence[*state.pressure];
      const double constant =
          median_of(each_cell(evidence, [&](std::size_t i) { return pressure[i] / products[i]; }));
      if (constant > 3e5 && constant < 1e8)
        signs.push_back(
            fmt::format("p/(rho T) is {:.3g}, where air has 287 J/kg/K or 2.87e6 erg/g/K", constant));
    } else if (const double product = median_of(std::move(products));
               product > 0 && product < 10 * state.ambient.value_or(1e5) / 1e5) {
      signs.push_back(fmt::format("rho T is {:.3g}, where air at 1 atm has 353 kg K/m^3", product));
    }
  }
  for (const auto& [name, node] : state.velocity) {
    const Span span = span_of(evidence[node]);
    const double fastest = std::max(-span.low, span.high);
    if (fastest > 3 * 20 * std::sqrt(std::max(hottest, 300.0)))  // Sound travels at 20 sqrt(T) m/s in air.
      signs.push_back(
          fmt::format("{} reaches {:.3g} m/s, over three times the speed of sound", name, fastest));
  }
  return signs;
}

/// By cell, the pressure [Pa] that rho and T imply, with air's molar mass if need be.
Values implied_pressure(const State& state, const Evidence& evidence) {
  const Values& density = evidence[*state.density];
  const Values& temperature = evidence[*state.temperature];
  const Values* molar_mass = state.molar_mass ? &evidence[*state.molar_mass] : nullptr;
  return each_cell(evidence, [&](std::size_t i) {
    return density[i] * gas_constant * temperature[i] /
           (molar_mass != nullptr ? (*molar_mass)[i] : air_molar_mass);
  });
}

/// No flame burns below 10 mbar, and at a low pressure none doubles it from place to place.
bool is_dynamic(const State& state, const Evidence& evidence) {
  const auto [low, high] = span_of(evidence[*state.pressure]);
  if (state.density && state.temperature)
    return median_of(evidence[*state.pressure]) < 0.05 * median_of(implied_pressure(state, evidence));
  return low <= 0 || high < 1e3 || (high < 2e4 && low < high / 2) || high < 0.1 * state.ambient.value_or(0);
}

Finding dynamic_pressure(const State& state, const Evidence& evidence) {
  const auto [low, high] = span_of(evidence[*state.pressure]);
  return {"pressure",
          fmt::format("p runs from {:.4g} to {:.4g} Pa, which is too little for the gas law. It seems to be "
                      "only the dynamic part, or in another unit.",
                      low, high),
          fmt::format("Add the ambient pressure under `define`, as in `p: p + {:.6g}`, or give its unit with "
                      "`units` under `input`.",
                      state.ambient.value_or(101325))};
}

void check_gas_law(const State& state, const Evidence& evidence, Findings& findings) {
  const Values implied = implied_pressure(state, evidence);
  const Values* pressure = state.pressure ? &evidence[*state.pressure] : nullptr;
  const auto [low, high] = span_of(each_cell(evidence, [&](std::size_t i) {
    return implied[i] / (pressure != nullptr ? (*pressure)[i] : *state.ambient);
  }));
  if (state.molar_mass ? low < 1 - gas_law_tolerance || high > 1 + gas_law_tolerance
                       : low < 0.03 || high > 10) {
    findings.push_back(
        {"gas law",
         fmt::format("rho is {:.4g} to {:.4g} times what the ideal-gas law gives{}{}.", low, high,
                     state.molar_mass ? "" : " for air",
                     state.pressure ? "" : fmt::format(" at the ambient {:.6g} Pa", *state.ambient)),
         "Check the units, the mechanism, and whether the fractions are by mass. If only p is off, set "
         "`p: rho * R * T / W` under `define`. For a gas that is not ideal, use stored rates and "
         "properties."});
  } else if (state.molar_mass && !std::isnan(low)) {
    findings.push_back(
        {"gas law", fmt::format("rho follows the gas law within {} %", 100 * gas_law_tolerance)});
  }
}

Finding dimensionless_temperature(const State& state, const Span& span) {
  const std::string scaled =
      span.low < 0.5 && span.high < 2
          ? fmt::format("{:.6g} + {:.6g} * T", state.unburnt, state.burnt - state.unburnt)
          : fmt::format("{:.6g} * T", state.unburnt);
  return {"units", fmt::format("T reaches only {:.3g} K, so rates and properties would be wrong.", span.high),
          fmt::format("If the data is dimensionless, scale it under `define`, as in `T: {}`.{}", scaled,
                      span.low > 5 ? " If it is in Celsius, set `units: {T: degC}` under `input`." : "")};
}

/// Cryogenic gas is told from a wrong unit by its density, where that is stored beside the pressure.
std::optional<Finding> cold_gas(const State& state, const Evidence& evidence, bool needs_fits) {
  const Values& temperature = evidence[*state.temperature];
  const double limit = needs_fits ? least_fitted_temperature : least_temperature;
  const bool has_law = state.density && state.pressure;
  const Values implied = has_law ? implied_pressure(state, evidence) : Values{};
  Values cold;
  std::size_t n_known = 0;
  for (std::size_t cell = 0; cell < temperature.size(); ++cell) {
    n_known += std::isnan(temperature[cell]) ? 0 : 1;
    if (temperature[cell] < limit && !(has_law && implied[cell] > 0.7 * evidence[*state.pressure][cell]))
      cold.push_back(temperature[cell]);
  }
  if (100 * cold.size() <= n_known) return std::nullopt;
  const double typical = median_of(cold);
  return Finding{
      "units",
      fmt::format("T is about {:.4g} K in the coldest gas, which is {}.", typical,
                  typical < least_temperature ? "too cold for a gas" : "below the range of a mechanism"),
      typical < 1 ? fmt::format("If T is a rise or a reduced temperature, add the fresh gas's under "
                                "`define`, as in `T: {:.6g} + {:.6g} * T` for one from 0 to 1.",
                                state.unburnt, state.burnt - state.unburnt)
                  : "If it is in Celsius, set `units: {T: degC}` under `input`. If only later snapshots are, "
                    "convert those under `define`, as in `T: where(t > 2 ms, T + 273.15, T)`."};
}

}  // namespace

void check_state(Inquiry& inquiry) {
  const Concerns& concerns = inquiry.concerns();
  const physics::Setup& setup = inquiry.setup();
  State state{.ambient = setup.ambient_pressure};
  const auto step = setup.model ? setup.model->description().single_step : std::nullopt;
  if (step)
    state = {
        .ambient = step->pressure, .unburnt = step->unburnt_temperature, .burnt = step->burnt_temperature};
  for (const char* name : {"u_x", "u_y", "u_z"}) {
    if (const auto node = concerns.reads(name) ? inquiry.watch_given(name) : std::nullopt)
      state.velocity[name] = *node;
  }
  const bool needs_mass = concerns.gas || concerns.reads("rho") || concerns.reads("p");
  if (!needs_mass && state.velocity.empty() && !concerns.reads("T")) return;
  state.temperature = inquiry.watch_given("T");
  if (needs_mass) {
    state.density = inquiry.watch_given("rho");
    state.pressure = inquiry.watch_given("p");
  }
  if (concerns.gas && state.density && state.temperature)
    state.molar_mass = inquiry.watch(inquiry.lower("W"));
  const bool needs_pressure = concerns.gas && state.pressure && inquiry.touches(*state.pressure) &&
                              (state.temperature || !concerns.is_general());

  const bool needs_temperature = state.temperature && (concerns.gas || inquiry.touches(*state.temperature));
  const bool needs_fits = concerns.gas && setup.model && !step;

  inquiry.add([=, &concerns](Evidence& evidence, Findings& findings) {
    const Span heat = state.temperature ? span_of(evidence[*state.temperature]) : Span{};
    const double hottest = heat.high;
    if (hottest < least_temperature) {
      if (concerns.gas) findings.push_back(dimensionless_temperature(state, heat));
      return;
    }
    if (const auto cold = needs_temperature ? cold_gas(state, evidence, needs_fits) : std::nullopt) {
      findings.push_back(*cold);
      return;
    }
    if (const auto signs = hottest > 0 ? signs_of_cgs(state, evidence, hottest) : std::vector<std::string>{};
        !signs.empty()) {
      findings.push_back({"units", fmt::format("the data looks like CGS: {}.", join(signs, "; ")),
                          "If it is, set `units` under `input`."});
      return;
    }
    if (!concerns.gas) return;
    if (state.pressure && is_dynamic(state, evidence)) {
      if (needs_pressure) findings.push_back(dynamic_pressure(state, evidence));
    } else if (state.density && state.temperature && (state.pressure || state.ambient) &&
               !has_fault(findings, "species") && !has_fault(findings, "sum") &&
               !has_fault(findings, "fractions")) {
      check_gas_law(state, evidence, findings);
    }
  });
}

}  // namespace flamebrush::checks
