#include "io/dataset/stored_units.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cmath>

#include "core/text.hpp"
#include "flamebrush/core/error.hpp"

namespace flamebrush::io {
namespace {

/// `words` stand between spaces.
bool is_among(const std::string& word, std::string_view words) {
  return words.find(" " + word + " ") != std::string_view::npos;
}

std::optional<StoredUnit> temperature_scale(std::string_view text) {
  std::string word = to_lower(text);
  std::erase_if(word, [](char letter) { return letter == ' ' || letter == '_' || letter == '.'; });
  for (const std::string_view degree : {"degrees", "degree", "deg", "°", "º"}) {
    if (word.starts_with(degree)) word.erase(0, degree.size());
  }
  const Dimension kelvin = parse_unit("K").dimension;
  if (is_among(word, " k kelvin kelvins ")) return StoredUnit{{1, kelvin}};
  if (is_among(word, " c ℃ celsius centigrade ")) return StoredUnit{{1, kelvin}, 273.15};
  if (is_among(word, " f fahrenheit ")) return StoredUnit{{5.0 / 9, kelvin}, 459.67 * 5 / 9};
  return std::nullopt;
}

std::string symbol_of(const std::string& word) {
  constexpr std::pair<const char*, const char*> spelled_out[] = {{" sec second ", "s"},
                                                                 {" msec millisecond ", "ms"},
                                                                 {" meter metre ", "m"},
                                                                 {" centimeter centimetre ", "cm"},
                                                                 {" millimeter millimetre ", "mm"},
                                                                 {" micrometer micrometre micron ", "um"},
                                                                 {" gm gram ", "g"},
                                                                 {" kilogram ", "kg"},
                                                                 {" mole ", "mol"},
                                                                 {" kelvin ", "K"},
                                                                 {" pascal ", "Pa"},
                                                                 {" dyne ", "dyn"},
                                                                 {" erg ", "erg"},
                                                                 {" joule ", "J"},
                                                                 {" watt ", "W"},
                                                                 {" atmosphere ", "atm"},
                                                                 {" microsecond usec ", "us"},
                                                                 {" nanosecond nsec ", "ns"},
                                                                 {" minute ", "min"},
                                                                 {" hour ", "hr"},
                                                                 {" day ", "day"},
                                                                 {" millibar ", "mbar"},
                                                                 {" liter litre ", "L"},
                                                                 {" poise ", "P"},
                                                                 {" centipoise ", "cP"},
                                                                 {" per ", "/"}};
  std::string singular = to_lower(word);
  if (singular.ends_with('s')) singular.pop_back();
  for (const auto& [words, symbol] : spelled_out) {
    if (is_among(singular, words)) return symbol;
  }
  return word;
}

/// A symbol that only files may use: in a pipeline it could be a name, or differ from another by case alone.
struct FileSymbol {
  std::string_view spellings;  ///< Between spaces.
  double factor;
  const char* unit;
};

constexpr FileSymbol file_symbols[] = {{" MW ", 1e6, "W"},
                                       {" mW ", 1e-3, "W"},
                                       {" GJ ", 1e9, "J"},
                                       {" mJ ", 1e-3, "J"},
                                       {" mPa ", 1e-3, "Pa"},
                                       {" uPa µPa μPa ", 1e-6, "Pa"},
                                       {" psi psia PSI ", 6894.757293168361, "Pa"},
                                       {" mmHg ", 133.322387415, "Pa"},
                                       {" bara ", 1, "bar"},
                                       {" Ba ", 0.1, "Pa"},
                                       {" L l ", 1e-3, "m^3"},
                                       {" mL ml cc ", 1, "cm^3"},
                                       {" dm ", 0.1, "m"},
                                       {" mg ", 1e-3, "g"},
                                       {" mmol ", 1e-3, "mol"},
                                       {" ps ", 1e-12, "s"},
                                       {" h ", 1, "hr"},
                                       {" day ", 24, "hr"},
                                       {" MHz ", 1e6, "Hz"},
                                       {" P ", 0.1, "Pa*s"},
                                       {" cP ", 1e-3, "Pa*s"},
                                       {" St ", 1, "cm^2/s"},
                                       {" cSt ", 1, "mm^2/s"}};

/// `text` has an "s" at the position of each of `symbols`. A "K" in its place reveals the symbol's power.
std::optional<StoredUnit> with_symbols(
    const std::string& text, const std::vector<std::pair<std::size_t, const FileSymbol*>>& symbols) {
  const std::optional<Unit> plain = try_unit(text);
  if (!plain) return std::nullopt;
  StoredUnit unit{*plain};
  for (const auto& [at, symbol] : symbols) {
    const double power =
        (parse_unit(trim(std::string(text).replace(at, 1, "K"))).dimension / plain->dimension).powers[3];
    const Unit base = parse_unit(symbol->unit);
    unit.to_si *= std::pow(symbol->factor * base.to_si, power);
    unit.dimension = unit.dimension * (base.dimension / parse_unit("s").dimension).pow(power);
  }
  return unit;
}

}  // namespace

std::string plainly_typed(std::string_view typed) {
  constexpr std::pair<std::string_view, std::string_view> look_alikes[] = {
      {"（", "("}, {"）", ")"}, {"［", "["}, {"］", "]"}, {"\u00a0", " "},
      {"²", "2"},  {"³", "3"},  {"·", "*"},  {"⁻", "-"},  {"¹", "1"}};
  std::string name(typed);
  for (const auto& [other, plain] : look_alikes) {
    for (std::size_t at = 0; (at = name.find(other, at)) != std::string::npos;)
      name.replace(at, other.size(), plain);
  }
  return std::string(trim(name));
}

std::optional<Unit> try_unit(std::string_view text) {
  if (trim(text).empty()) return std::nullopt;
  try {
    return parse_unit(trim(text));
  } catch (const InputError&) {
    return std::nullopt;
  }
}

std::optional<StoredUnit> loose_unit(std::string_view typed) {
  const std::string text = plainly_typed(typed);
  const std::string lower = to_lower(trim(text));
  if (lower.empty() || is_among(lower, " - dimensionless unitless ")) return StoredUnit{};
  if (is_among(lower, " % percent ")) return StoredUnit{{1e-2}};
  if (is_among(lower, " ppm ppmv ")) return StoredUnit{{1e-6}};
  if (lower == "ppb") return StoredUnit{{1e-9}};
  if (const auto scale = temperature_scale(text)) return scale;
  const auto is_letter = [&](std::size_t at) {
    return at < text.size() &&
           (std::isalpha(static_cast<unsigned char>(text[at])) != 0 || (text[at] & 0x80) != 0);
  };
  std::string symbols;
  std::vector<std::pair<std::size_t, const FileSymbol*>> own_symbols;
  for (std::size_t at = 0; at < text.size();) {
    std::string word;
    while (is_letter(at)) word += text[at++];
    if (!word.empty()) {
      word = symbol_of(word);
      for (const FileSymbol& own : file_symbols) {
        if (!is_among(word, own.spellings)) continue;
        own_symbols.emplace_back(symbols.size(), &own);
        word = "s";
      }
      symbols += word;
      continue;
    }
    // "Pa.s" is a product, and so is all that follows the stroke in "g/cm-sec".
    const char sign = text[at++];
    const bool joins = (sign == '-' || sign == '.') && is_letter(at);
    symbols +=
        !joins ? sign
               : (symbols.find('/') < symbols.size() && symbols.find('(') == std::string::npos ? '/' : '*');
  }
  return with_symbols(symbols, own_symbols);
}

Unit cgs_unit(const Dimension& dimension) {
  return {std::pow(10.0, -3 * dimension.powers[0] - 2 * dimension.powers[1]), dimension};
}

std::string cgs_text(const Dimension& dimension) {
  constexpr const char* bases[] = {"g", "cm", "s", "K", "mol"};
  std::vector<std::string> above;
  std::string below;
  for (std::size_t i = 0; i < dimension.powers.size(); ++i) {
    const double size = std::abs(dimension.powers[i]);
    const std::string term = size == 1 ? bases[i] : fmt::format("{}^{}", bases[i], size);
    if (dimension.powers[i] > 0) above.push_back(term);
    if (dimension.powers[i] < 0) below += "/" + term;
  }
  return (above.empty() ? "1" : join(above, "*")) + below;
}

}  // namespace flamebrush::io
