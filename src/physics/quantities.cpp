#include "physics/quantities.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/log.hpp"
#include "core/muted_notes.hpp"
#include "physics/catalogue.hpp"
#include "physics/tabulated.hpp"

namespace flamebrush::physics {
namespace {

/// Across an axis of symmetry, the radial and the swirling velocity change their sign, and the catalogue's
/// other inputs do not. Any other variable may be either.
std::map<std::string, numerics::Parity> parities_of(const std::vector<Variable>& variables,
                                                    const std::vector<std::string>& species) {
  std::map<std::string, numerics::Parity> parities;
  for (const Variable& variable : variables) {
    const std::string name = variable.name.substr(variable.name.starts_with("ddt_") ? 4 : 0);
    const Definition* entry = catalogue().find(name, species).definition;
    if (name == "u_y" || (entry != nullptr && entry->replaceable()))
      parities[variable.name] = numerics::Parity::even;
    if (name == "u_x" || name == "u_z") parities[variable.name] = numerics::Parity::odd;
  }
  return parities;
}

}  // namespace

Quantities::Quantities(Setup setup)
    : setup_(std::move(setup)), graph_(setup_.grid, setup_.first_release, setup_.refinement != nullptr) {
  if (setup_.model) {
    for (const chemistry::Species& species : setup_.model->description().species)
      species_.push_back(species.name);
  } else {
    for (const Variable& variable : setup_.variables) {
      if (variable.name.starts_with("Y_") && variable.name != "Y_c")
        species_.push_back(variable.name.substr(2));
    }
  }
  if (setup_.grid.is_axisymmetric()) graph_.set_parities(parities_of(setup_.variables, species_));
  for (const auto& table : setup_.tables)
    provided_[table.first] = [name = table.first](Frame& frame) { return table_handle(frame.graph(), name); };
  if (!setup_.progress) return;
  std::erase_if(setup_.variables, [](const Variable& variable) {
    const bool outdated =
        variable.name == "c" || variable.name == "omega_c" || variable.name == "diffusion_c";
    if (outdated)
      log::note(fmt::format("the stored {} is not used, since `progress` defines c.", variable.name));
    return outdated;
  });
}

Quantities::~Quantities() = default;

Quantity Quantities::lower(const graph::Expression& expression, const std::optional<FilterWidth>& width,
                           bool in_catalogue, const std::map<std::string, Value>& bindings) {
  if (!finding_mask_) mask();
  graph_.take_doubts(0);  // Those of an analysis's own algebra are its own to word.
  std::unique_ptr<Layer>& root = roots_[width ? std::optional(width->by_axis) : std::nullopt];
  if (!root) root = std::make_unique<Layer>();
  Frame frame(*this, *root, width, in_catalogue);
  const std::size_t n_uses_before = n_width_uses_;
  n_steps_ = 0;
  depth_ = 0;
  Value value = bindings.empty() ? graph::evaluate(expression, frame) : frame.of_user(expression, bindings);
  for (const graph::Doubt& doubt : graph_.take_doubts(0)) graph_.voice(doubt, "a formula of the catalogue");
  graph_.warn_of_suspects(value.components);
  if (!in_catalogue && !log::MutedNotes::are_muted()) remark_on_hidden_entries();
  return {std::move(value), n_width_uses_ > n_uses_before};
}

Quantity Quantities::lower(const graph::Expression& expression, const std::optional<FilterWidth>& width) {
  return lower(expression, width, false);
}

Quantity Quantities::lower_with(const graph::Expression& expression, const std::optional<FilterWidth>& width,
                                const std::map<std::string, Value>& bindings) {
  return lower(expression, width, false, bindings);
}

Quantity Quantities::lower_internal(std::string_view formula, const std::optional<FilterWidth>& width) {
  return lower(graph::parse_expression(formula, {}), width, true);
}

void Quantities::remark_on_hidden_entries() const {
  for (const auto& [name, entry] : hidden_entries_) {
    log::note(fmt::format("{} is the stored variable, not the catalogue's.", name));
    if (!was_used(*entry) && !(name == "Delta" && n_width_uses_ > 0)) continue;
    log::warning(
        fmt::format("{0} has two meanings here: the stored variable in your expressions, and the catalogue's "
                    "{0} in its formulas and inside resolved(...).",
                    name),
        fmt::format("Give the stored one another name, as in `names: {{{0}: my_{0}}}` under `input`.", name));
  }
}

graph::Mask& Quantities::mask() {
  if (mask_) return *mask_;
  finding_mask_ = true;
  const Value fraction = lower_internal("fluid_fraction", std::nullopt);
  finding_mask_ = false;
  roots_.clear();
  graph::require_rank(fraction, 0, 0, "fluid_fraction must be a scalar");
  std::vector<graph::NodeId> inputs{fraction.node()};
  fluid_without_gaps_ = fraction.node();
  const bool has_mask = !graph_.constant_value(fraction.node()) || !gapped_.empty();
  if (has_mask && graph_.forgoes(graph::Correction::masks)) return mask_.emplace(graph_, graph_.constant(1));
  for (const std::string& name : gapped_) inputs.push_back(graph_.read(name));
  const auto share_with_data = [n_inputs = inputs.size()](std::size_t size, const double* const* in,
                                                          double* const* out) {
    for (std::size_t i = 0; i < size; ++i) out[0][i] = in[0][i] > 0 ? in[0][i] : 0;
    for (std::size_t input = 1; input < n_inputs; ++input) {
      for (std::size_t i = 0; i < size; ++i) out[0][i] = std::isnan(in[input][i]) ? 0 : out[0][i];
    }
  };
  // Stored once, it spares later passes the reading of its inputs.
  return mask_.emplace(graph_, graph_.kernel({"mask", "", 1, share_with_data}, inputs, 0));
}

bool Quantities::mask_gaps_of(std::vector<std::string> variables) {
  std::erase_if(variables, [&](const std::string& name) {
    return !setup_.storage.contains(name) || !setup_.storage.at(name).has_gaps;
  });
  if (variables == gapped_) return false;
  gapped_ = std::move(variables);
  mask_.reset();
  roots_.clear();
  return true;
}

void Quantities::provide(const std::string& name, std::function<Value(Frame&)> compute) {
  provided_[name] = std::move(compute);
  roots_.clear();
}

std::vector<std::string> Quantities::known_names() const {
  std::set<std::string> names;
  for (const Variable& variable : setup_.variables) names.insert(variable.name);
  for (const auto& [name, compute] : provided_) names.insert(name);
  for (const auto* definitions : {&setup_.definitions.all(), &catalogue().all()}) {
    for (const auto& [name, definition] : *definitions) {
      if (with_species(name, "") == name) names.insert(name);
      for (const std::string& species : species_) names.insert(with_species(name, species));
    }
  }
  return {names.begin(), names.end()};
}

}  // namespace flamebrush::physics
