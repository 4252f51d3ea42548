// What the user's keys, and the endings of stored names, say of names and units.
#include "io/dataset/resolver_steps.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/text.hpp"
#include "io/dataset/paths.hpp"
#include "io/dataset/source.hpp"

namespace flamebrush::io {
namespace {

/// What <k> stands for, if the name fits the pattern.
std::optional<std::string> species_in(const std::string& pattern, const std::string& name) {
  const std::size_t at = pattern.find("<k>");
  if (at == std::string::npos || name.size() + 3 <= pattern.size() ||
      !name.starts_with(pattern.substr(0, at)) || !name.ends_with(pattern.substr(at + 3)))
    return std::nullopt;
  const std::string species = name.substr(at, name.size() + 3 - pattern.size());
  // As in Y_H2, but not in omega_x.
  return is_formula(species) && species.size() > 1 ? species
         : species_of("Y_" + species).empty()      ? std::optional<std::string>()
                                                   : species;
}

}  // namespace

Meaning* Resolver::find(const Setting& entry) {
  for (const bool exact : {true, false}) {
    for (std::size_t kind = 0; kind < 3; ++kind) {
      std::vector<std::string> names;
      Meaning* found = nullptr;
      for (std::size_t i = 0; i < stored_.size(); ++i) {
        const std::string name = kind == 0   ? stored_[i].text()
                                 : kind == 1 ? meanings_[i].name
                                             : meanings_[i].spelling.stem + stored_[i].component;
        if (exact ? name != entry.key() : to_lower(name) != to_lower(entry.key())) continue;
        if (found == nullptr) found = &meanings_[i];
        if (names.empty() || names[0] != stored_[i].text()) names.push_back(stored_[i].text());
      }
      if (names.size() > 1) {
        entry.key_place().fail(fmt::format("'{}' may be '{}'. Write the one that you mean as it is stored.",
                                           entry.key(), join(names, "' or '")));
      }
      if (found != nullptr) return found;
    }
  }
  refuse_unmatched(entry);
  return nullptr;
}

void Resolver::refuse_unmatched(const Setting& entry) const {
  if (!strict_) return;
  std::vector<std::string> names;
  for (const StoredName& name : stored_) names.push_back(name.text());
  entry.key_place().fail(fmt::format("the data has no variable '{}'.{} It holds: {}.", entry.key(),
                                     did_you_mean(entry.key(), names), brief_list(names)));
}

void Resolver::rename_by_key() {
  std::vector<std::pair<Meaning*, std::string>> new_names;
  for (const Setting& entry : keys_["names"].entries()) {
    const auto chosen = [&](const NameDecision& axis) {
      return axis.name == entry.text() && axis.reason == by_names;
    };
    if (std::any_of(convention_.coordinates.begin(), convention_.coordinates.end(), chosen)) continue;
    if (const std::size_t at = entry.text().find("<k>"); at != std::string::npos) {
      const std::size_t n_before = new_names.size();
      for (std::size_t i = 0; i < stored_.size(); ++i) {
        auto species = species_in(entry.key(), stored_[i].text());
        if (!species) species = species_in(entry.key(), meanings_[i].name);
        if (species)
          new_names.emplace_back(&meanings_[i], std::string(entry.text()).replace(at, 3, *species));
      }
      if (new_names.size() == n_before) refuse_unmatched(entry);
      continue;
    }
    Meaning* meaning = find(entry);
    if (meaning == nullptr) continue;
    if (is_coordinate(entry.text())) {
      entry.fail(fmt::format("{} is a coordinate, which no field can replace. Choose another name for '{}'.",
                             entry.text(), entry.key()));
    }
    for (const auto& [other, name] : new_names) {
      if (name == entry.text() && other != meaning)
        entry.fail(fmt::format("two variables are named {}. Choose another name for one.", name));
    }
    new_names.emplace_back(meaning, entry.text());
  }
  for (const auto& [meaning, name] : new_names) {
    meaning->name = name;
    meaning->reason = by_names;
  }
}

bool Resolver::has_unit_entry(const std::string& name) const {
  return keys_["units"].is_map() && keys_["units"][name];
}

void Resolver::read_ending(std::size_t i) {
  Meaning& meaning = meanings_[i];
  const std::string& stored = stored_[i].name;
  const bool renamed = meaning.reason == by_names;
  if (meaning.unit || meaning.spelling.possible_unit || !stored_[i].unit.empty()) return;
  if (!renamed && (is_exact() || meaning.name != stored)) return;
  if (renamed && meaning.spelling.name != stored && !standard_unit(meaning.spelling.name).empty()) return;
  const std::optional<Ending> ending = find_ending(stored, renamed ? meaning.name : "");
  if (!ending || (!renamed && is_taken(ending->quantity))) return;
  const bool has_entry = has_unit_entry(stored);
  const bool is_answered =
      ending->in_brackets && (has_entry || has_unit_entry(ending->stem) || has_unit_entry(ending->quantity));
  if (!renamed && (is_answered || (ending->unit && !has_entry))) {
    meaning.name = ending->quantity;
    meaning.spelling.stem = ending->stem;
    meaning.stays_as_stored = !ending->in_brackets && species_of(stored).empty();
  }
  if (has_entry) return;
  endings_[i] = ending;
  meaning.unit = ending->unit;
  if (ending->unit) meaning.unit_text = meaning.spelling.unit_text = ending->text;
}

void Resolver::report_ending(std::size_t i) {
  if (!endings_[i]) return;
  const Ending& ending = *endings_[i];
  const Meaning& meaning = meanings_[i];
  const std::string& stored = stored_[i].name;
  const bool is_used = meaning.name == ending.quantity;
  if (ending.unit) {
    naming_.note(
        about(fmt::format("'{}' is taken as {} in {}. Use 'names' and 'units' under 'input' to change that.",
                          stored, meaning.name, ending.text)));
  } else if (ending.in_brackets) {
    naming_.warn(about(fmt::format("cannot read '{}' in '{}' as a unit, so it is {}.", ending.text, stored,
                                   is_used ? "taken as " + ending.quantity + " without conversion"
                                           : "not taken as " + ending.quantity)),
                 fmt::format("Give its unit under 'input' with 'units: {{{}: ...}}'{}.", ending.quantity,
                             is_used ? "" : ", or another name with 'names'"));
  } else if (!is_used) {
    naming_.note(
        about(fmt::format("'{0}' is not taken as {1}, since '{2}' need not be its unit. If it is {1}, add "
                          "'names: {{{0}: {1}}}' "
                          "and its unit with 'units' under 'input'.",
                          stored, ending.quantity, ending.text)));
  } else if (!system_key(keys_)) {
    naming_.warn(about(fmt::format("'{}' may be in {}, but is taken as {} without conversion.", stored,
                                   ending.text, ending.quantity)),
                 fmt::format("Give its unit under 'input', such as 'units: {{{}: {}}}'.", ending.quantity,
                             loose_unit(ending.text) ? ending.text : "..."));
  }
}

std::vector<Setting> Resolver::apply_units_key() {
  std::vector<Setting> by_final_name;
  if (!keys_["units"].is_map()) return by_final_name;
  std::vector<const Setting*> chosen(stored_.size());
  for (const Setting& entry : keys_["units"].entries()) {
    const std::string& key = entry.key();
    std::size_t named = 0;
    while (named < stored_.size() && stored_[named].text() != key) ++named;
    for (std::size_t i = 0; i < stored_.size() && named == stored_.size(); ++i) {
      if (claim(i) == Claim::user && meanings_[i].name == key) named = i;
    }
    if (&entry == &system_key(keys_)) continue;
    if (named < stored_.size()) {
      chosen[named] = &entry;
    } else if (key.find_first_of("*?<") != std::string::npos && !is_taken(key)) {
      const auto fits = [&](const std::string& name) {
        return glob_matches(key, name) || species_in(key, name);
      };
      bool is_matched = false;
      for (std::size_t i = 0; i < stored_.size(); ++i) {
        if (!fits(stored_[i].text()) && !fits(meanings_[i].name)) continue;
        is_matched = true;
        if (chosen[i] == nullptr && !has_unit_entry(meanings_[i].name)) chosen[i] = &entry;
      }
      if (!is_matched) refuse_unmatched(entry);
    } else if (&entry != &time_key(keys_)) {
      by_final_name.push_back(entry);
    }
  }
  for (std::size_t i = 0; i < stored_.size(); ++i) {
    if (chosen[i] == nullptr) continue;
    set_unit(meanings_[i], *chosen[i], claim(i) >= Claim::stem || !species_of(meanings_[i].name).empty());
  }
  return by_final_name;
}

std::string Resolver::molar_renaming(const Meaning& rate) const {
  for (const Setting& entry : keys_["names"].entries()) {
    if (entry.text() == "omega_<k>") return entry.key() + ": molar_<k>";
  }
  if (rate.reason != by_names) return "omega_<k>: molar_<k>";
  return fmt::format("{}: molar_{}", stored_[&rate - meanings_.data()].text(), species_of(rate.name));
}

void Resolver::set_unit(Meaning& meaning, const Setting& entry, bool is_certain) {
  const StoredUnit unit = read_unit(entry, "");
  if (is_molar_rate(meaning.name, unit)) {
    entry.fail(fmt::format(
        "{} is a rate of mass, so '{}' needs the molar mass. Under 'input', write 'names: {{{}}}' and "
        "'units: {{molar_<k>: {}}}'. Then add 'define: {{omega_<k>: molar_<k> * W_<k>}}' to the pipeline.",
        meaning.name, entry.text(), molar_renaming(meaning), entry.text()));
  }
  meaning.is_partial_density =
      meaning.name.starts_with("Y_") && !species_of(meaning.name).empty() && converts(unit, "kg/m^3");
  if (meaning.is_partial_density) {
    if (!is_taken("rho")) {
      entry.fail(
          fmt::format("{} in {} must be divided by the density, but the data holds no rho. Say which "
                      "variable it is with 'names'.",
                      meaning.name, entry.text()));
    }
    meaning.unit = StoredUnit{{unit.to_si}};
    meaning.times_density = false;
  } else {
    meaning.unit = read_unit(entry, is_certain ? standard_unit(meaning.name) : "");
  }
  meaning.unit_text = entry.text();
  endings_[&meaning - meanings_.data()].reset();
}

}  // namespace flamebrush::io
