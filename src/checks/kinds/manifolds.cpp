// Whether the flamelet and the tables are of the data's chemistry, pressure and fresh gas.
//
// Flames redistribute elements and heat, so burnt gas says little. Fresh gas must match: in those cells, the
// data's temperature and elements are compared with the manifold's. Stratified data and data with heat losses
// hold many kinds of fresh gas, so the manifold need only lie within their range.
#include <fmt/core.h>

#include <algorithm>

#include "checks/inquiry.hpp"
#include "chemistry/comparison.hpp"
#include "core/log.hpp"
#include "core/text.hpp"
#include "flamelet/flamelet.hpp"
#include "physics/laminar.hpp"
#include "physics/tabulated.hpp"

namespace flamebrush::checks {
namespace {

constexpr double pressure_tolerance = 0.05;
constexpr double fresh_tolerance = 0.03;
constexpr double reacted_tolerance = 0.25;  // Of the elements, where the data has no fresh gas.
constexpr double element_floor = 3e-4;      // Above the carbon of air.
constexpr double fresh_progress = 1e-3;
constexpr double nearly_fresh_progress = 0.05;

/// A flamelet or a table.
struct Reference {
  std::string name;
  std::string remedy;
  const chemistry::Model* model;
  double pressure;  ///< [Pa]
  /// By state, the values of a formula.
  std::function<Values(const std::string& formula)> values;
  /// Columns over the states, at the place of each of the data's cells.
  std::function<std::vector<NodeId>(std::vector<Values> columns, NodeId progress, const Values& own_progress)>
      place;
};

struct Measure {
  std::string element;  ///< Empty for the temperature.
  NodeId of_data;
  NodeId of_reference = 0;
  /// Of a premixed reference's own fresh states. Controls such as a radical cannot tell these apart.
  Span fresh;
};

/// The cells of the data that should match, and how closely.
struct Comparison {
  std::vector<Measure> measures;
  NodeId progress;  ///< The products' mass fraction, from 0 to 1 over the reference.
  double heating;   ///< The reference's range of temperature [K].
  /// For a reference that mixes two streams: the fuel's elements in the data, and their most in the
  /// reference.
  std::optional<std::pair<NodeId, double>> fuel;
};

bool has_element(const chemistry::Description& description, const std::string& symbol) {
  return std::any_of(
      description.elements.begin(), description.elements.end(),
      [&](const chemistry::Element& element) { return to_lower(element.name) == to_lower(symbol); });
}

/// The sum of the mass fractions of H2O, CO and CO2, as far as the mechanism has them.
std::string products_of(const chemistry::Description& description) {
  std::vector<std::string> terms{"0"};
  for (const chemistry::Species& species : description.species) {
    const std::string name = to_lower(species.name);
    if (name == "h2o" || name == "co" || name == "co2") terms.push_back("Y_" + species.name);
  }
  return join(terms, " + ");
}

std::string element_formula(const chemistry::Description& description, const std::string& symbol) {
  return has_element(description, symbol) ? fmt::format("element_fraction({})", symbol) : "0";
}

/// Fresh gas, or each of its two streams if the reference mixes them.
std::vector<std::vector<std::size_t>> groups_of(const Comparison& comparison, const Evidence& evidence,
                                                double most_progress) {
  std::vector<std::size_t> fresh;
  const Values& progress = evidence[comparison.progress];
  for (std::size_t cell = 0; cell < progress.size(); ++cell) {
    if (progress[cell] <= most_progress) fresh.push_back(cell);
  }
  std::vector<std::vector<std::size_t>> groups{fresh};
  if (!comparison.fuel) return groups;
  const auto [node, most] = *comparison.fuel;
  Span span;
  for (const std::size_t cell : fresh) span.add(evidence[node][cell]);
  const auto add_near = [&](double level) {
    std::erase_if(groups.emplace_back(fresh), [&](std::size_t cell) {
      return !(std::abs(evidence[comparison.fuel->first][cell] - level) < 0.005 * comparison.fuel->second);
    });
  };
  // A stream is there if it is pure, or fills many cells.
  add_near(0);
  add_near(span.high);
  if (span.high < 0.98 * most && groups.back().size() < fresh.size() / 20 + 10) groups.pop_back();
  return groups;
}

/// Whether most cells agree, and the others only as far as diffusion ahead of a flame explains.
bool is_one_gas(const Values& values) {
  const double median = median_of(values);
  const Span span = span_of(values);
  const auto n_alike = std::count_if(values.begin(), values.end(),
                                     [&](double value) { return std::abs(value - median) < 0.005 * median; });
  return 2 * n_alike > std::ssize(values) && span.high - span.low < 0.3 * median;
}

/// In what the fresh gas differs, in a few words each; nothing if the data has no such cells.
std::optional<std::vector<std::string>> differences(const Comparison& comparison, const Evidence& evidence) {
  const double least = std::max(span_of(evidence[comparison.progress]).low, 0.0);
  if (std::isnan(least)) return std::nullopt;
  const bool is_burnt = least > nearly_fresh_progress;
  for (const auto& cells : groups_of(comparison, evidence, is_burnt ? HUGE_VAL : least + fresh_progress)) {
    std::vector<std::string> found;
    for (const auto& [element, of_data, of_reference, fresh] : comparison.measures) {
      if (is_burnt && element.empty()) continue;
      const Values& data = evidence[of_data];
      const Values& reference = evidence[of_reference];
      Values ours;
      Values theirs;
      Values excess;  // In tolerances.
      for (const std::size_t cell : cells) {
        const double share = least > fresh_progress ? reacted_tolerance : fresh_tolerance;
        const double tolerance = element.empty()
                                     ? fresh_tolerance * reference[cell] + 2 * least * comparison.heating
                                     : std::max(share * reference[cell], element_floor);
        ours.push_back(data[cell]);
        theirs.push_back(reference[cell]);
        excess.push_back((data[cell] - reference[cell]) / tolerance);
      }
      if (const double typical = median_of(ours); fresh.low <= typical && typical <= fresh.high) continue;
      const Span range = span_of(is_one_gas(ours) ? Values{median_of(excess)} : excess);
      if (!(range.low > 1 || range.high < -1)) continue;
      found.push_back(element.empty()
                          ? fmt::format("T is {:.4g} K against {:.4g} K", median_of(theirs), median_of(ours))
                          : fmt::format("the mass fraction of the element {} is {:.3g} against {:.3g}",
                                        element, median_of(theirs), median_of(ours)));
    }
    if (!found.empty()) return found;
  }
  return std::vector<std::string>{};
}

std::optional<Comparison> prepare_comparison(Inquiry& inquiry, const Reference& reference) {
  const chemistry::Description& ours = inquiry.setup().model->description();
  const chemistry::Description& theirs = reference.model->description();
  if (ours.single_step || theirs.single_step) return std::nullopt;
  const std::optional<NodeId> products = inquiry.lower(products_of(ours));
  const std::optional<NodeId> temperature = inquiry.lower("T");
  Values progress = reference.values(products_of(theirs));
  const auto [fresh, burnt] = span_of(progress);
  if (!products || !temperature || !(burnt > fresh)) return std::nullopt;
  for (double& value : progress) value = (value - fresh) / (burnt - fresh);

  graph::Graph& graph = inquiry.quantities().graph();
  std::vector<Values> columns{reference.values("T")};
  const Span temperatures = span_of(columns[0]);
  Comparison comparison{
      {{"", *temperature}},
      graph.divide(graph.subtract(*products, graph.constant(fresh)), graph.constant(burnt - fresh)),
      temperatures.high - temperatures.low};
  NodeId fuel = graph.constant(0);
  Values own_fuel(progress.size());
  for (const std::string element : {"H", "C", "O", "N"}) {
    const std::optional<NodeId> node = inquiry.lower(element_formula(ours, element));
    if (!node) continue;
    comparison.measures.push_back({element, *node});
    columns.push_back(reference.values(element_formula(theirs, element)));
    if (element != "H" && element != "C") continue;
    fuel = graph.add(fuel, *node);
    std::transform(own_fuel.begin(), own_fuel.end(), columns.back().begin(), own_fuel.begin(), std::plus());
  }
  if (const Span span = span_of(own_fuel); span.low < 0.005 * span.high)
    comparison.fuel = {*inquiry.watch(fuel), span.high};
  for (std::size_t state = 0; !comparison.fuel && state < progress.size(); ++state) {
    for (std::size_t i = 0; progress[state] < 1e-6 && i < columns.size(); ++i)
      comparison.measures[i].fresh.add(columns[i][state]);
  }

  const std::vector<NodeId> placed = reference.place(std::move(columns), comparison.progress, progress);
  if (placed.empty()) return std::nullopt;
  for (std::size_t i = 0; i < placed.size(); ++i) {
    inquiry.watch(comparison.measures[i].of_data);
    comparison.measures[i].of_reference = *inquiry.watch(placed[i]);
  }
  inquiry.watch(comparison.progress);
  return comparison;
}

void check_reference(Inquiry& inquiry, const Reference& reference) {
  if (const std::string difference = chemistry::difference_between(*reference.model, *inquiry.setup().model);
      !difference.empty()) {
    log::warning(fmt::format("{} is of another chemistry than the data: {}.", reference.name, difference),
                 "Make it with the data's `chemistry`.");
  }
  const bool is_single_step = reference.model->description().single_step.has_value();
  const std::optional<NodeId> pressure = is_single_step ? std::nullopt : inquiry.watch(inquiry.lower("p"));
  const std::optional<NodeId> implied =
      pressure && inquiry.gives("rho") ? inquiry.watch(inquiry.lower("rho * R * T / W")) : std::nullopt;
  inquiry.add([name = reference.name, remedy = reference.remedy, own = reference.pressure, pressure, implied,
               comparison = prepare_comparison(inquiry, reference)](Evidence& evidence, Findings& findings) {
    if (has_fault(findings, "units") || has_fault(findings, "pressure")) return;
    const auto misses = [&](const Span& span) {
      return own < (1 - pressure_tolerance) * span.low || own > (1 + pressure_tolerance) * span.high;
    };
    // Beside a density, p may be the dynamic part alone.
    if (const Span span = pressure ? span_of(evidence[implied.value_or(*pressure)]) : Span{};
        misses(span) && misses(span_of(evidence[*pressure]))) {
      findings.push_back({name + " pressure",
                          fmt::format("{} is at {:.6g} Pa, but the data at {:.6g} Pa.", name, own,
                                      median_of(evidence[implied.value_or(*pressure)])),
                          remedy});
    }
    if (!comparison || has_fault(findings, "species") || has_fault(findings, "sum")) return;
    const auto found = differences(*comparison, evidence);
    if (!found) return;
    findings.push_back(found->empty()
                           ? Finding{name, "", "", true}
                           : Finding{name,
                                     fmt::format("{} is of another mixture or temperature than the data: {}.",
                                                 name, join(*found, "; ")),
                                     remedy, true});
  });
}

void check_flamelet(Inquiry& inquiry) {
  const flamelet::Flamelet& flame = *inquiry.setup().flamelet;
  const chemistry::Description& description = flame.model->description();
  std::vector<flamelet::Column> columns{{{"T", "K"}, flame.temperature}};
  for (std::size_t k = 0; k < description.species.size(); ++k)
    columns.push_back({{"Y_" + description.species[k].name, "1"}, flame.mass_fractions[k]});
  physics::StateSet states({}, std::move(columns), flame.pressure, flame.model);

  const auto place = [&](std::vector<Values> profiles, NodeId progress, const Values& own) {
    std::vector<std::size_t> rising{0};
    for (std::size_t i = 1; i < own.size(); ++i) {
      if (own[i] > own[rising.back()] + 1e-9) rising.push_back(i);
    }
    if (rising.size() < 2) return std::vector<NodeId>{};
    profiles.push_back(own);
    for (Values& profile : profiles) {
      for (std::size_t i = 0; i < rising.size(); ++i) profile[i] = profile[rising[i]];
      profile.resize(rising.size());
    }
    const std::vector<Values> axes{profiles.back()};
    profiles.pop_back();
    return physics::look_up(inquiry.quantities().graph(),
                            std::make_shared<numerics::Lookup>(axes, std::move(profiles)), {progress});
  };
  check_reference(
      inquiry, {"the flamelet", "Give `flamelet` the data's fresh gas and pressure.", flame.model.get(),
                flame.pressure, [&](const std::string& formula) { return states.values(formula); }, place});
}

void check_table(Inquiry& inquiry, const std::string& name, physics::Tabulated& table) {
  const flamelet::Manifold& manifold = table.manifold();
  const auto place = [&](std::vector<Values> columns, NodeId, const Values&) {
    std::vector<NodeId> controls;
    for (const flamelet::Control& control : manifold.controls) {
      const std::optional<NodeId> node = inquiry.lower(control.formula);
      if (!node) return std::vector<NodeId>{};
      controls.push_back(*node);
    }
    graph::Graph& graph = inquiry.quantities().graph();
    std::vector<NodeId> coordinates =
        physics::normalise(graph, std::make_shared<flamelet::Normalisation>(manifold), controls);
    coordinates.pop_back();
    return physics::look_up(graph, std::make_shared<numerics::Lookup>(manifold.axes(), std::move(columns)),
                            coordinates);
  };
  check_reference(
      inquiry,
      {"the table " + name, "Tabulate it for the data's streams and pressure.", table.model().get(),
       manifold.pressure,
       [&](const std::string& formula) { return table.nodes(inquiry.setup()).values(formula); }, place});
}

}  // namespace

void check_manifolds(Inquiry& inquiry) {
  if (inquiry.setup().flamelet && inquiry.concerns().flamelet) check_flamelet(inquiry);
  for (const auto& [name, table] : inquiry.setup().tables) {
    if (inquiry.concerns().is_general() || table->is_used()) check_table(inquiry, name, *table);
  }
}

}  // namespace flamebrush::checks
