#include "io/readers/openfoam/dimensions.hpp"

#include <cmath>
#include <utility>

#include "core/text.hpp"
#include "io/dataset/stored_units.hpp"

namespace flamebrush::io::openfoam {
namespace {

/// As in dimensionSets.C of openfoam.org.
constexpr std::pair<std::string_view, std::string_view> named_dimensions[] = {
    {"dimless", "1"},
    {"mass", "kg"},
    {"length", "m"},
    {"time", "s"},
    {"temperature", "K"},
    {"moles", "mol"},
    {"area", "m^2"},
    {"volume", "m^3"},
    {"rate", "1/s"},
    {"velocity", "m/s"},
    {"acceleration", "m/s^2"},
    {"momentum", "kg*m/s"},
    {"density", "kg/m^3"},
    {"force", "N"},
    {"energy", "J"},
    {"specificEnergy", "J/kg"},
    {"power", "W"},
    {"powerDensity", "W/m^3"},
    {"specificPower", "W/kg"},
    {"pressure", "Pa"},
    {"kinematicPressure", "m^2/s^2"},
    {"kinematicStress", "m^2/s^2"},
    {"compressibility", "s^2/m^2"},
    {"gasConstant", "J/kg/K"},
    {"specificHeatCapacity", "J/kg/K"},
    {"kinematicViscosity", "m^2/s"},
    {"kinematicDiffusivity", "m^2/s"},
    {"dynamicViscosity", "Pa*s"},
    {"dynamicDiffusivity", "Pa*s"},
    {"thermalConductivity", "W/m/K"},
    {"turbulentKineticEnergy", "m^2/s^2"},
    {"turbulentEpsilon", "m^2/s^3"},
    {"turbulentOmega", "1/s"},
    {"turbulentViscosity", "m^2/s"},
    {"volumetricFlux", "m^3/s"},
    {"massFlux", "kg/s"}};

std::optional<double> parse_exponent(std::string_view text) {
  const std::optional<double> power = parse_number(text);
  return power && std::abs(*power) <= 64 ? power : std::nullopt;
}

/// Reads a product such as "mass/volume" or "m^2 s^-2".
std::optional<Dimension> parse_names(std::string_view text) {
  Dimension product;
  double sign = 1;
  while (!text.empty()) {
    const std::string_view term = text.substr(0, text.find_first_of(" */"));
    text.remove_prefix(term.size());
    if (term.empty()) {
      if (text[0] == '/') sign = -1;
      text.remove_prefix(1);
      continue;
    }
    std::string_view name = term.substr(0, term.find('^'));
    const std::optional<double> power = name == term ? 1 : parse_exponent(term.substr(name.size() + 1));
    for (const auto& [known, unit] : named_dimensions) {
      if (name == known) name = unit;
    }
    const std::optional<Unit> unit = try_unit(name);
    if (!power || !unit || unit->to_si != 1) return std::nullopt;
    product = product * unit->dimension.pow(std::exchange(sign, 1) * *power);
  }
  return product;
}

}  // namespace

std::string unit_of(const Tokens& dimensions, const Extent& file) {
  require_plain(dimensions, "dimensions", file);
  if (dimensions.size() < 2 || dimensions.front() != "[" || dimensions.back() != "]")
    file.fail("'dimensions' needs square brackets, as in [0 1 -1 0 0 0 0]. Is the file damaged?");
  const Tokens words(dimensions.begin() + 1, dimensions.end() - 1);
  const auto is_number = [](const std::string& word) { return parse_number(word).has_value(); };
  if (words.size() < 2 || !std::all_of(words.begin(), words.end(), is_number)) {
    const std::optional<Dimension> named = parse_names(join(words, " "));
    return named ? named->to_string() : "[" + join(words, " ") + "]";
  }
  if (words.size() != 5 && words.size() != 7)
    file.fail("'dimensions' needs five or seven exponents. Is the file damaged?");
  Dimension dimension;
  for (std::size_t i = 0; i < words.size(); ++i) {
    const std::optional<double> power = parse_exponent(words[i]);
    if (!power) file.fail("an exponent of 'dimensions' lies beyond 64. Is the file damaged?");
    if (i < dimension.powers.size()) {
      dimension.powers[i] = *power;
    } else if (*power != 0) {
      return "";
    }
  }
  return dimension.to_string();
}

}  // namespace flamebrush::io::openfoam
