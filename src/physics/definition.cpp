#include "physics/definition.hpp"

#include <fmt/core.h>

#include "core/text.hpp"
#include "core/units.hpp"

namespace flamebrush::physics {
namespace {

using graph::Expression;

constexpr std::string_view placeholder = "<k>";

void parse_signature(const Setting& entry, Definition& definition) {
  const Expression head = graph::parse_expression(entry.key(), entry.key_place());
  const auto refuse = [&] {
    entry.key_place().fail(fmt::format(
        "'{}' cannot be defined. Use a name such as flux, or flux(f) for a function.", entry.key()));
  };
  if (head.kind != Expression::Kind::name && head.kind != Expression::Kind::call) refuse();
  definition.name = head.text;
  for (const Expression& parameter : head.arguments) {
    if (parameter.kind != Expression::Kind::name && parameter.kind != Expression::Kind::keyword) refuse();
    definition.parameters.push_back({parameter.text});
    if (!parameter.arguments.empty()) definition.parameters.back().fallback = parameter.arguments[0];
  }
}

/// A constant's unit may be spelt more freely than inside an expression, as in "1.2 kg m-3" or "2 m / s".
Expression formula_of(const Setting& formula) {
  const std::string_view text = trim(formula.text());
  const std::size_t gap = text.find(' ');
  const auto number = gap == std::string_view::npos ? std::nullopt : parse_number(text.substr(0, gap));
  if (!number) return expression_of(formula);
  Unit unit;
  try {
    unit = parse_unit(text.substr(gap));
  } catch (const InputError&) {
    return expression_of(formula);  // It is a formula that starts with a number.
  }
  Expression constant{Expression::Kind::number, "", *number * unit.to_si, {},
                      formula.place(),          0,  unit.dimension};
  for (std::size_t at = gap; at < text.size(); ++at) {
    const std::size_t end = std::min(text.find_first_of(" */^()-.0123456789", at), text.size());
    Place place = formula.place();
    place.column += static_cast<int>(at);
    if (end > at)
      constant.arguments.push_back(
          {Expression::Kind::name, std::string(text.substr(at, end - at)), 0, {}, place});
    at = end;
  }
  return constant;
}

}  // namespace

Expression expression_of(const Setting& setting) {
  return graph::parse_expression(setting.text(), setting.place());
}

Definition parse_definition(const Setting& entry) {
  Definition definition;
  parse_signature(entry, definition);
  definition.usage = entry.key();
  definition.place = entry.key_place();
  const Setting& formula = entry.is_map() ? entry["formula"] : entry;
  if (entry.is_map()) {
    entry.allow_only({"formula", "about", "unit", "reference", "kind", "resolved", "inputs"});
    for (const Setting& input : entry["inputs"].items()) definition.inputs.push_back(input.text());
    const auto text = [&](const char* key) { return entry[key] ? std::string(trim(entry[key].text())) : ""; };
    definition.about = text("about");
    definition.unit = text("unit");
    definition.reference = text("reference");
    if (entry["unit"] &&
        at_place(entry["unit"].place(), [&] { return parse_unit(definition.unit); }).to_si != 1) {
      entry["unit"].fail("formulas give SI values, so 'unit' must be an SI unit, such as m or kg/m^3.");
    }
    if (entry["kind"]) {
      definition.kind = static_cast<Definition::Kind>(
          entry["kind"].choice({"quantity", "closure", "function", "input", "constant"}));
    }
    if (entry["resolved"])
      definition.resolved =
          static_cast<Definition::Resolved>(entry["resolved"].choice({"recomputed", "bar", "tilde"}));
  }
  if (formula) {
    definition.formula_text = trim(formula.text());
    definition.formula = formula_of(formula);
  }
  return definition;
}

std::string with_species(std::string name, std::string_view species) {
  const std::size_t at = name.find(placeholder);
  return at == std::string::npos ? name : name.replace(at, placeholder.size(), species);
}

std::string without_species(std::string_view name, std::string_view species) {
  if (!name.ends_with(species)) return "";
  return std::string(name.substr(0, name.size() - species.size())).append(placeholder);
}

void Definitions::add(Definition definition) {
  const std::string name = definition.name;
  by_name_.insert_or_assign(name, std::move(definition));
}

Definitions::Match Definitions::find(std::string_view name, const std::vector<std::string>& species) const {
  if (const auto exact = by_name_.find(name); exact != by_name_.end()) return {&exact->second};
  for (std::size_t k = 0; k < species.size(); ++k) {
    const auto pattern = by_name_.find(without_species(name, species[k]));
    if (pattern != by_name_.end()) return {&pattern->second, k};
  }
  return {};
}

}  // namespace flamebrush::physics
