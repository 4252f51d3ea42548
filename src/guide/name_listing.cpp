#include "guide/name_listing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/text.hpp"
#include "io/dataset/names.hpp"

namespace flamebrush::guide {
namespace {

/// Such as "temp -> T", or "density -> rho (from g/cm^3)" if its numbers are converted.
std::string entry_text(const std::string& stored, const std::string& name, const std::string& old_unit) {
  return (stored == name || name.empty() ? stored : stored + " -> " + name) +
         (old_unit.empty() ? "" : " (from " + old_unit + ")");
}

/// With <k> in place of the last mention of a species.
std::string for_any_species(std::string name, const std::string& species) {
  const std::size_t at = to_lower(name).rfind(to_lower(species));
  return species.empty() || at == std::string::npos ? name : name.replace(at, species.size(), "<k>");
}

}  // namespace

std::string list_names(const std::vector<io::NameDecision>& decisions,
                       const std::vector<Variable>& variables) {
  std::map<std::string, std::string> units{{"x", "m"}, {"y", "m"}, {"z", "m"}};
  for (const Variable& variable : variables) units[variable.name] = variable.unit;
  std::vector<std::pair<std::string, std::string>> entries;  // Each as it is, and as a pattern.
  std::map<std::pair<std::string, std::string>, int> n_alike;
  std::vector<std::string> reasons;
  for (const auto& [stored, name, unit, reason, left_in_cgs] : decisions) {
    const std::string old_unit = unit == units[name] || unit == "-" ? "" : unit;
    const std::string species = io::species_of(name);
    entries.emplace_back(
        entry_text(stored, name, old_unit),
        entry_text(for_any_species(stored, species), for_any_species(name, species), old_unit));
    ++n_alike[{reason, entries.back().second}];
    if (std::find(reasons.begin(), reasons.end(), reason) == reasons.end()) reasons.push_back(reason);
  }
  std::string text = "names, by why they are read so:\n";
  for (const std::string& reason : reasons) {
    std::vector<std::string> items;
    for (std::size_t i = 0; i < decisions.size(); ++i) {
      if (decisions[i].reason != reason) continue;
      const int count = n_alike[{reason, entries[i].second}];
      const std::string item =
          count < 3 ? entries[i].first : fmt::format("{} for {} species", entries[i].second, count);
      if (std::find(items.begin(), items.end(), item) == items.end()) items.push_back(item);
    }
    const std::string lines = wrap_list(reason + ": ", items);
    for (const std::string& line : split(lines.substr(0, lines.size() - 1), '\n')) text += "  " + line + "\n";
  }
  return text;
}

}  // namespace flamebrush::guide
