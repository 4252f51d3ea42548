// Species that the mechanism lacks, and fractions that do not sum to one or are of the other kind.
#include <fmt/core.h>

#include <algorithm>

#include "checks/inquiry.hpp"
#include "core/text.hpp"
#include "physics/species_names.hpp"

namespace flamebrush::checks {
namespace {

constexpr double sum_tolerance = 1e-3;
constexpr double least_fraction = 1e-6;

/// The fractions, by mass or by moles, that the data and `define` give.
struct Fractions {
  std::string prefix;
  std::vector<std::string> names;  ///< Of the mechanism's species, or all if there is no mechanism.
  bool is_whole = false;           ///< Whether none is left to be the remainder.
};

Fractions fractions_of(const Inquiry& inquiry, const std::string& prefix) {
  Fractions fractions{prefix};
  if (inquiry.setup().model) {
    fractions.names = physics::given_names(inquiry.setup(), prefix);
    fractions.is_whole = std::erase(fractions.names, "") == 0;
    return fractions;
  }
  for (const Variable& variable : inquiry.setup().variables) {
    if (variable.name.starts_with(prefix)) fractions.names.push_back(variable.name);
  }
  // Nitrogen is often left out, as the remainder. A study without a model needs no whole set.
  fractions.is_whole = inquiry.gives(prefix + "N2") && inquiry.concerns().is_general();
  return fractions;
}

void check_foreign_species(Inquiry& inquiry, const Fractions& own, const std::vector<std::string>& taken) {
  std::map<std::string, NodeId> foreign;
  for (const auto& [name, unit] : inquiry.setup().variables) {
    if (!name.starts_with(own.prefix) || std::count(taken.begin(), taken.end(), name) > 0 ||
        std::count(own.names.begin(), own.names.end(), name) > 0)
      continue;
    if (const auto node = inquiry.watch_given(name)) foreign[name] = *node;
  }
  if (foreign.empty()) return;
  inquiry.add([foreign, mechanism = inquiry.setup().model->description().name](Evidence& evidence,
                                                                               Findings& findings) {
    std::multimap<double, std::string, std::greater<>> by_peak;
    for (const auto& [name, node] : foreign) {
      if (const double peak = span_of(evidence[node]).high; peak > least_fraction)
        by_peak.emplace(peak, name);
    }
    if (by_peak.empty()) return;
    constexpr std::size_t most_named = 8;
    std::vector<std::string> named;
    for (const auto& [peak, name] : by_peak) {
      if (named.size() < most_named) named.push_back(fmt::format("{} (up to {:.3g})", name, peak));
    }
    if (by_peak.size() > most_named) named.push_back(fmt::format("and {} more", by_peak.size() - most_named));
    findings.push_back(
        {by_peak.begin()->first > sum_tolerance ? "species" : "trace species",
         fmt::format("the data holds species that {} lacks, and that rates and properties leave out: {}.",
                     mechanism, join(named)),
         "Give the data's own mechanism. If one is only spelt otherwise, or is no species, rename it with "
         "`names` under `input`. To drop a trace knowingly, set it to 0 under `define`."});
  });
}

std::string remedy_for_sum(const std::string& prefix, double low, double high) {
  if (low > 90 && high < 110)
    return fmt::format("If they are per cent, add `{0}<k>: {0}<k> / 100` under `define`.", prefix);
  return std::string("If a species is missing, give the data's own mechanism.") +
         (prefix == "Y_"
              ? " If they are partial densities, add `Y_<k>: Y_<k> * 1 kg/m^3 / rho` under `define`."
              : " If they are in another unit, give it with `units` under `input`.");
}

void check_sum(Inquiry& inquiry, const Fractions& fractions, NodeId sum) {
  inquiry.watch(sum);
  inquiry.add([fractions, sum](Evidence& evidence, Findings& findings) {
    const auto [low, high] = span_of(evidence[sum]);
    if (std::isnan(low) || has_fault(findings, "species")) return;
    const bool by_mass = fractions.prefix == "Y_";
    const char* kind = by_mass ? "mass" : "mole";
    if (high > 1 + sum_tolerance || (fractions.is_whole && low < 1 - sum_tolerance)) {
      findings.push_back(
          {"sum",
           fmt::format("the {} {} fractions sum to between {:.5g} and {:.5g}, not to 1.",
                       fractions.names.size(), kind, low, high),
           high == 0 || low != 0
               ? remedy_for_sum(fractions.prefix, low, high)
               : fmt::format(
                     "If the cells without gas are solid, add `fluid_fraction: sum_species({}<k>) > 0` "
                     "under `define`.",
                     fractions.prefix)});
    } else if (fractions.is_whole) {
      findings.push_back({"sum", fmt::format("{} fractions sum to 1 within {}", kind, sum_tolerance)});
    }
  });
}

/// Air has 0.266 moles of O2 for each of N2, and 0.303 kg for each kg. Burning and mixing only lower that.
void check_kind(Inquiry& inquiry, const std::string& prefix) {
  if (inquiry.doubt_of_fractions().empty()) return;
  const std::optional<NodeId> oxygen = inquiry.watch_given(prefix + "O2");
  const std::optional<NodeId> nitrogen = inquiry.watch_given(prefix + "N2");
  if (!oxygen || !nitrogen) return;
  inquiry.add([=, by_mass = prefix == "Y_"](Evidence& evidence, Findings& findings) {
    const double of_other_kind = by_mass ? 0.266 : 0.303;
    Values ratios = evidence[*oxygen];
    for (std::size_t cell = 0; cell < ratios.size(); ++cell) {
      const double inert = evidence[*nitrogen][cell];
      ratios[cell] = inert > 0.1 ? ratios[cell] / inert / of_other_kind : NAN;
    }
    if (!is_plateau(ratios, 1) || span_of(ratios).high > 1.05) return;
    const char* other = by_mass ? "mole" : "mass";
    findings.push_back(
        {"fractions",
         fmt::format("the species are read as {} fractions, but O2 and N2 have the ratio {} that air has in "
                     "{} fractions.",
                     by_mass ? "mass" : "mole", of_other_kind, other),
         fmt::format("Set `fractions: {}` under `input`, unless the oxidizer is not air.", other)});
  });
}

}  // namespace

void check_composition(Inquiry& inquiry) {
  const auto& model = inquiry.setup().model;
  if (model && model->description().single_step) return;
  const Fractions by_mass = fractions_of(inquiry, "Y_");
  const Fractions by_moles = fractions_of(inquiry, "X_");
  const Fractions& fractions = by_moles.names.size() > by_mass.names.size() ? by_moles : by_mass;

  // A study of a few species, which needs no model, depends only on those.
  const Concerns& concerns = inquiry.concerns();
  graph::Graph& graph = inquiry.quantities().graph();
  std::optional<NodeId> sum;
  Fractions summed{fractions.prefix};
  for (const std::string& name : fractions.names) {
    const std::optional<NodeId> node =
        concerns.gas || concerns.reads(name) ? inquiry.lower_name(name) : std::nullopt;
    if (!node) continue;
    sum = sum ? graph.add(*sum, *node) : *node;
    summed.names.push_back(name);
  }
  if (!sum) return;
  if (model && concerns.gas) check_foreign_species(inquiry, fractions, graph.variables({*sum}));
  summed.is_whole = fractions.is_whole && summed.names == fractions.names;
  check_sum(inquiry, summed, *sum);
  check_kind(inquiry, fractions.prefix);
}

}  // namespace flamebrush::checks
