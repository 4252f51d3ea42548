// The routes from N2 to NO, as groups of the reactions that consume N2.
#include <fmt/core.h>

#include <algorithm>

#include "core/text.hpp"
#include "physics/builtins/builtins.hpp"

namespace flamebrush::physics {
namespace {

using chemistry::Description;
using chemistry::ReactionSummary;

/// Products less reactants, by species.
std::vector<double> net_coefficients(const Description& description, const ReactionSummary& reaction) {
  std::vector<double> net(description.species.size());
  for (const auto& [species, count] : reaction.products) net[species] += count;
  for (const auto& [species, count] : reaction.reactants) net[species] -= count;
  return net;
}

/// The pathway of a reaction that changes N2, whichever way it is written.
std::string pathway_of(const Description& description, const std::vector<double>& net, std::size_t nitrogen) {
  std::vector<std::string> formed;  // From N2.
  bool partner_has_carbon = false;
  bool partner_has_oxygen = false;
  for (std::size_t k = 0; k < net.size(); ++k) {
    if (net[k] * net[nitrogen] < 0) formed.push_back(to_lower(description.species[k].name));
    for (std::size_t e = 0; net[k] * net[nitrogen] > 0 && e < description.elements.size(); ++e) {
      const std::string element =
          description.species[k].atoms[e] > 0 ? to_lower(description.elements[e].name) : "";
      partner_has_carbon = partner_has_carbon || element == "c";
      partner_has_oxygen = partner_has_oxygen || element == "o";
    }
  }
  std::sort(formed.begin(), formed.end());
  const auto forms = [&](const char* name) { return std::binary_search(formed.begin(), formed.end(), name); };
  if (forms("nnh") || forms("n2h")) return "nnh";
  if (forms("n2o")) return "n2o";
  if (formed == std::vector<std::string>{"n", "no"}) return "thermal";
  return partner_has_carbon && !partner_has_oxygen ? "prompt" : "other";
}

Value pathway_rate(Frame& frame, const std::string& pathway) {
  const Description& description = frame.model().description();
  const std::vector<std::string>& names = frame.all_species();
  const auto nitrogen = static_cast<std::size_t>(
      std::find_if(names.begin(), names.end(), [](const auto& name) { return to_lower(name) == "n2"; }) -
      names.begin());
  graph::Graph& graph = frame.graph();
  graph::NodeId sum = graph.constant(0);
  bool nitrogen_reacts = false;
  for (std::size_t i = 0; nitrogen < names.size() && i < description.reactions.size(); ++i) {
    const std::vector<double> net = net_coefficients(description, description.reactions[i]);
    if (net[nitrogen] == 0) continue;
    nitrogen_reacts = true;
    if (pathway_of(description, net, nitrogen) != pathway) continue;
    const double mass = -net[nitrogen] * description.species[nitrogen].molar_mass;
    sum = graph.add(sum, frame(fmt::format("{} * reaction_rate({})", mass, i + 1)).node());
  }
  if (!nitrogen_reacts)
    throw InputError(
        fmt::format("N2 does not react in {}. Give a mechanism with nitrogen chemistry.", description.name));
  return scalar(sum);
}

}  // namespace

void add_pathway_builtins(Builtins& all) {
  for (const std::string pathway : {"thermal", "prompt", "nnh", "n2o", "other"})
    all["pathway_" + pathway] = [pathway](Frame& frame) { return pathway_rate(frame, pathway); };
}

}  // namespace flamebrush::physics
