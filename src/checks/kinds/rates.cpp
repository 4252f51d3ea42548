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
constexpr double tight_factor = 1.2;
constexpr double tight_spread = 1.1;
constexpr double gross_factor = 1e5;

struct Rate {
  std::string name;
  NodeId node;
  std::optional<std::size_t> species;  ///< None for the heat release.
  std::string renaming;
};

/// Of the given rate to the model's.
struct Ratio {
  double typical;
  double spread;     ///< Between most of the cells, as a factor; infinite if the sign changes.
  bool is_telling;   ///< Cells that are all alike have one ratio in any case.
  bool is_per_mass;  ///< Whether it is 1 / rho.

  bool is_steady() const { return is_telling && spread < steady_spread; }
  /// So that one factor converts it, unlike a rate per cell on a stretched grid.
  bool is_constant() const { return spread < 1.01; }
  /// The steadier it is, the less it may differ from 1.
  bool is_off() const {
    const double factor = spread < tight_spread ? tight_factor : steady_factor;
    return is_steady() && (typical > factor || typical < 1 / factor);
  }
};

struct MolarUnit {
  const char* name;
  double to_si;
};

/// The unit in which a rate with this ratio counts moles, if it does.
std::optional<MolarUnit> molar_unit(const Ratio& ratio, double molar_mass) {
  if (!ratio.is_steady() || std::abs(ratio.typical - 1) < 0.1) return std::nullopt;
  for (const MolarUnit unit : {MolarUnit{"mol/m^3/s", 1}, {"kmol/m^3/s", 1e3}, {"mol/cm^3/s", 1e6}}) {
    if (std::abs(ratio.typical * molar_mass * unit.to_si - 1) < 0.05) return unit;
  }
  return std::nullopt;
}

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
  std::size_t n_per_mass = 0;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (!std::isfinite(given[cells[i]] / own[i])) continue;
    ratios.push_back(given[cells[i]] / own[i]);
    const double density = states.batch().density[i];
    n_per_mass += std::abs(ratios.back() * density - 1) < 0.1 * std::min(1.0, std::abs(density - 1)) ? 1 : 0;
    sizes.add(std::abs(given[cells[i]]));
  }
  if (ratios.size() < least_cells) return std::nullopt;
  std::sort(ratios.begin(), ratios.end());
  const double spread = ratios[ratios.size() - 1 - ratios.size() / 8] / ratios[ratios.size() / 8];
  return Ratio{ratios[ratios.size() / 2], spread > 0 ? std::max(spread, 1 / spread) : INFINITY,
               sizes.high > 2 * sizes.low, 4 * n_per_mass > 3 * ratios.size()};
}

struct RatesCheck {
  std::vector<Rate> rates;
  std::shared_ptr<const chemistry::Model> model;
  GasStates::Nodes state;
  std::optional<NodeId> temperature;
  std::string doubt_of_fractions;

  void operator()(Evidence& evidence, Findings& findings) const {
    if (has_fault_of_state(findings)) return;
    const Span heat = temperature ? span_of(evidence[*temperature]) : Span{};
    const bool has_flame = heat.high - heat.low > 500;
    std::vector<std::string> signs;
    std::string remedy;
    for (const Rate& rate : rates) {
      const auto ratio = state.empty() ? std::nullopt : ratio_to_model(rate, *model, state, evidence);
      const Span span = span_of(evidence[rate.node]);
      const bool is_of_species = rate.species && !model->description().single_step;
      const auto moles = ratio && is_of_species
                             ? molar_unit(*ratio, model->description().species[*rate.species].molar_mass)
                             : std::nullopt;
      // One definition converts them all.
      const std::string species = rates.size() > 1 ? "<k>" : rate.name.substr(rate.name.find('_') + 1);
      std::string name = rate.name;
      std::string conversion;
      if (moles) {
        signs.push_back(fmt::format("{} is {:.3g} times what {} gives, as if it were in {}", name,
                                    ratio->typical, model->description().name, moles->name));
        name = "omega_" + species;
        conversion = fmt::format("{} * W_{} * {:.0f} mol/kg", name, species, moles->to_si);
      } else if (ratio && ratio->is_telling && ratio->is_per_mass) {
        signs.push_back(fmt::format("{} is what {} gives over rho, as if it were per mass", name,
                                    model->description().name));
        if (is_of_species) name = "omega_" + species;
        conversion = name + " * rho / (1 kg/m^3)";
      } else if (ratio && (ratio->is_off() || (has_flame && std::abs(ratio->typical) < 1 / gross_factor))) {
        signs.push_back(fmt::format("{} is {}{:.3g} times what {} gives", name,
                                    ratio->is_constant() ? "" : "about ", ratio->typical,
                                    model->description().name));
        if (ratio->is_constant()) conversion = fmt::format("{:.4g} * {}", 1 / ratio->typical, name);
      } else if (!rate.species && has_flame && span.low < -10 * std::abs(span.high) &&
                 !(ratio && ratio->typical > 0)) {
        signs.push_back(fmt::format("heat_release runs from {:.3g} to {:.3g} W/m^3, but flames give off heat",
                                    span.low, span.high));
        conversion = "-heat_release";
      } else {
        continue;
      }
      if (remedy.empty()) {
        remedy = (conversion.empty() ? doubt_of_fractions : "") +
                 remedy_for_given(rate.renaming.empty() ? rate.name : name, rate.renaming, conversion);
      }
    }
    if (!signs.empty()) findings.push_back({"rates", list_of_faults(signs), remedy});
  }
};

}  // namespace

void check_rates(Inquiry& inquiry) {
  RatesCheck check{.model = inquiry.setup().model, .doubt_of_fractions = inquiry.doubt_of_fractions()};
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
