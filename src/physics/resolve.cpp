// How a frame resolves names and calls.
#include <fmt/core.h>

#include <algorithm>

#include "core/log.hpp"
#include "core/text.hpp"
#include "physics/catalogue.hpp"
#include "physics/frame.hpp"
#include "physics/released_entries.hpp"

namespace flamebrush::physics {
namespace {

using graph::Expression;

constexpr int max_depth = 2000;
constexpr std::size_t max_steps = 2'000'000;

/// Splits "tau_xy" into "tau" and "xy".
std::optional<std::pair<std::string, std::string>> split_component(const std::string& name) {
  const std::size_t gap = name.rfind('_');
  if (gap == std::string::npos || gap == 0 || gap + 1 == name.size() ||
      name.find_first_not_of("xyz", gap + 1) != std::string::npos) {
    return std::nullopt;
  }
  return std::pair{name.substr(0, gap), name.substr(gap + 1)};
}

}  // namespace

std::string Frame::spelled_out(const Expression& name) const {
  if (species_) return with_species(name.text, all_species()[*species_]);
  if (with_species(name.text, "") != name.text)
    name.fail("<k> stands for a species only inside sum_species(...). Name the species.");
  return name.text;
}

/// Files and mechanisms disagree on the case of species such as Ar. But omega_c is not of carbon.
const Variable* Frame::stored(std::string_view name) const {
  const Variable* other_case = nullptr;
  const std::size_t gap = name.rfind('_') + 1;
  const bool of_species =
      std::find(all_species().begin(), all_species().end(), name.substr(gap)) != all_species().end();
  for (const Variable& variable : setup().variables) {
    if (variable.name == name) return &variable;
    if (of_species && gap > 0 && name.size() - gap > 1 && variable.name.starts_with(name.substr(0, gap)) &&
        to_lower(variable.name) == to_lower(name))
      other_case = &variable;
  }
  return other_case;
}

Argument* Frame::binding(std::string_view name) const {
  for (Layer* layer = layer_; layer != nullptr; layer = layer->outer) {
    if (const auto found = layer->overrides.find(name); found != layer->overrides.end())
      return &found->second;
  }
  return nullptr;
}

Frame::Meaning Frame::meaning_of(const std::string& name) const {
  Meaning meaning{catalogue().find(name, all_species())};
  const Definition* entry = meaning.entry.definition;
  // Where nothing gives mu, the user's nu can only be meant as the viscosity.
  const bool shared = !in_catalogue_ || entry == nullptr || entry->replaceable() ||
                      (name == "nu" && !setup().model && !is_given("mu"));
  if (shared && name != defining_) meaning.defined = setup().definitions.find(name, all_species());
  // Inside resolved(...), rates and properties are recomputed even if the data holds them.
  meaning.data_visible = shared && (unresolved_layer_ == nullptr || entry == nullptr);
  return meaning;
}

std::optional<Value> Frame::resolve(const Expression& expression) {
  const std::string name = spelled_out(expression);
  const bool is_call = expression.kind == Expression::Kind::call;
  if (is_call && graph::find_function(name) != nullptr) {
    const Definition* own = meaning_of(name).defined.definition;
    if (in_catalogue_ || own == nullptr || own->parameters.empty()) return std::nullopt;
  }
  if (++owner_->n_steps_ > max_steps)
    expression.fail("the definitions expand to millions of terms. Does a function call itself?");
  return is_call ? call(name, expression) : lookup(name, expression.place);
}

Value Frame::lookup(const std::string& name, const Place& place) {
  const auto renamed = in_catalogue_ ? setup().renamed.end() : setup().renamed.find(name);
  if (auto value = find(name, place)) {
    // A field that the files call z or t has had to give up that name.
    if (renamed != setup().renamed.end() && renamed->second == name + "_stored" && !is_given(name) &&
        !(parameters_ != nullptr && parameters_->contains(name))) {
      log::warning(fmt::format("{0} in an expression is not the stored {0}, which is called {1}.", name,
                               renamed->second),
                   "Give the stored one a name of your own under `input.names`.");
    }
    return *value;
  }
  if (renamed != setup().renamed.end()) {
    log::note(fmt::format("'{}' is read as '{}'.", name, renamed->second));
    return lookup(renamed->second, place);
  }
  // Short names are left out, since Z is not z.
  std::vector<std::string> other_cases = owner_->known_names();
  std::erase_if(other_cases,
                [&](const std::string& known) { return known == name || to_lower(known) != to_lower(name); });
  if (in_catalogue_ || name.size() < 3 || other_cases.size() != 1) refuse_unknown(name, place, false);
  log::note(fmt::format("'{}' is read as '{}'.", name, other_cases[0]));
  return lookup(other_cases[0], place);
}

void Frame::refuse_unknown(const std::string& name, const Place& place, bool is_call) const {
  std::vector<std::string> known = owner_->known_names();
  for (const graph::Function& function : graph::functions()) known.push_back(function.name);
  std::string advice = did_you_mean(name, known);
  if (const graph::Function* function = graph::find_function(name)) {
    advice = fmt::format(" It is a function: write {}.", function->usage());
  } else if (const std::size_t gap = name.rfind('_'); advice.empty() && gap != std::string::npos &&
                                                      catalogue().contains(name.substr(0, gap) + "_<k>")) {
    advice = setup().model
                 ? fmt::format(" The species are: {}.", join(all_species()))
                 : " If it is of a species, give a mechanism under input.mechanism. " + setup().model_problem;
  }
  place.fail(fmt::format("unknown {} '{}'.{}", is_call ? "function" : "quantity", name,
                         advice.empty()
                             ? " `flamebrush inspect` lists the variables, and `flamebrush list` the rest."
                             : advice));
}

std::optional<Value> Frame::find(const std::string& name, const Place& place) {
  if (parameters_ != nullptr) {
    if (const auto found = parameters_->find(name); found != parameters_->end())
      return value_of(found->second);
    const auto parts = split_component(name);
    if (parts && parameters_->contains(parts->first)) return component(name, place);
  }
  const auto [slot, is_new] =
      layer_->found.try_emplace({name, unresolved_layer_, in_catalogue_, name == defining_});
  Layer::Found& found = slot->second;
  if (!is_new) {
    if (!found.value)
      place.fail(fmt::format("'{}' depends on itself. Break the circle of definitions.", name));
    owner_->n_width_uses_ += found.filtered ? 1 : 0;
    return found.value;
  }
  const std::size_t n_uses_before = owner_->n_width_uses_;
  try {
    found.value = compute(name, place);
  } catch (...) {
    layer_->found.erase(slot);
    throw;
  }
  found.filtered = owner_->n_width_uses_ > n_uses_before;
  if (found.value) return found.value;
  layer_->found.erase(slot);
  return std::nullopt;
}

std::optional<Value> Frame::compute(const std::string& name, const Place& place) {
  if (Argument* bound = binding(name)) {
    // Any scalar may stand in for c, as in curvature(c=T).
    return name == "c" ? value_of(*bound) : admit(value_of(*bound), name, bound->place());
  }
  if (name == "fluid_fraction" && owner_->mask_ && !graph().is_as_first_release())
    return Value{{owner_->mask_->fluid()}, Dimension{}};
  const Meaning meaning = meaning_of(name);
  const Definition* state =
      meaning.entry.definition != nullptr ? meaning.entry.definition : meaning.defined.definition;
  if (unresolved_layer_ != nullptr && state != nullptr &&
      state->resolved != Definition::Resolved::recomputed) {
    return filtered(name, state->resolved == Definition::Resolved::bar ? "bar(f)" : "tilde(f)", place);
  }
  const auto parts = split_component(name);
  if (parts && parts->first == "u" && name != defining_ && defining_ != "u") {
    // A component that is given needs no other, unless the whole velocity is replaced.
    if (is_given("u") || !is_given(name)) return component(name, place);
    if (unresolved_layer_ != nullptr) return filtered(name, "tilde(f)", place);
    Frame formulas = *this;
    formulas.in_catalogue_ = true;  // It is part of u, and so must be a velocity.
    return formulas.given(name);
  }
  const Definition* entry = meaning.entry.definition;
  // Of the inputs, these are the ones whose letter users also give to other things.
  const bool replaces_model = in_catalogue_ && name == "D" && setup().model;
  if (meaning.defined.definition != nullptr && replaces_model)
    log::note(meaning.defined.definition->place,
              "D is taken as the diffusivity of c, in place of the chemistry's.");
  if (meaning.defined.definition != nullptr)
    return admit(expand(name, meaning, {}, place), name, meaning.defined.definition->place);
  if (const auto provided = owner_->provided_.find(name);
      !in_catalogue_ && provided != owner_->provided_.end()) {
    return provided->second(*this);
  }
  if (meaning.data_visible) {
    auto value = from_data(name);
    if (value && replaces_model)
      log::note("the stored D is taken as the diffusivity of c, in place of the chemistry's.");
    if (value && entry != nullptr && !entry->replaceable() && name != defining_)
      owner_->hidden_entries_.emplace(name, entry);
    if (value && unresolved_layer_ == nullptr) return admit(*value, name, {});
    if (value) {
      const std::string message =
          fmt::format("inside resolved(...), the stored {0} stands for tilde({0}).", name);
      if (name.starts_with("omega_") || is_rate_per_volume(*value)) {
        log::warning(
            message + " That is the exact rate, which no LES knows.",
            "Give `input.mechanism`, and write the rate by the catalogue's name, so that it is recomputed.");
      } else {
        log::note(message);
      }
      return filtered(name, "tilde(f)", place);
    }
  }
  if (meaning.entry.definition != nullptr) return expand(name, meaning, {}, place);
  return component(name, place);
}

/// A stored variable, or the vector or tensor of its stored components.
std::optional<Value> Frame::from_data(const std::string& name) {
  if (const Variable* variable = stored(name))
    return Value{{graph().read(variable->name)}, graph::dimension_of(variable->unit)};
  if (name == "u") return std::nullopt;  // Its builtin lets `define` replace single components.
  for (const std::size_t n_components : {3, 9}) {
    Value value{std::vector<graph::NodeId>(n_components)};
    std::size_t n_found = 0;
    for (; n_found < n_components; ++n_found) {
      const Variable* variable = stored(name + "_" + value.suffix(n_found));
      if (variable == nullptr) break;
      value.components[n_found] = graph().read(variable->name);
      value.dimension = graph::dimension_of(variable->unit);
    }
    if (n_found == n_components) return value;
  }
  return std::nullopt;
}

std::optional<Value> Frame::component(const std::string& name, const Place& place) {
  const auto parts = split_component(name);
  const auto whole = parts ? find(parts->first, place) : std::nullopt;
  if (!whole) return std::nullopt;
  if (auto part = whole->part(parts->second)) return part;
  place.fail(fmt::format("'{}' is {}, which has no component '{}'.", parts->first, whole->rank_name(),
                         parts->second));
}

Value Frame::filtered(const std::string& name, const char* filter, const Place& place) const {
  Frame outside(*owner_, *unresolved_layer_, *width_, in_catalogue_);
  Arguments arguments;
  arguments["f"].value = outside.lookup(name, place);
  outside.parameters_ = &arguments;
  outside.in_catalogue_ = true;
  return at_place(place, [&] { return outside(filter); });
}

Value Frame::value_of(Argument& argument) const {
  argument.used = true;
  if (argument.value) return *argument.value;
  Frame written = *argument.frame;
  // Its names are those of where it was written, but resolved(...) and sum_species(...) act on it here.
  written.unresolved_layer_ =
      unresolved_layer_ == nullptr
          ? nullptr
          : (written.unresolved_layer_ != nullptr ? written.unresolved_layer_ : written.layer_);
  written.algebra_ = algebra_;
  if (sums_species_) {
    written.species_ = species_;
    written.sums_species_ = true;
  }
  return graph::evaluate(*argument.expression, written);
}

Value Frame::call(const std::string& name, const Expression& expression) {
  const Meaning meaning = meaning_of(name);
  const Definition* definition = meaning.chosen().definition;
  if (definition == nullptr) refuse_unknown(name, expression.place, true);

  Layer layer{layer_};
  Arguments arguments;
  std::size_t n_positional = 0;
  for (const Expression& written : expression.arguments) {
    const bool named = written.kind == Expression::Kind::keyword;
    if (!named && n_positional == definition->parameters.size()) {
      written.fail(fmt::format("{} is given too many arguments. Write {}.", name, definition->usage));
    }
    const std::string& key = named ? written.text : definition->parameters[n_positional++].name;
    const bool is_parameter =
        std::any_of(definition->parameters.begin(), definition->parameters.end(),
                    [&](const Definition::Parameter& parameter) { return parameter.name == key; });
    const Argument argument{named ? &written.arguments[0] : &written, this};
    if (!(is_parameter ? arguments : layer.overrides).emplace(key, argument).second) {
      written.fail(fmt::format("'{}' is given twice. Keep one.", key));
    }
  }

  Frame inner = *this;
  if (!layer.overrides.empty()) inner.layer_ = &layer;
  Value value = definition->parameters.empty()
                    ? inner.lookup(name, expression.place)
                    : inner.expand(name, meaning, std::move(arguments), expression.place);
  if (!in_catalogue_ && meaning.defined.definition == nullptr)
    inner.check_hidden_progress(*definition, expression);
  for (const auto& [key, argument] : layer.overrides) {
    if (argument.used || in_catalogue_) continue;
    argument.expression->fail(fmt::format("{} does not depend on '{}'.{} See `flamebrush explain {}`.", name,
                                          key, did_you_mean(key, owner_->known_names()), name));
  }
  return value;
}

Value Frame::expand(const std::string& name, const Meaning& meaning, Arguments arguments,
                    const Place& place) {
  const bool of_catalogue = meaning.defined.definition == nullptr;
  const Definition& chosen = *meaning.chosen().definition;
  const Definition& definition = of_catalogue ? as_released(chosen, *this) : chosen;
  owner_->used_.insert(&chosen);
  Frame inner = *this;
  inner.in_catalogue_ = of_catalogue;
  inner.parameters_ = &arguments;
  inner.species_ = meaning.chosen().species;
  inner.sums_species_ = false;
  inner.defining_ = of_catalogue ? "" : name;
  Frame for_fallbacks = inner;
  for_fallbacks.parameters_ = nullptr;
  for (const Definition::Parameter& parameter : definition.parameters) {
    if (arguments.contains(parameter.name)) continue;
    if (!parameter.fallback)
      place.fail(
          fmt::format("{} needs the argument '{}'. Write {}.", name, parameter.name, definition.usage));
    arguments[parameter.name] = {&*parameter.fallback, &for_fallbacks};
  }

  // Each level of a formula is a level of recursion too.
  const int levels = 4 + (definition.formula ? definition.formula->depth : 0);
  if ((owner_->depth_ += levels) > max_depth)
    place.fail("the definitions are nested too deeply. Does a function call itself?");
  Value value;
  try {
    value = definition.formula ? graph::evaluate(*definition.formula, inner)
                               : builtins().at(definition.name)(inner);
  } catch (const InputError& error) {
    // A fault inside the catalogue has no place of its own, so it takes that of the user's name for it.
    const bool has_place =
        !place.source.empty() && std::string_view(error.what()).starts_with(place.source + ":");
    if (!of_catalogue || in_catalogue_ || has_place) throw;
    place.fail(fmt::format("cannot compute {}: {}", name, error.what()));
  }
  owner_->depth_ -= levels;

  return declare(std::move(value), definition, meaning);
}

}  // namespace flamebrush::physics
