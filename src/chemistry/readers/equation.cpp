#include "chemistry/readers/equation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "core/text.hpp"
#include "flamebrush/core/error.hpp"

namespace flamebrush::chemistry {
namespace {

/// The words of `text`, with "(+ M)" as the one word "(+M)".
std::vector<std::string> words_of(std::string_view text) {
  std::vector<std::string> words;
  while (!(text = trim(text)).empty()) {
    const std::string_view word = text.substr(0, text.find_first_of(" \t\r\n"));
    if (words.empty() || words.back() != "(+") words.emplace_back();
    words.back() += word;
    text.remove_prefix(word.size());
  }
  return words;
}

bool is_arrow(const std::string& word) { return word == "<=>" || word == "=" || word == "=>"; }

[[noreturn]] void refuse(std::string_view text, std::string_view cause) {
  throw InputError(fmt::format(
      "cannot read the equation '{}': {}. Write it like '2 H + O2 (+M) <=> H2O2 (+M)', with the blanks.",
      text, cause));
}

/// Fills `terms`, and returns the falloff collider.
std::string read_side(std::string_view text, std::span<const std::string> words,
                      std::vector<Equation::Term>& terms) {
  std::string collider;
  while (true) {
    const auto end = std::find_if(words.begin(), words.end(), [](const std::string& word) {
      return word == "+" || (word.size() > 3 && word.starts_with("(+") && word.ends_with(')'));
    });
    const std::size_t n_words = end - words.begin();
    if (n_words == 0) refuse(text, "a species is missing");
    const auto coefficient = n_words == 1 ? 1.0 : parse_number(words[0]);
    if (n_words > 2 || !coefficient)
      refuse(text, fmt::format("'+' is missing before '{}'", words[n_words - 1]));
    if (!(*coefficient > 0) || !std::isfinite(*coefficient))
      refuse(text, fmt::format("the coefficient {} is not a positive number", words[0]));
    const std::string& species = words[n_words - 1];
    const auto same = std::find_if(terms.begin(), terms.end(),
                                   [&](const Equation::Term& term) { return term.species == species; });
    if (same == terms.end()) {
      terms.push_back({species, *coefficient});
    } else {
      same->coefficient += *coefficient;
    }
    words = words.subspan(n_words);
    if (!words.empty() && words[0] != "+") {
      if (!collider.empty()) refuse(text, "one side has two third bodies");
      collider = words[0].substr(2, words[0].size() - 3);
      words = words.subspan(1);
    }
    if (words.empty()) return collider;
    if (words[0] != "+") refuse(text, fmt::format("'+' is missing before '{}'", words[0]));
    words = words.subspan(1);
  }
}

}  // namespace

Equation parse_equation(std::string_view text) {
  const std::vector<std::string> words = words_of(text);
  if (std::count_if(words.begin(), words.end(), is_arrow) != 1) refuse(text, "it needs one of <=>, = and =>");
  const auto arrow = std::find_if(words.begin(), words.end(), is_arrow);
  Equation equation;
  equation.reversible = *arrow != "=>";
  equation.falloff_collider = read_side(text, {words.begin(), arrow}, equation.reactants);
  if (read_side(text, {arrow + 1, words.end()}, equation.products) != equation.falloff_collider)
    refuse(text, "its two sides name different third bodies");
  return equation;
}

}  // namespace flamebrush::chemistry
