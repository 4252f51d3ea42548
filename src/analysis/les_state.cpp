#include "analysis/les_state.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/muted_notes.hpp"
#include "core/text.hpp"
#include "flamebrush/core/error.hpp"
#include "physics/catalogue.hpp"

namespace flamebrush::analysis {
namespace {

using graph::NodeId;
using graph::Operation;
namespace nodes = graph::nodes;

/// The exact terms by which foreign filters are named. Each stands before those that it holds.
constexpr std::array exact_terms{"tau_sgs", "k_sgs",        "flux_sgs", "variance_sgs",
                                 "fsd",     "bar(omega_c)", "bar(c)",   "variance_sgs(mixture_fraction)"};

bool is_among(NodeId id, const std::vector<NodeId>& ids) {
  return std::find(ids.begin(), ids.end(), id) != ids.end();
}

std::string brief_list(std::vector<std::string> names) {
  constexpr std::size_t most = 4;
  if (names.size() > most) {
    names.resize(most);
    names.back() = "...";
  }
  return join(names);
}

bool is_present(const std::string& name, const Study& study) {
  const std::vector<Variable>& variables = study.setup().variables;
  const std::string whole = name.starts_with("u_") ? "u" : name;
  const auto& defined = study.setup().definitions.all();
  return std::any_of(variables.begin(), variables.end(),
                     [&](const Variable& one) { return one.name == name; }) ||
         defined.contains(name) || defined.contains(whole) ||
         study.quantities().was_used(*physics::catalogue().find(whole, {}).definition);
}

}  // namespace

std::string Information::text() const {
  std::vector<std::string> parts = filtered;
  if (!unfiltered.empty()) parts.insert(parts.begin(), "unfiltered " + unfiltered);
  if (dns_stencils) parts.emplace_back("DNS stencils");
  return parts.empty() ? "nothing" : join(parts, " and ");
}

LesState::LesState(const Study& study)
    : study_(study),
      density_(lower_if_possible("rho").components),
      pressure_(lower_if_possible("p").components),
      fluid_(lower_if_possible("fluid_fraction").components) {
  std::vector<std::string> names{"u_x", "u_y", "u_z", "T", "enthalpy", "c", "mixture_fraction"};
  // No model can hold what is neither given nor used, and failing to lower it takes time.
  std::erase_if(names, [&](const std::string& name) { return !is_present(name, study); });
  for (const std::string& species : study.quantities().species())
    names.push_back(fmt::format("field(\"Y_{}\")", species));
  for (const std::string& name : names) {
    for (const NodeId id : lower_if_possible(name).components) per_mass_.insert(id);
  }
}

graph::Value LesState::lower_if_possible(const std::string& formula) const {
  const log::MutedNotes muted;
  try {
    return study_.lower_internal(formula, {});
  } catch (const InputError&) {
    return {};
  }
}

LesState::Form LesState::form_of(NodeId id, const std::map<NodeId, Form>& earlier) const {
  const graph::Graph& graph = study_.graph();
  const graph::Node& node = graph[id];
  const auto input = [&](std::size_t i) { return earlier.at(node.inputs[i]); };
  Form form{.fixed = !node.as<nodes::Read>(), .unfiltered = node.as<nodes::Read>() != nullptr};
  for (std::size_t i = 0; i < node.inputs.size(); ++i) {
    form.fixed &= input(i).fixed;
    form.unfiltered |= input(i).unfiltered && !node.as<nodes::Filter>();
  }
  if (form.fixed || is_among(id, fluid_)) return {.fixed = true, .per_mass = true, .per_volume = true};

  const auto is_linear_in = [&](const Form& a, const Form& b) {
    form.per_mass = a.per_mass && b.per_mass;
    form.per_volume = a.per_volume && b.per_volume;
  };
  if (node.as<nodes::Stencil>()) form.per_volume = input(0).per_volume;
  if (const auto* pointwise = node.as<nodes::Pointwise>()) {
    const Operation operation = pointwise->operation;
    const bool is_product = operation == Operation::multiply;
    if (operation == Operation::negate) {
      is_linear_in(input(0), input(0));
    } else if (operation == Operation::where && input(0).fixed) {
      is_linear_in(input(1), input(2));
    } else if (operation == Operation::add || operation == Operation::subtract ||
               (is_product && input(0).fixed) ||
               ((is_product || operation == Operation::divide) && input(1).fixed)) {
      is_linear_in(input(0), input(1));
    } else if (is_product) {
      form.per_volume = (is_among(node.inputs[0], density_) && input(1).per_mass) ||
                        (is_among(node.inputs[1], density_) && input(0).per_mass);
    }
  }
  form.per_mass |= per_mass_.contains(id);
  const bool has_one_density = density_.empty() || graph.constant_value(density_[0]);
  form.per_volume |= is_among(id, density_) || is_among(id, pressure_) || (has_one_density && form.per_mass);
  return form;
}

std::map<NodeId, LesState::Form> LesState::forms(const graph::Value& value) const {
  std::map<NodeId, Form> all;
  for (const NodeId id : study_.graph().ancestry(value.components)) all.emplace(id, form_of(id, all));
  return all;
}

std::set<NodeId> LesState::foreign_filters(const std::map<NodeId, Form>& forms) const {
  const std::array<double, 3> widths = study_.width().by_axis;
  std::set<NodeId> foreign;
  for (const auto& [id, form] : forms) {
    const graph::Node& node = study_.graph()[id];
    const auto* filter = node.as<nodes::Filter>();
    if (filter == nullptr) continue;
    const Form& input = forms.at(node.inputs[0]);
    if (input.unfiltered && (!input.per_volume || filter->widths < widths)) foreign.insert(id);
  }
  return foreign;
}

std::vector<std::string> LesState::names_of(const std::set<NodeId>& filters) const {
  const graph::Graph& graph = study_.graph();
  std::vector<std::string> names;
  std::set<NodeId> unnamed = filters;
  for (const char* term : exact_terms) {
    if (unnamed.empty()) break;
    const std::set<NodeId> own = foreign_filters(forms(lower_if_possible(term)));
    if (!std::includes(filters.begin(), filters.end(), own.begin(), own.end())) continue;
    if (std::erase_if(unnamed, [&](NodeId id) { return own.contains(id); }) > 0) names.emplace_back(term);
  }
  // Sorted, since ids depend on what was lowered before.
  std::set<std::string> others;
  for (const NodeId id : unnamed) {
    const std::string variables = brief_list(graph.variables({id}));
    const bool is_narrow = graph[id].as<nodes::Filter>()->widths < study_.width().by_axis;
    const bool is_plain = graph[graph[id].inputs[0]].as<nodes::Read>() != nullptr;
    others.insert(is_narrow  ? "a narrower filter"
                  : is_plain ? fmt::format("bar({})", variables)
                             : fmt::format("bar(f({}))", variables));
  }
  names.insert(names.end(), others.begin(), others.end());
  return names;
}

Information LesState::beyond(const graph::Value& model) const {
  const std::map<NodeId, Form> all = forms(model);
  Information information{.filtered = names_of(foreign_filters(all))};
  std::set<NodeId> reached(model.components.begin(), model.components.end());
  std::set<std::string> unfiltered;
  for (auto entry = all.rbegin(); entry != all.rend(); ++entry) {
    const auto& [id, form] = *entry;
    const graph::Node& node = study_.graph()[id];
    if (form.unfiltered && reached.contains(id)) {
      reached.insert(node.inputs.begin(), node.inputs.end());
      if (const auto* read = node.as<nodes::Read>()) unfiltered.insert(read->variable);
    }
    const auto* stencil = node.as<nodes::Stencil>();
    if (stencil == nullptr || stencil->kind == numerics::StencilKind::to_face || form.unfiltered ||
        form.fixed || !study_.setup().filter.les_gradients)
      continue;
    (stencil->coarse_spacing > 0 ? information.les_stencils : information.dns_stencils) = true;
  }
  information.unfiltered = brief_list({unfiltered.begin(), unfiltered.end()});
  return information;
}

}  // namespace flamebrush::analysis
