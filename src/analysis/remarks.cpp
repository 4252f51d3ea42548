#include "analysis/remarks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "core/text.hpp"

namespace flamebrush::analysis {
namespace {

bool is_number(std::string_view word) {
  while (!word.empty() && std::ispunct(static_cast<unsigned char>(word.back())) != 0) word.remove_suffix(1);
  return parse_number(word).has_value();
}

/// A key of the input mends all analyses at once, so the first that needs it speaks for the others.
std::vector<Diagnostic> once_for_input(std::vector<Diagnostic> all) {
  for (auto first = all.begin(); first != all.end(); ++first) {
    if (!first->remedy.starts_with("Set `input.")) continue;
    std::vector<std::string> others;
    for (auto other = first + 1; other != all.end(); ++other) {
      if (other->remedy == first->remedy) others.push_back(other->place);
    }
    if (others.empty()) continue;
    first->message += fmt::format(" Likewise in {}.", join(others));
    all.erase(std::remove_if(first + 1, all.end(),
                             [&](const Diagnostic& other) { return other.remedy == first->remedy; }),
              all.end());
  }
  return all;
}

}  // namespace

void Remarks::add(Diagnostic diagnostic, const std::string& width) {
  std::string wording;
  std::vector<std::string> numbers;
  for (const std::string& word : split(diagnostic.message, ' ')) {
    wording += is_number(word) ? "# " : word + " ";
    if (is_number(word)) numbers.push_back(word.substr(0, word.find_last_of("0123456789") + 1));
  }
  for (Remark& known : remarks_) {
    if (known.first.place != diagnostic.place || known.wording != wording) continue;
    const auto at = std::find(known.widths.begin(), known.widths.end(), width) - known.widths.begin();
    if (static_cast<std::size_t>(at) == known.widths.size()) {
      known.widths.push_back(width);
      known.numbers.push_back(join(numbers));
      return;
    }
    if (known.numbers[at] == join(numbers)) return;
  }
  remarks_.push_back({std::move(diagnostic), std::move(wording), {width}, {join(numbers)}});
}

std::vector<Diagnostic> Remarks::diagnostics() const {
  std::vector<Diagnostic> all;
  for (const auto& [first, wording, widths, numbers] : remarks_) {
    Diagnostic& merged = all.emplace_back(first);
    const auto is_first = [&, &shared = numbers[0]](const std::string& other) { return other == shared; };
    const bool all_equal = std::all_of(numbers.begin(), numbers.end(), is_first);
    if (!widths[0].empty()) merged.place += " at " + (all_equal ? join(widths) : widths[0]);
    std::vector<std::string> others;
    for (std::size_t i = 1; i < widths.size(); ++i)
      others.push_back(fmt::format("{} ({})", widths[i], numbers[i]));
    if (!all_equal) merged.message += fmt::format(" Likewise at {}.", join(others));
    // Warnings of one place that have one remedy have one cause.
    const auto same = std::find_if(all.begin(), all.end(), [&](const Diagnostic& other) {
      return other.place == merged.place && other.remedy == merged.remedy;
    });
    if (!merged.is_warning() || &*same == &merged) continue;
    same->message += " Also, " + merged.message;
    all.pop_back();
  }
  return once_for_input(std::move(all));
}

}  // namespace flamebrush::analysis
