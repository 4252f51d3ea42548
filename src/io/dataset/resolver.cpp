#include "io/dataset/resolver.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/text.hpp"
#include "io/dataset/dialects.hpp"
#include "io/dataset/name_endings.hpp"
#include "io/dataset/paths.hpp"
#include "io/dataset/source.hpp"

namespace flamebrush::io {
namespace {

bool is_coordinate(const std::string& name) {
  return name == "x" || name == "y" || name == "z" || name == "t";
}

bool converts(const Unit& unit, const std::string& to) { return unit.dimension == parse_unit(to).dimension; }

bool is_word(const std::string& name) { return name.find_first_of(" [(") == std::string::npos; }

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

bool is_molar_rate(const std::string& name, const Unit& unit) {
  return name.starts_with("omega_") && !species_of(name).empty() && converts(unit, "mol/m^3/s");
}

/// How firmly a stored name claims its meaning.
enum class Claim { letter, letter_with_siblings, alias, stem, whole_name, user };

class Resolver {
 public:
  Resolver(const std::vector<StoredName>& stored, const Convention& convention, const Setting& keys,
           const std::string& source, bool strict)
      : stored_(stored),
        convention_(convention),
        keys_(keys),
        source_(source),
        strict_(strict),
        naming_(read_dialect(stored, convention, keys, source)),
        meanings_(naming_.meanings),
        endings_(stored.size()) {}

  Naming resolve() {
    rename_by_key();
    for (std::size_t i = 0; i < stored_.size(); ++i) read_ending(i);
    const std::vector<Setting> by_final_name = apply_units_key();
    doubt_velocity_letters();
    for (std::size_t i = 0; i < stored_.size(); ++i) check_unit(i);
    settle_rivals();
    protect_coordinates();
    for (const Setting& entry : by_final_name) {
      if (Meaning* meaning = find(entry)) set_unit(*meaning, entry, true);
    }
    for (std::size_t i = 0; i < stored_.size(); ++i) report_ending(i);
    complete();
    hint_at_mask();
    return std::move(naming_);
  }

 private:
  bool is_exact() const { return convention_.dialect == Dialect::exact; }
  std::string about(const std::string& message) const { return source_ + ": " + message; }

  /// The variable that a key of `names` or `units` means: by its stored name or ours, an exact match first.
  Meaning* find(const Setting& entry) {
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

  void refuse_unmatched(const Setting& entry) const {
    if (!strict_) return;
    std::vector<std::string> names;
    for (const StoredName& name : stored_) names.push_back(name.text());
    entry.key_place().fail(fmt::format("the data has no variable '{}'.{} It holds: {}.", entry.key(),
                                       did_you_mean(entry.key(), names), brief_list(names)));
  }

  void rename_by_key() {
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
        entry.fail(
            fmt::format("{} is a coordinate, which no field can replace. Choose another name for '{}'.",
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

  bool is_taken(const std::string& name) const {
    return std::any_of(meanings_.begin(), meanings_.end(),
                       [&](const Meaning& other) { return other.name == name; });
  }

  bool has_unit_entry(const std::string& name) const {
    return keys_["units"].is_map() && keys_["units"][name];
  }

  /// An ending such as _cms is a unit once the user says what the variable is, or if no other is that
  /// quantity.
  void read_ending(std::size_t i) {
    Meaning& meaning = meanings_[i];
    const std::string& stored = stored_[i].name;
    const bool renamed = meaning.reason == by_names;
    if (meaning.unit || meaning.spelling.possible_unit || !stored_[i].unit.empty()) return;
    if (!renamed && (is_exact() || meaning.name != stored)) return;
    if (renamed && meaning.spelling.name != stored && !standard_unit(meaning.spelling.name).empty()) return;
    const std::optional<Ending> ending = find_ending(stored, renamed ? meaning.name : "");
    if (!ending || (!renamed && is_taken(ending->quantity))) return;
    const bool has_entry = has_unit_entry(stored);
    const bool is_answered = ending->in_brackets &&
                             (has_entry || has_unit_entry(ending->stem) || has_unit_entry(ending->quantity));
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

  /// Says what became of an ending that the key `units` has not overruled.
  void report_ending(std::size_t i) {
    if (!endings_[i]) return;
    const Ending& ending = *endings_[i];
    const Meaning& meaning = meanings_[i];
    const std::string& stored = stored_[i].name;
    const bool is_used = meaning.name == ending.quantity;
    if (ending.unit) {
      naming_.note(about(
          fmt::format("'{}' is taken as {} in {}. Use 'names' and 'units' under 'input' to change that.",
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

  /// A unit that the user gives a stored name, or a name of their own choice, helps to tell what it is.
  /// Returns the other entries, which go by the final names. An entry for one variable overrules a pattern.
  std::vector<Setting> apply_units_key() {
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

  void set_unit(Meaning& meaning, const Setting& entry, bool is_certain) {
    const StoredUnit unit = read_unit(entry, "");
    if (is_molar_rate(meaning.name, unit)) {
      entry.fail(fmt::format(
          "{} is a rate of mass, so '{}' needs the molar mass. Under 'input', write 'names: {{omega_<k>: "
          "molar_<k>}}' and 'units: {{molar_<k>: {}}}'. Then add 'define: {{omega_<k>: molar_<k> * W_<k>}}' "
          "to "
          "the pipeline.",
          meaning.name, entry.text(), entry.text()));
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

  /// Whether a scalar is stored under this letter, and is still taken for a velocity.
  bool has_velocity_letter(char letter) const {
    for (std::size_t i = 0; i < stored_.size(); ++i) {
      if (meanings_[i].spelling.stem == std::string{letter} && stored_[i].component.empty() &&
          meanings_[i].name.starts_with("u_"))
        return true;
    }
    return false;
  }

  Claim claim(std::size_t i) const {
    const Meaning& meaning = meanings_[i];
    const std::string& stem = meaning.spelling.stem;
    if (meaning.reason == by_names) return Claim::user;
    if (stored_[i].text() == meaning.name) return Claim::whole_name;
    if (stem + stored_[i].component == meaning.name) return Claim::stem;
    if (stem.size() != 1 || meaning.unit) return Claim::alias;
    const std::string_view family = stem == to_lower(stem) ? "uvw" : "UVW";
    const bool has_siblings =
        !stored_[i].component.empty() ||
        (meaning.name.starts_with("u_") && std::any_of(family.begin(), family.end(), [&](char letter) {
           return letter != stem[0] && has_velocity_letter(letter);
         }));
    return has_siblings ? Claim::letter_with_siblings : Claim::letter;
  }

  /// V may be a volume and W a molar mass. They are velocities beside U, or together if nothing else is.
  void doubt_velocity_letters() {
    const auto is_across = [&](std::size_t i) {
      return meanings_[i].name == "u_y" || meanings_[i].name == "u_z";
    };
    bool spelled_out = false;
    for (std::size_t i = 0; i < stored_.size(); ++i)
      spelled_out =
          spelled_out || (is_across(i) && (claim(i) >= Claim::alias || !stored_[i].component.empty()));
    std::vector<std::size_t> doubted;
    for (std::size_t i = 0; i < stored_.size(); ++i) {
      if (!is_across(i) || claim(i) >= Claim::alias || !stored_[i].component.empty()) continue;
      const std::string& stem = meanings_[i].spelling.stem;
      if (has_velocity_letter(stem == to_lower(stem) ? 'u' : 'U')) continue;
      if (spelled_out || claim(i) == Claim::letter) doubted.push_back(i);
    }
    for (const std::size_t i : doubted) {
      Meaning& meaning = meanings_[i];
      const bool along_profile =
          convention_.dialect == Dialect::columns && doubted.size() == 1 && !is_taken("u_x");
      naming_.note(about(
          fmt::format("'{0}' is not taken for a velocity, since the others are not spelt like it. If it "
                      "is one, add 'names: {{{0}: {1}}}' under 'input'.",
                      stored_[i].name, along_profile ? "u_x" : meaning.name)));
      meaning.name = meaning.spelling.stem;
      meaning.reason = "no velocity is spelt like it";
    }
  }

  bool is_free(const std::string& name) const {
    return !is_coordinate(name) && name != "u" && input_unit(name).empty() && !is_taken(name);
  }

  /// Gives a variable that cannot have its first meaning a name that means nothing else.
  const std::string& set_aside(std::size_t i, std::string reason) {
    Meaning& meaning = meanings_[i];
    std::string name = is_word(stored_[i].name) ? stored_[i].name : meaning.spelling.stem;
    // Y_H2_stored would be one more species.
    if (!species_of(name + stored_[i].component).empty()) name.insert(0, "stored_");
    while (!is_free(name + stored_[i].component)) name += "_stored";
    meaning.reason = std::move(reason);
    return meaning.name = name + stored_[i].component;
  }

  void check_unit(std::size_t i) {
    Meaning& meaning = meanings_[i];
    const std::string name = meaning.name;
    const std::string expected = input_unit(name);
    if (const std::optional<StoredUnit>& possible = meaning.spelling.possible_unit;
        possible && !meaning.unit) {
      // An attribute is surely a unit, and the user's new name no longer shows one.
      const bool is_sure =
          (!stored_[i].unit.empty() || claim(i) == Claim::user) && !(possible->dimension == Dimension{});
      if (!expected.empty() || ((possible->to_si == 1 || is_sure) && possible->offset == 0))
        meaning.unit = possible;
    }
    if (!meaning.unit || expected.empty() || converts(*meaning.unit, expected)) return;
    const std::string found = fmt::format("'{}' is in {}, but {} needs {}", stored_[i].text(),
                                          meaning.unit->dimension.to_string(), name, expected);
    const Claim firmness = claim(i);
    if (firmness == Claim::user)
      keys_["names"].fail(found + ". Choose another name, or correct it under 'units'.");
    const char* remedy =
        is_molar_rate(name, *meaning.unit)
            ? "Add 'names: {omega_<k>: molar_<k>}' under 'input', and 'define: {omega_<k>: molar_<k> * "
              "W_<k>}' to the pipeline."
            : "Under 'input', give it another name with 'names', or another unit with 'units'.";
    if (is_exact()) return naming_.warn(about(found + "."), remedy);
    set_aside(i, "its unit contradicts the name's usual meaning");
    if (firmness >= Claim::stem)
      naming_.warn(about(fmt::format("{}, so it is called {}.", found, meaning.name)), remedy);
  }

  /// A meaning goes to the name that claims it most firmly.
  void settle_rivals() {
    std::map<std::string, std::vector<std::size_t>> claimants;
    std::vector<Claim> claims;
    for (std::size_t i = 0; i < stored_.size(); ++i) {
      claimants[meanings_[i].name].push_back(i);
      claims.push_back(claim(i));
    }
    for (auto& [name, rivals] : claimants) {
      std::stable_sort(rivals.begin(), rivals.end(),
                       [&](std::size_t a, std::size_t b) { return claims[a] > claims[b]; });
      const std::string winner = stored_[rivals[0]].text();
      const Claim best = claims[rivals[0]];
      if (name == "T" && best == Claim::letter)
        naming_.note(
            about("'t' is taken as the temperature. If it is not, rename it with 'names' under 'input'."));
      for (const std::size_t i : std::vector(rivals.begin() + 1, rivals.end())) {
        const std::string loser = stored_[i].text();
        if (claims[i] == best && best < Claim::alias && loser != winner) {
          Place{source_}.fail(
              fmt::format("'{0}' and '{1}' may each be {2}. Say which under 'input', such as with "
                          "'names: {{{0}: {2}}}'.",
                          winner, loser, name));
        }
        const std::string outcome =
            about(fmt::format("'{}' is taken as {}, so '{}' is called {}.", winner, name, loser,
                              set_aside(i, fmt::format("another variable is {}", name))));
        if (best == Claim::user || claims[i] < Claim::alias) {
          naming_.note(outcome + " Use 'names' under 'input' to change that.");
        } else {
          naming_.warn(outcome, fmt::format("Say which is {} with 'names' under 'input'.", name));
        }
      }
    }
  }

  /// No field replaces a coordinate, nor a scalar the velocity.
  void protect_coordinates() {
    for (std::size_t i = 0; i < stored_.size(); ++i) {
      const std::string name = meanings_[i].name;
      if (!is_coordinate(name) && (name != "u" || is_exact() || claim(i) == Claim::user)) continue;
      const std::string role = fmt::format("{} is {}", name, name == "u" ? "the velocity" : "a coordinate");
      naming_.note(about(
          fmt::format("{}, so the field '{}' is called {}.", role, stored_[i].text(), set_aside(i, role))));
    }
  }

  /// No convention says whether 1 marks the fluid or the solid, so only the user can apply such a field.
  void hint_at_mask() {
    if (is_taken("fluid_fraction")) return;
    constexpr std::string_view words =
        " solid issolid solidmask mask ibm ibmask ibmmask blank blanking obstacle fluid isfluid fluidmask ";
    for (const Meaning& meaning : meanings_) {
      std::string word = to_lower(meaning.name);
      std::erase(word, '_');
      if (words.find(" " + word + " ") == std::string_view::npos) continue;
      return naming_.note(about(
          fmt::format("'{0}' masks no cell by itself. If it is 1 in solids, 'define: {{fluid_fraction: 1 - "
                      "{0}}}' leaves them "
                      "out of the statistics; if it is 1 in the fluid, 'define: {{fluid_fraction: {0}}}'.",
                      meaning.name)));
    }
  }

  /// Files give c and D to other things too, but hardly beside the terms of c's equation.
  bool is_surely_ours(std::size_t i) const {
    const std::string& name = meanings_[i].name;
    const bool is_of_c = name == "c" || name == "D" || name == "omega_c" || name == "diffusion_c";
    return claim(i) == Claim::user ||
           (!is_exact() && is_of_c && (is_taken("omega_c") || is_taken("diffusion_c")));
  }

  /// Sets the units that follow from the names, and the reasons that are plain.
  void complete() {
    const bool cgs = naming_.units == UnitSystem::cgs;
    std::vector<std::string> unconverted;
    for (std::size_t i = 0; i < stored_.size(); ++i) {
      Meaning& meaning = meanings_[i];
      if (meaning.reason.empty()) {
        meaning.reason = input_unit(meaning.name).empty() ? "its own name"
                         : claim(i) >= Claim::stem        ? "the standard name"
                                                          : "a usual spelling";
      }
      if (meaning.is_partial_density) meaning.reason += ", divided by the density";
      if (meaning.unit) continue;
      if (!stored_[i].unit.empty() && (!is_exact() || !standard_unit(meaning.name).empty())) {
        naming_.warn(fmt::format("cannot read the unit '{}' of {}.", stored_[i].unit, stored_[i].name),
                     "Give it under 'input.units'.");
      }
      const std::string unit =
          cgs || is_surely_ours(i) ? input_unit(meaning.name) : standard_unit(meaning.name);
      if (unit.empty()) {
        if (!is_exact()) meaning.unit_text.clear();
        unconverted.push_back(meaning.name);
        continue;
      }
      const Dimension dimension = parse_unit(unit).dimension;
      meaning.unit = StoredUnit{cgs ? cgs_unit(dimension) : Unit{1, dimension}};
      meaning.unit_text = cgs ? cgs_text(dimension) : unit;
      naming_.assumes_si = naming_.assumes_si || (naming_.units == UnitSystem::unstated && unit != "1");
    }
    if (cgs && !unconverted.empty()) {
      naming_.note(
          about(fmt::format("left in CGS, since their units are unknown: {}. Give them under 'input', as in "
                            "'units: {{system: CGS, {}: ...}}'.",
                            brief_list(unconverted), unconverted[0])));
    }
  }

  const std::vector<StoredName>& stored_;
  const Convention& convention_;
  const Setting& keys_;
  const std::string& source_;
  bool strict_;
  Naming naming_;
  std::vector<Meaning>& meanings_;
  std::vector<std::optional<Ending>> endings_;  ///< Those of which the user is yet to be told.
};

}  // namespace

std::string Meaning::si_unit() const {
  if (!unit) return unit_text;
  const std::string standard = standard_unit(name);
  if (!standard.empty() && converts(*unit, standard)) return standard;
  for (const std::string& text : {unit_text, spelling.unit_text}) {
    const std::optional<Unit> spelled = try_unit(text);
    if (spelled && spelled->to_si == 1 && spelled->dimension == unit->dimension) return text;
  }
  return unit->dimension.to_string();
}

Naming resolve_names(const std::vector<StoredName>& stored, const Convention& convention, const Setting& keys,
                     const std::string& source, bool strict) {
  return Resolver(stored, convention, keys, source, strict).resolve();
}

}  // namespace flamebrush::io
