// Whether stored and defined rates have the sign and the size of the model's.
//
// The rate of a filtered or averaged state is far from the filtered rate, by a ratio that varies through the
// flame. A wrong unit or sign gives one ratio everywhere, or one that no filter explains.
#include <fmt/core.h>

#include <algorithm>

#include "checks/gas_states.hpp"
#include "core/text.hpp"

namespace flamebrush::checks {
namespace {

constexpr double least_share = 0.02;  // Of the peak, in the cells that are compared.
constexpr std::size_t least_cells = 5;
constexpr double steady_factor = 3;
constexpr double steady_spread = 1.5;
constexpr double gross_factor = 1e5;
constexpr double idle_heat_release = 1e-3;  // [W/m^3], the round-off of a hot gas that does not burn.

struct Rate {
  std::string name;
  NodeId node;
  std::optional<std::size_t> species;  ///< None for the heat release.
  std::string renaming;
};

struct Ratio {
  double typical;  ///< Of the given rate to the model's.
  bool is_steady;
  bool is_constant;  ///< So that one factor converts it, unlike a rate per cell on a stretched grid.
};

std::optional<Ratio> ratio_to_model(const Rate& rate, const chemistry::Model& model,
                                    const GasStates::Nodes& state, const Evidence& evidence) {
  const Values& given = evidence[rate.node];
  const Span span = span_of(given);
  const double least = least_share * std::max(-span.low, span.high);
  const GasStates states(state, evidence, [&](std::size_t cell) { return std::abs(given[cell]) > least; });
  const std::vector<std::size_t>& cells = states.cells();
  if (cells.size() < least_cells) return std::nullopt;

  Values own(cells.size());
  std::vector<double*> rows(state.size() - 2);
  if (rate.species) rows[*rate.species] = own.data();
  model.rates(states.batch(), rate.species ? chemistry::Rates{.net = rows.data()}
                                           : chemistry::Rates{.heat_release = own.data()});
  Values ratios;
  Span sizes;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (!std::isfinite(given[cells[i]] / own[i])) continue;
    ratios.push_back(given[cells[i]] / own[i]);
    sizes.add(std::abs(given[cells[i]]));
  }
  if (ratios.size() < least_cells) return std::nullopt;
  std::sort(ratios.begin(), ratios.end());
  const double spread = ratios[ratios.size() - 1 - ratios.size() / 8] / ratios[ratios.size() / 8];
  // Cells that are all alike have one ratio in any case.
  return Ratio{ratios[ratios.size() / 2],
               spread < steady_spread && spread > 1 / steady_spread && sizes.high > 2 * sizes.low,
               std::abs(spread - 1) < 0.01};
}

struct RatesCheck {
  std::vector<Rate> rates;
  std::shared_ptr<const chemistry::Model> model;
  GasStates::Nodes state;
  std::optional<NodeId> temperature;

  void operator()(Evidence& evidence, Findings& findings) const {
    if (has_fault_of_state(findings)) return;
    const Span heat = temperature ? span_of(evidence[*temperature]) : Span{};
    const bool has_flame = heat.high - heat.low > 500;
    std::vector<std::string> signs;
    std::string remedy;
    for (const Rate& rate : rates) {
      const auto ratio = state.empty() ? std::nullopt : ratio_to_model(rate, *model, state, evidence);
      const Span span = span_of(evidence[rate.node]);
      std::string conversion;
      if (ratio && ratio->is_steady ? ratio->typical > steady_factor || ratio->typical < 1 / steady_factor
                                    : ratio && has_flame && std::abs(ratio->typical) < 1 / gross_factor) {
        signs.push_back(fmt::format("{} is {}{:.3g} times what {} gives", rate.name,
                                    ratio->is_constant ? "" : "about ", ratio->typical,
                                    model->description().name));
        if (ratio->is_constant) conversion = fmt::format("{:.4g} * {}", 1 / ratio->typical, rate.name);
      } else if (!rate.species && has_flame && span.low < -10 * std::abs(span.high) - idle_heat_release &&
                 !(ratio && ratio->typical > 0)) {
        signs.push_back(fmt::format("heat_release runs from {:.3g} to {:.3g} W/m^3, but flames give off heat",
                                    span.low, span.high));
        conversion = "-heat_release";
      } else {
        continue;
      }
      if (remedy.empty()) remedy = remedy_for_given(rate.name, rate.renaming, conversion);
    }
    if (!signs.empty()) findings.push_back({"rates", list_of_faults(signs), remedy});
  }
};

}  // namespace

void check_rates(Inquiry& inquiry) {
  RatesCheck check{.model = inquiry.setup().model};
  const auto add = [&](const std::string& name, std::optional<std::size_t> species) {
    if (const auto node = inquiry.watch_replacement(name))
      check.rates.push_back({name, *node, species, inquiry.renaming(name)});
  };
  add("heat_release", std::nullopt);
  if (check.model) {
    const chemistry::Description& description = check.model->description();
    for (std::size_t k = 0; k < description.species.size(); ++k)
      add("omega_" + description.species[k].name, k);
    if (description.single_step && !inquiry.setup().progress) add("omega_c", 1);
  }
  if (check.rates.empty()) return;
  check.state = GasStates::watch(inquiry);
  check.temperature = check.state.empty() ? inquiry.watch_given("T") : check.state[1];
  inquiry.add(std::move(check));
}

}  // namespace flamebrush::checks
