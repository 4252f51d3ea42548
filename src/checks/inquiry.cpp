#include "checks/inquiry.hpp"

#include <algorithm>

#include "core/muted_notes.hpp"

namespace flamebrush::checks {

Inquiry::Inquiry(const physics::Setup& setup, Concerns concerns)
    : concerns_(std::move(concerns)), quantities_(setup), graph_(quantities_.graph()) {}

bool Inquiry::gives(const std::string& name) const {
  return setup().definitions.all().contains(name) ||
         std::any_of(setup().variables.begin(), setup().variables.end(),
                     [&](const Variable& variable) { return variable.name == name; });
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

bool has_fault(const Findings& findings, std::string_view check) {
  return std::any_of(findings.begin(), findings.end(),
                     [&](const Finding& finding) { return finding.check == check && finding.is_fault(); });
}

}  // namespace flamebrush::checks
