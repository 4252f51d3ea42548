#include "checks/inquiry.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/muted_notes.hpp"
#include "core/text.hpp"
#include "physics/mentions.hpp"

namespace flamebrush::checks {

bool Concerns::uses_entry(std::string_view name) const {
  return is_general() ||
         std::any_of(entries.begin(), entries.end(), [&](const auto* entry) { return entry->name == name; });
}

bool Concerns::feeds_entry(std::string_view name) const {
  return std::any_of(entries.begin(), entries.end(),
                     [&](const auto* entry) { return physics::mentions(*entry, name); });
}

Inquiry::Inquiry(const physics::Setup& setup, Concerns concerns)
    : concerns_(std::move(concerns)), quantities_(setup), graph_(quantities_.graph()) {}

bool Inquiry::gives(const std::string& name) const {
  return setup().definitions.all().contains(name) || stores(name);
}

bool Inquiry::stores(const std::string& name) const {
  return std::any_of(setup().variables.begin(), setup().variables.end(),
                     [&](const Variable& variable) { return variable.name == name; });
}

const physics::Definition* Inquiry::definition_of(const std::string& name) const {
  return setup().definitions.find(name, quantities_.species()).definition;
}

bool Inquiry::uses(const std::string& name) const {
  const physics::Definition* definition = definition_of(name);
  if (definition == nullptr) return stores(name) && concerns_.reads(name);
  return concerns_.is_general() || concerns_.definitions.contains(definition->name);
}

std::string Inquiry::renaming(const std::string& name) const {
  std::string spelling = name;
  for (const auto& [stored, given] : setup().renamed) {
    if (given == name) spelling = stored;
  }
  return stores(name) ? fmt::format("{{{}: own_{}}}", spelling, name) : "";
}

std::string Inquiry::doubt_of_fractions() const {
  for (const auto& [stored, given] : setup().renamed) {
    if (given != "X_" + stored && given != "Y_" + stored) continue;
    return fmt::format("First check `fractions` under `input`: the species are read as {} fractions. ",
                       given[0] == 'X' ? "mole" : "mass");
  }
  return "";
}

bool Inquiry::touches(NodeId node) const {
  const std::vector<std::string> names = graph_.variables({node});
  return std::any_of(names.begin(), names.end(), [&](const auto& name) { return concerns_.reads(name); });
}

std::optional<NodeId> Inquiry::if_local(const std::function<graph::Value()>& lower) const {
  const log::MutedNotes muted;
  try {
    const graph::Value value = lower();
    if (value.rank() == 0 && is_local(graph_, value.node())) return value.node();
  } catch (const InputError&) {
    return std::nullopt;  // What the data cannot give, no study has used.
  }
  return std::nullopt;
}

std::optional<NodeId> Inquiry::lower(std::string_view formula) {
  return if_local([&] { return quantities_.lower_internal(formula, std::nullopt); });
}

std::optional<NodeId> Inquiry::lower_name(const std::string& name) {
  return if_local([&] { return quantities_.lower({graph::Expression::Kind::name, name}, std::nullopt); });
}

std::optional<NodeId> Inquiry::watch(std::optional<NodeId> node) {
  if (node) watched_.push_back(*node);
  return node;
}

std::optional<NodeId> Inquiry::watch_given(const std::string& name) {
  return gives(name) ? watch(lower_name(name)) : std::nullopt;
}

std::optional<NodeId> Inquiry::watch_replacement(const std::string& name) {
  if (!uses(name)) return std::nullopt;
  // `mu: 10 * mu` scales the model's own value on purpose.
  const physics::Definition* definition = definition_of(name);
  if (!stores(name) && physics::mentions(*definition, definition->name)) return std::nullopt;
  // A formula refuses a name of another dimension, but cannot spell every species.
  const std::optional<NodeId> node = name.find('_') == std::string::npos ? lower(name) : lower_name(name);
  return node && (touches(*node) || graph_.variables({*node}).empty()) ? watch(node) : std::nullopt;
}

bool has_fault(const Findings& findings, std::string_view check) {
  return std::any_of(findings.begin(), findings.end(),
                     [&](const Finding& finding) { return finding.check == check && finding.is_fault(); });
}

bool has_fault_of_state(const Findings& findings) {
  constexpr std::array checks{"units", "pressure",  "gas law",        "species",
                              "sum",   "fractions", "listed species", "progress"};
  return std::any_of(checks.begin(), checks.end(),
                     [&](const char* check) { return has_fault(findings, check); });
}

std::string list_of_faults(std::vector<std::string> faults) {
  constexpr std::size_t most_named = 4;
  if (const std::size_t count = faults.size(); count > most_named) {
    faults.resize(most_named);
    faults.push_back(fmt::format("and {} more are off", count - most_named));
  }
  return join(faults, "; ") + ".";
}

std::string remedy_for_given(const std::string& name, const std::string& renaming,
                             const std::string& conversion) {
  if (renaming.empty()) return fmt::format("Check the sign and the units in the definition of {}.", name);
  return fmt::format(
      "Give the stored unit with `units` under `input`, or convert it under `define`{}. If it is something "
      "else, "
      "or the model is to compute it, set `names: {}` under `input`.",
      conversion.empty() ? "" : fmt::format(", as in `{}: {}`", name, conversion), renaming);
}

}  // namespace flamebrush::checks
