#include "figure/typeset.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <optional>
#include <utility>
#include <vector>

#include "core/markup.hpp"
#include "core/text.hpp"

namespace flamebrush::figure {
namespace {

using Spelling = std::pair<std::string_view, std::string_view>;

constexpr Spelling greek[] = {
    {"alpha", "α"},  {"beta", "β"},  {"gamma", "γ"}, {"delta", "δ"},  {"epsilon", "ε"}, {"zeta", "ζ"},
    {"eta", "η"},    {"theta", "θ"}, {"kappa", "κ"}, {"lambda", "λ"}, {"mu", "μ"},      {"nu", "ν"},
    {"xi", "ξ"},     {"pi", "π"},    {"rho", "ρ"},   {"sigma", "σ"},  {"tau", "τ"},     {"phi", "φ"},
    {"chi", "χ"},    {"psi", "ψ"},   {"omega", "ω"}, {"Gamma", "Γ"},  {"Delta", "Δ"},   {"Theta", "Θ"},
    {"Lambda", "Λ"}, {"Xi", "Ξ"},    {"Sigma", "Σ"}, {"Phi", "Φ"},    {"Psi", "Ψ"},     {"Omega", "Ω"}};
constexpr std::string_view dimensionless_numbers[] = {"Da", "Ka", "Le", "Ma", "Pe", "Pr", "Re", "Sc"};
constexpr Spelling accents[] = {{"tilde(", "\u0303"}, {"bar(", "\u0304"}};
constexpr Spelling operators[] = {{" * ", "·"},   {"*", "·"},      {" / ", "/"},
                                  {" - ", " − "}, {" >= ", " ≥ "}, {" <= ", " ≤ "}};

bool is_digit(char byte) { return byte >= '0' && byte <= '9'; }
bool is_capital(char byte) { return byte >= 'A' && byte <= 'Z'; }
bool continues_letter(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) == 0x80; }

/// The bytes of the name that the text starts with. Accented, Greek and Cyrillic letters count.
std::size_t name_length(std::string_view text) {
  std::size_t at = 0;
  while (at < text.size()) {
    const auto byte = static_cast<unsigned char>(text[at]);
    if (byte >= 0xC3 && byte <= 0xDF) {
      at += 2;
    } else if (is_capital(text[at]) || (byte >= 'a' && byte <= 'z') ||
               (at > 0 && (is_digit(text[at]) || byte == '_'))) {
      ++at;
    } else {
      break;
    }
  }
  at = std::min(at, text.size());
  const bool is_singlet = at > 0 && is_digit(text[at - 1]) && text.substr(at).starts_with("(S)");  // CH2(S)
  return is_singlet ? at + 3 : at;
}

/// The words between underscores, with the digits of a chemical formula lowered.
std::string words_of(std::string_view name) {
  constexpr std::array lowered{"₀", "₁", "₂", "₃", "₄", "₅", "₆", "₇", "₈", "₉"};
  std::vector<std::string> words;
  for (const std::string& part : split(name, '_')) {
    std::string& word = words.emplace_back();
    const bool is_formula = !part.empty() && is_capital(part[0]);
    for (const char byte : part)
      word += is_formula && is_digit(byte) ? lowered[byte - '0'] : std::string{byte};
  }
  return join(words, " ");
}

/// The letter for which a name's first word stands, if it is no plain word.
std::optional<std::string_view> symbol_of(std::string_view name) {
  const std::string_view head = name.substr(0, name.find('_'));
  if (head.size() == 1 ||
      std::count(std::begin(dimensionless_numbers), std::end(dimensionless_numbers), head) > 0)
    return head;
  for (const auto& [spelling, letter] : greek) {
    if (head == spelling) return letter;
  }
  return std::nullopt;
}

/// Whether a text holds more than an expression's names, numbers and operators.
bool has_markup(std::string_view text) {
  for (std::size_t at = 0; (at = text.find('<', at)) != std::string_view::npos;) {
    if (!text.substr(++at).starts_with(' ') && !text.substr(at).starts_with("= ")) return true;
  }
  return text.find_first_of("\"'`&\\{}@$") != std::string_view::npos;
}

class Typesetter {
 public:
  explicit Typesetter(std::string_view text) : rest_(text) {
    if (has_markup(text)) add(take(text.size()));
    while (!rest_.empty()) add_next();
  }

  const Label& label() const { return label_; }

 private:
  std::string_view take(std::size_t count) {
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(taken.size());
    return taken;
  }

  /// Not every viewer knows baseline-shift, so a subscript moves the line down, and what follows moves it
  /// back.
  void add(std::string_view text, std::string attributes = "", bool is_subscript = false) {
    if (is_subscript != std::exchange(is_lowered_, is_subscript))
      attributes += is_subscript ? " dy=\"3\"" : " dy=\"-3\"";
    label_.n_letters += text.size() - std::count_if(text.begin(), text.end(), continues_letter);
    label_.svg += attributes.empty() ? xml_escaped(text)
                                     : fmt::format("<tspan{}>{}</tspan>", attributes, xml_escaped(text));
  }

  void add_name(std::string_view name, std::string_view accent = "") {
    const auto symbol = symbol_of(name);
    if (!symbol) return add(words_of(name));
    const bool is_upright = is_capital(name[0]) && symbol->size() > 1;
    add(fmt::format("{}{}", *symbol, accent), is_upright ? "" : " font-style=\"italic\"");
    label_.n_letters -= accent.empty() ? 0 : 1;
    const std::size_t gap = name.find('_');
    if (gap < name.size() - 1) add(words_of(name.substr(gap + 1)), " font-size=\"75%\"", true);
  }

  /// Takes tilde(x) or bar(x), if x is one symbol.
  bool add_accented() {
    for (const auto& [call, accent] : accents) {
      if (!rest_.starts_with(call)) continue;
      const std::string_view inside = rest_.substr(call.size());
      const std::string_view name = inside.substr(0, name_length(inside));
      if (!symbol_of(name) || !inside.substr(name.size()).starts_with(')')) return false;
      add_name(name, accent);
      take(call.size() + name.size() + 1);
      return true;
    }
    return false;
  }

  /// The bytes of a number with its unit, such as "1200 K" or "2×10⁶ W/m³".
  std::size_t measure_length() const {
    std::size_t end = 0;
    do {
      end = rest_.find_first_of(" ,()*", end + 1);
    } while (end != std::string_view::npos && rest_[end] == ' ' && name_length(rest_.substr(end + 1)) > 0);
    const std::size_t number = rest_.find_first_not_of("0123456789.e+-");
    const bool has_unit =
        number != std::string_view::npos && (rest_[number] == ' ' || rest_.substr(number).starts_with("×"));
    return has_unit ? end : number;
  }

  void add_next() {
    if (rest_[0] == '[') return add(take(rest_.find(']')));
    if (is_digit(rest_[0])) return add(take(measure_length()));
    if (rest_[0] == '^') return add(typeset_unit(take(rest_.find_first_not_of("0123456789.", 1))));
    if (add_accented()) return;
    if (const std::size_t length = name_length(rest_)) return add_name(take(length));
    for (const auto& [spelling, sign] : operators) {
      if (!rest_.starts_with(spelling)) continue;
      take(spelling.size());
      return add(sign);
    }
    add(take(std::find_if_not(rest_.begin() + 1, rest_.end(), continues_letter) - rest_.begin()));
  }

  std::string_view rest_;
  Label label_;
  bool is_lowered_ = false;
};

}  // namespace

Label typeset_label(std::string_view text, std::size_t max_letters) {
  Label label = Typesetter(text).label();
  if (label.n_letters <= max_letters) return label;
  std::vector<std::size_t> starts;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (!continues_letter(text[at])) starts.push_back(at);
  }
  return Typesetter(fmt::format("{}…{}", text.substr(0, starts[max_letters / 2]),
                                text.substr(starts[starts.size() - max_letters / 2 + 1])))
      .label();
}

std::string typeset_unit(std::string_view unit) {
  constexpr std::array raised{"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹", "⁻"};
  constexpr std::string_view digits = "0123456789-";
  std::string text;
  for (std::size_t at = 0; at < unit.size(); ++at) {
    const std::size_t end = std::min(unit.find_first_not_of(digits, at + 1), unit.size());
    if (unit[at] == '^' && end > at + 1 && !unit.substr(end).starts_with('.')) {
      while (at + 1 < end) text += raised[digits.find(unit[++at])];
    } else {
      text += unit[at] == '*' ? "·" : std::string(1, unit[at]);
    }
  }
  return text;
}

}  // namespace flamebrush::figure
