#include "io/dataset/resolver.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/text.hpp"
#include "io/dataset/dialects.hpp"
#include "io/dataset/source.hpp"

namespace flamebrush::io {
namespace {

bool is_coordinate(const std::string& name) {
  return name == "x" || name == "y" || name == "z" || name == "t";
}

bool converts(const Unit& unit, const std::string& to) { return unit.dimension == parse_unit(to).dimension; }

bool is_word(const std::string& name) { return name.find_first_of(" [(") == std::string::npos; }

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
        meanings_(naming_.meanings) {}

  Naming resolve() {
    rename_by_key();
    // A unit that the user gives a stored name helps to tell what it is. Others go by the final names.
    std::vector<Setting> by_final_name;
    for (const Setting& entry : keys_["units"].is_map() ? keys_["units"].entries() : std::vector<Setting>{}) {
      const auto named = [&](const StoredName& name) { return name.text() == entry.key(); };
      const std::size_t i = std::find_if(stored_.begin(), stored_.end(), named) - stored_.begin();
      if (i < stored_.size()) {
        set_unit(meanings_[i], entry, claim(i) >= Claim::stem);
      } else {
        by_final_name.push_back(entry);
      }
    }
    doubt_velocity_letters();
    for (std::size_t i = 0; i < stored_.size(); ++i) check_unit(i);
    settle_rivals();
    protect_coordinates();
    for (const Setting& entry : by_final_name) {
      if (Meaning* meaning = find(entry)) set_unit(*meaning, entry, true);
    }
    complete();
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
    if (!strict_) return nullptr;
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

  static void set_unit(Meaning& meaning, const Setting& entry, bool is_certain) {
    meaning.unit = read_unit(entry, is_certain ? standard_unit(meaning.name) : "");
    meaning.unit_text = entry.text();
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
      naming_.note(about(
          fmt::format("'{0}' is not taken for a velocity, since the others are not spelt like it. If it "
                      "is one, add 'names: {{{0}: {1}}}' under 'input'.",
                      stored_[i].name, meaning.name)));
      meaning.name = meaning.spelling.stem;
      meaning.reason = "no velocity is spelt like it";
    }
  }

  bool is_free(const std::string& name) const {
    return !is_coordinate(name) && name != "u" && input_unit(name).empty() &&
           std::none_of(meanings_.begin(), meanings_.end(),
                        [&](const Meaning& other) { return other.name == name; });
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
      if (!expected.empty() || (possible->to_si == 1 && possible->offset == 0)) meaning.unit = possible;
    }
    if (!meaning.unit || expected.empty() || converts(*meaning.unit, expected)) return;
    const std::string found = fmt::format("'{}' is in {}, but {} needs {}", stored_[i].text(),
                                          meaning.unit->dimension.to_string(), name, expected);
    const Claim firmness = claim(i);
    if (firmness == Claim::user)
      keys_["names"].fail(found + ". Choose another name, or correct it under 'units'.");
    const char* remedy = "Under 'input', give it another name with 'names', or another unit with 'units'.";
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
      if (meaning.unit) continue;
      if (!stored_[i].unit.empty() && !is_exact()) {
        naming_.warn(fmt::format("cannot read the unit '{}' of {}.", stored_[i].unit, stored_[i].name),
                     "Give it under 'input.units'.");
      }
      const std::string unit = cgs ? input_unit(meaning.name) : standard_unit(meaning.name);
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
          about(fmt::format("left in CGS, since their units are unknown: {}. Give them under 'input.units'.",
                            brief_list(unconverted))));
    }
  }

  const std::vector<StoredName>& stored_;
  const Convention& convention_;
  const Setting& keys_;
  const std::string& source_;
  bool strict_;
  Naming naming_;
  std::vector<Meaning>& meanings_;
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

StoredUnit read_unit(const Setting& setting, const std::string& expected) {
  const std::string& text = setting.text();
  const std::optional<StoredUnit> loose = try_unit(text) || text.empty() ? std::nullopt : loose_unit(text);
  const StoredUnit unit =
      loose ? *loose : StoredUnit{at_place(setting.place(), [&] { return parse_unit(text); })};
  if (!expected.empty() && !converts(unit, expected)) {
    setting.fail(fmt::format("'{}' cannot be converted to {}. Check the unit, or rename the variable.", text,
                             expected));
  }
  return unit;
}

}  // namespace flamebrush::io
