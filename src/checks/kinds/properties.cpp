// Whether stored and defined properties have the size of the model's, or else of any gas's.
#include <fmt/core.h>

#include <algorithm>

#include "checks/gas_states.hpp"

namespace flamebrush::checks {
namespace {

enum class Kind { viscosity, conductivity, heat_capacity, diffusivity };

/// The factors leave room for other transport models, such as unity Lewis numbers, and for any gas.
struct Bounds {
  double of_air;    ///< At 300 K; for a diffusivity, rho D.
  double exponent;  ///< Of T.
  double around_mechanism;
  double around_air;
};
constexpr std::array<Bounds, 4> bounds{
    {{1.85e-5, 0.7, 4, 6}, {0.026, 0.75, 4, 20}, {1005, 0.1, 3, 20}, {2.6e-5, 0.7, 8, 50}}};

struct Property {
  std::string name;
  const char* unit;
  Kind kind;
  bool is_kinematic = false;           ///< Whether it is divided by rho.
  std::optional<std::size_t> species;  ///< Without one, a diffusivity is held against that of heat.
  NodeId node = 0;
  std::string renaming;
};

/// Throws InputError if the model lacks transport data.
Values values_of_model(const Property& property, const chemistry::Model& model,
                       const chemistry::StateBatch& state) {
  const std::size_t n_species = model.description().species.size();
  Values values(state.size);
  std::vector<double*> rows(n_species);
  if (property.species) {
    rows[*property.species] = values.data();
    model.transport(state, {.rho_diffusivity = rows.data()});
  } else if (property.kind == Kind::viscosity) {
    model.transport(state, {.viscosity = values.data()});
  } else {
    if (property.kind != Kind::heat_capacity) model.transport(state, {.conductivity = values.data()});
    Values by_species(n_species * state.size);
    for (std::size_t k = 0; k < n_species; ++k) rows[k] = &by_species[k * state.size];
    model.thermo(state.size, state.temperature, {.heat_capacity = rows.data()});
    for (std::size_t i = 0; i < state.size && property.kind != Kind::conductivity; ++i) {
      double capacity = 0;
      for (std::size_t k = 0; k < n_species; ++k) capacity += state.mass_fractions[k][i] * rows[k][i];
      values[i] = property.kind == Kind::heat_capacity ? capacity : values[i] / capacity;
    }
  }
  for (std::size_t i = 0; i < state.size && property.is_kinematic; ++i) values[i] /= state.density[i];
  return values;
}

/// A property in some cells, beside what it should be near.
struct Comparison {
  Values given, expected;
  double factor = 1;
  std::string source;

  /// Nine cells in ten must be off, since a constant may be meant for the fresh gas or for the burnt.
  bool is_off() const {
    std::array<std::size_t, 2> counts{};
    for (std::size_t i = 0; i < given.size(); ++i) {
      counts[0] += given[i] > factor * expected[i] ? 1 : 0;
      counts[1] += given[i] < expected[i] / factor && given[i] != 0 ? 1 : 0;  // Zero switches a term off.
    }
    return 10 * (counts[0] + counts[1]) > 9 * given.size();
  }
};

struct PropertiesCheck {
  std::vector<Property> properties;
  std::shared_ptr<const chemistry::Model> model;
  GasStates::Nodes state;
  std::optional<NodeId> temperature, density;

  std::optional<Comparison> with_model(const Property& property, const Evidence& evidence) const {
    if (state.empty()) return std::nullopt;
    const Values& given = evidence[property.node];
    const GasStates states(state, evidence, [&](std::size_t cell) { return std::isfinite(given[cell]); });
    if (states.cells().empty()) return std::nullopt;
    const Bounds& bound = bounds[static_cast<int>(property.kind)];
    // A single-step model knows its gas only roughly, and c may diffuse like any species.
    const bool is_rough =
        model->description().single_step || (property.kind == Kind::diffusivity && !property.species);
    Comparison comparison{.factor = is_rough ? bound.around_air : bound.around_mechanism,
                          .source = model->description().name + " gives"};
    try {
      comparison.expected = values_of_model(property, *model, states.batch());
    } catch (const InputError&) {
      return std::nullopt;
    }
    for (const std::size_t cell : states.cells()) comparison.given.push_back(given[cell]);
    return comparison;
  }

  /// Only a temperature in kelvin shows that the data has dimensions.
  Comparison with_air(const Property& property, const Evidence& evidence) const {
    const Bounds& bound = bounds[static_cast<int>(property.kind)];
    const bool lacks_density = property.is_kinematic && !density;
    Comparison comparison{.factor = bound.around_air * (lacks_density ? 30 : 1), .source = "air has"};
    if (!temperature) return comparison;
    const Values& given = evidence[property.node];
    const Values& heat = evidence[*temperature];
    const Values* mass = density ? &evidence[*density] : nullptr;
    for (std::size_t cell = 0; cell < given.size(); ++cell) {
      if (!(heat[cell] > 150) || !std::isfinite(given[cell])) continue;
      double expected = bound.of_air * std::pow(heat[cell] / 300, bound.exponent);
      if (property.is_kinematic) expected /= mass != nullptr ? (*mass)[cell] : 353 / heat[cell];
      if (!std::isfinite(expected)) continue;
      comparison.given.push_back(given[cell]);
      comparison.expected.push_back(expected);
    }
    return comparison;
  }

  void operator()(Evidence& evidence, Findings& findings) const {
    if (has_fault_of_state(findings)) return;
    std::vector<std::string> signs;
    std::string remedy;
    for (const Property& property : properties) {
      std::optional<Comparison> comparison = with_model(property, evidence);
      if (!comparison) comparison = with_air(property, evidence);
      if (comparison->is_off()) {
        signs.push_back(fmt::format("{} is about {:.3g} {}, where {} {:.3g}", property.name,
                                    median_of(comparison->given), property.unit, comparison->source,
                                    median_of(comparison->expected)));
      } else if (const Span span = span_of(evidence[property.node]); span.low < -0.1 * std::abs(span.high)) {
        signs.push_back(fmt::format("{} falls to {:.3g} {}", property.name, span.low, property.unit));
      } else {
        continue;
      }
      if (remedy.empty()) remedy = remedy_for_given(property.name, property.renaming, "");
    }
    if (!signs.empty()) findings.push_back({"properties", list_of_faults(signs), remedy});
  }
};

}  // namespace

void check_properties(Inquiry& inquiry) {
  PropertiesCheck check{.model = inquiry.setup().model};
  const auto add = [&](Property property) {
    const std::optional<NodeId> node = inquiry.watch_replacement(property.name);
    if (!node) return;
    property.node = *node;
    property.renaming = inquiry.renaming(property.name);
    check.properties.push_back(std::move(property));
  };
  // A pipeline may take these symbols for a diameter or an air ratio, which no formula of ours then sees.
  for (const Property& property : {Property{"mu", "Pa s", Kind::viscosity},
                                   {"nu", "m^2/s", Kind::viscosity, true},
                                   {"lambda", "W/m/K", Kind::conductivity},
                                   {"cp", "J/kg/K", Kind::heat_capacity},
                                   {"D", "m^2/s", Kind::diffusivity, true}}) {
    const Concerns& concerns = inquiry.concerns();
    const bool is_seen =
        concerns.feeds_entry(property.name) || (property.name == "D" && concerns.uses_entry("rho_D")) ||
        ((property.name == "lambda" || property.name == "cp") && concerns.uses_entry("diffusion_T"));
    const bool is_overruled = property.name == "nu" && (inquiry.setup().model || inquiry.gives("mu"));
    if (inquiry.stores(property.name) || (is_seen && !concerns.is_general() && !is_overruled)) add(property);
  }
  const std::vector<std::string>& species = inquiry.quantities().species();
  for (std::size_t k = 0; k < species.size(); ++k) {
    add({"D_" + species[k], "m^2/s", Kind::diffusivity, true, k});
    add({"rho_D_" + species[k], "kg/m/s", Kind::diffusivity, false, k});
  }
  if (check.properties.empty()) return;
  check.state = GasStates::watch(inquiry);
  check.temperature = inquiry.watch_given("T");
  if (std::any_of(check.properties.begin(), check.properties.end(),
                  [](const Property& property) { return property.is_kinematic; }))
    check.density = inquiry.watch_given("rho");
  inquiry.add(std::move(check));
}

}  // namespace flamebrush::checks
