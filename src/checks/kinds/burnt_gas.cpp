#include "checks/kinds/burnt_gas.hpp"

#include <algorithm>

#include "flamelet/flames/mixture.hpp"

namespace flamebrush::checks {
namespace {

constexpr double least_completeness = 0.9;  // Dissociation leaves stoichiometric gas at about 0.95.
constexpr double same_balance = 0.05;       // 10 % in the equivalence ratio.

}  // namespace

std::optional<BurntGas> BurntGas::watch(Inquiry& inquiry) {
  const std::optional<NodeId> atoms = inquiry.lower("element_fraction(O) / 0.031998");
  if (!atoms) return std::nullopt;
  const chemistry::Description& description = inquiry.setup().model->description();
  graph::Graph& graph = inquiry.quantities().graph();
  // O2 [mol/kg] that the fuels still need, and that is still free.
  NodeId needed = graph.constant(0);
  NodeId free = graph.constant(0);
  for (std::size_t k = 0; k < description.species.size(); ++k) {
    std::vector<double> pure(description.species.size());
    pure[k] = 1;
    const double demand = flamelet::oxygen_demand(pure, description);
    if (std::abs(demand) < 1e-9) continue;
    const std::optional<NodeId> fraction = inquiry.lower_name("Y_" + description.species[k].name);
    if (!fraction) return std::nullopt;
    NodeId& sum = demand > 0 ? needed : free;
    sum = graph.add(sum, graph.multiply(graph.constant(std::abs(demand)), *fraction));
  }
  const NodeId bound = graph.subtract(*atoms, free);
  const NodeId balance =
      graph.divide(graph.subtract(needed, free), graph.add(*atoms, graph.add(bound, needed)));
  const NodeId completeness =
      graph.divide(bound, graph.add(bound, graph.pointwise(graph::Operation::min, {needed, free})));
  return BurntGas(*inquiry.watch(balance), *inquiry.watch(completeness));
}

std::optional<double> BurntGas::progress(NodeId c, bool is_of_species, const Evidence& evidence) const {
  const Values& balance = evidence[balance_];
  const Values& completeness = evidence[completeness_];
  const Span mixtures = span_of(balance);
  if (mixtures.empty()) return std::nullopt;
  const double best = std::clamp(0.0, mixtures.low, mixtures.high);

  double most_complete = 0;  // Of the best mixture.
  Span in_burnt_gas;
  Values burnt_mixtures;
  Values fresh_mixtures;
  for (std::size_t cell = 0; cell < balance.size(); ++cell) {
    if (completeness[cell] < 0.3) fresh_mixtures.push_back(balance[cell]);
    if (!(completeness[cell] > least_completeness)) continue;
    in_burnt_gas.add(evidence[c][cell]);
    burnt_mixtures.push_back(balance[cell]);
    if (std::abs(balance[cell] - best) < same_balance)
      most_complete = std::clamp(completeness[cell], most_complete, 1.0);
  }
  if (fresh_mixtures.empty() || in_burnt_gas.empty()) return std::nullopt;

  // A small kernel of lean hydrogen is richer than its fresh gas throughout, and rightly exceeds 1.
  if (in_burnt_gas.low > 1.1 && in_burnt_gas.high > 1.2 &&
      std::abs(median_of(burnt_mixtures) - median_of(fresh_mixtures)) < same_balance / 2) {
    Values burnt = evidence[c];
    for (std::size_t cell = 0; cell < burnt.size(); ++cell) {
      if (!(completeness[cell] > least_completeness)) burnt[cell] = NAN;
    }
    return median_of(burnt);
  }
  if (most_complete == 0) return std::nullopt;
  // The slowest c is that of CO2, which takes the last quarter of methane's oxygen.
  const double highest = span_of(evidence[c]).high;
  return highest < std::min(is_of_species ? 0.93 : 0.85,
                            (is_of_species ? 0.97 : 0.95) - 4 * (1 - most_complete))
             ? highest
             : 1;
}

}  // namespace flamebrush::checks
