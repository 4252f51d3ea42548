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
                                                                 {" per ", "/"}};
  std::string singular = to_lower(word);
  if (singular.ends_with('s')) singular.pop_back();
  for (const auto& [words, symbol] : spelled_out) {
    if (is_among(singular, words)) return symbol;
  }
  return word;
}

}  // namespace

std::optional<Unit> try_unit(std::string_view text) {
  if (trim(text).empty()) return std::nullopt;
  try {
    return parse_unit(trim(text));
  } catch (const InputError&) {
    return std::nullopt;
  }
}

std::optional<StoredUnit> loose_unit(std::string_view text) {
  const std::string lower = to_lower(trim(text));
  if (lower.empty() || is_among(lower, " - dimensionless unitless ")) return StoredUnit{};
  if (is_among(lower, " % percent ")) return StoredUnit{{1e-2}};
  if (lower == "ppm") return StoredUnit{{1e-6}};
  if (const auto scale = temperature_scale(text)) return scale;
  const auto is_letter = [&](std::size_t at) {
    return at < text.size() && std::isalpha(static_cast<unsigned char>(text[at])) != 0;
  };
  std::string symbols;
  for (std::size_t at = 0; at < text.size();) {
    std::string word;
    while (is_letter(at)) word += text[at++];
    if (!word.empty()) {
      symbols += symbol_of(word);
      continue;
    }
    // "Pa.s" is a product, and so is all that follows the stroke in "g/cm-sec".
    const char sign = text[at++];
    const bool joins = (sign == '-' || sign == '.') && is_letter(at);
    symbols +=
        !joins ? sign
               : (symbols.find('/') < symbols.size() && symbols.find('(') == std::string::npos ? '/' : '*');
  }
  const std::optional<Unit> unit = try_unit(symbols);
  return unit ? std::optional(StoredUnit{*unit}) : std::nullopt;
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
