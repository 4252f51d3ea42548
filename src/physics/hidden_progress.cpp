#include "physics/hidden_progress.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/log.hpp"
#include "physics/catalogue.hpp"
#include "physics/frame.hpp"

namespace flamebrush::physics {
namespace {

using graph::Expression;
using graph::NodeId;
using Kind = Expression::Kind;

bool is_given(const Expression& call, const Definition& definition, std::size_t parameter) {
  const auto is_named = [](const Expression& argument) { return argument.kind == Kind::keyword; };
  std::size_t n_positional = 0;
  for (const Expression& argument : call.arguments) {
    if (is_named(argument) ? argument.text == definition.parameters[parameter].name
                           : n_positional++ == parameter)
      return true;
  }
  return false;
}

/// Follows the text of formulas to the catalogue's entries that they use, except under a named argument `c`.
class Search {
 public:
  Search(std::function<bool(const Definition&)> is_sought, const Definitions* users)
      : is_sought_(std::move(is_sought)), users_(users) {}

  /// The name in the expression through which a sought entry is reached; empty if there is none.
  std::string in(const Expression& expression, const Definition* within = nullptr) {
    const auto replaces_c = [](const Expression& argument) {
      return argument.kind == Kind::keyword && argument.text == "c";
    };
    const auto& arguments = expression.arguments;
    if (expression.kind == Kind::number || std::any_of(arguments.begin(), arguments.end(), replaces_c))
      return "";
    for (const Expression& argument : arguments) {
      if (std::string found = in(argument, within); !found.empty()) return found;
    }
    const Definition* definition = definition_of(expression, within);
    return definition != nullptr && behind(*definition, expression) ? expression.text : "";
  }

  /// Whether the formula reaches one, or the default of a parameter that the call leaves out.
  bool behind(const Definition& definition, const Expression& call) {
    if (!definition.topic.empty() && is_sought_(definition)) return true;
    for (std::size_t i = 0; i < definition.parameters.size(); ++i) {
      const auto& fallback = definition.parameters[i].fallback;
      if (fallback && !is_given(call, definition, i) && follow(*fallback, nullptr)) return true;
    }
    return definition.formula && follow(*definition.formula, &definition);
  }

 private:
  bool follow(const Expression& formula, const Definition* within) {
    const auto [known, is_new] = followed_.try_emplace(&formula, false);
    if (is_new) known->second = !in(formula, within).empty();
    return known->second;
  }

  const Definition* definition_of(const Expression& expression, const Definition* within) const {
    if (expression.kind != Kind::name && expression.kind != Kind::call) return nullptr;
    const std::string& name = expression.text;
    const std::size_t gap = name.find_last_not_of("xyz");
    const bool has_suffix = gap != std::string::npos && name[gap] == '_';
    for (const std::string& stem : {name, has_suffix ? name.substr(0, gap) : name}) {
      for (std::size_t i = 0; within != nullptr && i < within->parameters.size(); ++i) {
        if (within->parameters[i].name == stem) return nullptr;
      }
      const bool sees_users = users_ != nullptr && (within == nullptr || within->topic.empty());
      if (const Definition* own = sees_users ? users_->find(stem, {}).definition : nullptr) return own;
      if (const Definition* entry = catalogue().find(stem, {}).definition) return entry;
    }
    return nullptr;
  }

  std::function<bool(const Definition&)> is_sought_;
  const Definitions* users_;
  std::map<const Expression*, bool> followed_;
};

/// The field of which a node is a plain function, and whose iso-surfaces it so shares.
NodeId underlying_field(const graph::Graph& graph, NodeId node) {
  while (graph[node].as<graph::nodes::Pointwise>() != nullptr) {
    std::set<NodeId> fields;
    for (const NodeId input : graph[node].inputs) {
      if (!graph.constant_value(input)) fields.insert(input);
    }
    if (fields.size() != 1) break;
    node = *fields.begin();
  }
  return node;
}

template <class Test>
bool any_ancestor(const graph::Graph& graph, const Value& value, const Test& test) {
  const std::vector<NodeId> nodes = graph.ancestry(value.components);
  return std::any_of(nodes.begin(), nodes.end(), test);
}

/// A Favre filter depends on the density, which may be a function of anything, so that way does not count.
bool is_formed_from(const graph::Graph& graph, const Value& value, NodeId source, NodeId density) {
  std::vector<bool> formed(graph.size());
  for (const NodeId node : graph.ancestry(value.components)) {
    const auto& inputs = graph[node].inputs;
    formed[node] = node == source ||
                   (node != density &&
                    std::any_of(inputs.begin(), inputs.end(), [&](NodeId input) { return formed[input]; }));
  }
  return std::any_of(value.components.begin(), value.components.end(),
                     [&](NodeId node) { return formed[node]; });
}

}  // namespace

std::string name_of_other_surface(const Expression& expression, const Value& value, NodeId field,
                                  Quantities& quantities) {
  const graph::Graph& graph = quantities.graph();
  const auto is_stencil = [&](NodeId node) { return graph[node].as<graph::nodes::Stencil>() != nullptr; };
  const auto differentiates_field = [&](NodeId node) {
    return is_stencil(node) &&
           underlying_field(graph, graph[node].inputs[0]) == underlying_field(graph, field);
  };
  Search search([](const Definition& entry) { return entry.topic == "flame_surface"; },
                &quantities.setup().definitions);
  const std::string name = search.in(expression);
  if (name.empty() || !any_ancestor(graph, value, is_stencil)) return "";
  return any_ancestor(graph, value, differentiates_field) ? "" : name;
}

void Frame::check_hidden_progress(const Definition& entry, const Expression& call) {
  Search search([](const Definition& used) { return used.name == "c"; }, nullptr);
  std::size_t position = 0;
  for (const Expression& written : call.arguments) {
    const bool is_named = written.kind == Kind::keyword;
    const auto parameter = !is_named
                               ? entry.parameters.begin() + static_cast<std::ptrdiff_t>(position++)
                               : std::find_if(entry.parameters.begin(), entry.parameters.end(),
                                              [&](const auto& one) { return one.name == written.text; });
    if (parameter == entry.parameters.end() || !parameter->fallback ||
        search.in(*parameter->fallback).empty())
      continue;
    if (!search.behind(entry, call)) return;
    const Value argument = graph::evaluate(is_named ? written.arguments[0] : written, *this);
    const NodeId progress = lookup("c", call.place).node();
    const bool is_filtered = any_ancestor(
        graph(), argument, [&](NodeId node) { return graph()[node].as<graph::nodes::Filter>() != nullptr; });
    if (!is_filtered || is_formed_from(graph(), argument, progress, lookup("rho", call.place).node()))
      continue;
    log::warning(call.place,
                 fmt::format("{} is a formula of c, but its argument '{}' is not formed from c.", entry.name,
                             parameter->name),
                 fmt::format("For another scalar, such as Z, write {0}(c=Z). See `flamebrush explain {0}`.",
                             entry.name));
  }
}

}  // namespace flamebrush::physics
