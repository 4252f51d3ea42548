// How a frame checks units where the user's definitions meet the catalogue.
#include <fmt/core.h>

#include <algorithm>

#include "core/log.hpp"
#include "physics/catalogue.hpp"
#include "physics/frame.hpp"

namespace flamebrush::physics {
namespace {

using graph::BareNumbers;

/// Whether a value's own numbers must be what carries the unit, as in 2 * sin(x / L) for a velocity.
bool takes_any_unit(const Value& value) {
  return !value.dimension || value.adapts() ||
         (value.dimension == Dimension{} && value.numbers != BareNumbers::none);
}

std::string in_words(const Value& value) {
  return value.dimension == Dimension{} ? "a pure number" : "in " + value.unit();
}

}  // namespace

bool is_rate_per_volume(const Value& value) {
  constexpr std::array units{"kg/m^3/s", "mol/m^3/s", "W/m^3"};
  return std::any_of(units.begin(), units.end(),
                     [&](const char* unit) { return value.dimension == graph::dimension_of(unit); });
}

void Frame::check_unit_word(const graph::Expression& word) const {
  const std::string& name = word.text;
  if (in_catalogue_) return;
  const bool is_own =
      setup().definitions.all().contains(name) || (parameters_ != nullptr && parameters_->contains(name));
  const std::string_view unit = unit_spelling(name);
  if (!is_own && (unit == name || !(catalogue().contains(name) || stored(name) != nullptr))) return;
  log::warning(
      word.place,
      fmt::format("after a number, '{0}' is read as the unit {1}, and not as the quantity {0}.", name, unit),
      fmt::format("For a product, write '* {}'. For the unit, {}.", name,
                  unit == name ? "give the quantity another name" : fmt::format("write '{}'", unit)));
}

Value Frame::declare(Value value, const Definition& definition, const Meaning& meaning) const {
  const Definition* entry = meaning.entry.definition;
  const bool inherits = definition.unit.empty() && entry != nullptr && entry->replaceable();
  const Value declared{value.components, graph::dimension_of(inherits ? entry->unit : definition.unit)};
  if (!declared.dimension) return value;
  if (takes_any_unit(value) || value.dimension == declared.dimension) return declared;
  // A name such as D may mean something else to the user, and the catalogue's formulas follow their
  // arguments.
  if (inherits || &definition == entry) return value;
  if (value.numbers != BareNumbers::none) return declared;
  log::warning(definition.place,
               fmt::format("{} is declared in {}, but its formula is {}.", definition.name, definition.unit,
                           in_words(value)),
               "Correct the formula or its `unit`.");
  return value;
}

Value Frame::admit(Value value, const std::string& name, const Place& origin) const {
  if (!in_catalogue_) return value;
  const bool is_velocity = name == "u_x" || name == "u_y" || name == "u_z";
  const Definition* entry = catalogue().find(is_velocity ? "u" : name, all_species()).definition;
  const Value wanted{value.components, graph::dimension_of(entry != nullptr ? entry->unit : "")};
  if (!wanted.dimension) return value;
  if (takes_any_unit(value) || value.dimension == wanted.dimension) return wanted;
  const std::string clash =
      fmt::format("{0}{1} is {2}, but the catalogue's formulas take it as their own {1}, which is {3}.",
                  origin.source.empty() ? "the stored " : "", name, in_words(value), in_words(wanted));
  // A formula of fields may hide a unit in one of its numbers, as 287 * rho * T does.
  if (value.numbers == BareNumbers::measures && !graph().constant_value(value.node())) {
    log::warning(
        origin, clash + " Its numbers are taken to carry the difference.",
        "If they do, give them their units, as in 287 J/kg/K. If it means something else, rename it.");
    return wanted;
  }
  origin.fail(fmt::format(
      "{} If it means something else, rename it{}; if not, correct its unit. See `flamebrush explain {}`.",
      clash, origin.source.empty() ? " with `input.names`" : "", is_velocity ? "u" : name));
}

}  // namespace flamebrush::physics
