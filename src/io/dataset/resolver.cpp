// The order of the steps, and how rival claims to a name are settled.
#include "io/dataset/resolver_steps.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/text.hpp"
#include "io/dataset/paths.hpp"
#include "io/dataset/source.hpp"

namespace flamebrush::io {
namespace {

bool is_word(const std::string& name) { return name.find_first_of(" [(") == std::string::npos; }

}  // namespace

Naming Resolver::resolve() {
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

bool Resolver::is_taken(const std::string& name) const {
  return std::any_of(meanings_.begin(), meanings_.end(),
                     [&](const Meaning& other) { return other.name == name; });
}

bool Resolver::has_velocity_letter(char letter) const {
  for (std::size_t i = 0; i < stored_.size(); ++i) {
    if (meanings_[i].spelling.stem == std::string{letter} && stored_[i].component.empty() &&
        meanings_[i].name.starts_with("u_"))
      return true;
  }
  return false;
}

Claim Resolver::claim(std::size_t i) const {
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

void Resolver::doubt_velocity_letters() {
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
    naming_.note(
        about(fmt::format("'{0}' is not taken for a velocity, since the others are not spelt like it. If it "
                          "is one, add 'names: {{{0}: {1}}}' under 'input'.",
                          stored_[i].name, along_profile ? "u_x" : meaning.name)));
    meaning.name = meaning.spelling.stem;
    meaning.reason = "no velocity is spelt like it";
  }
}

bool Resolver::is_free(const std::string& name) const {
  return !is_coordinate(name) && name != "u" && input_unit(name).empty() && !is_taken(name);
}

const std::string& Resolver::set_aside(std::size_t i, std::string reason) {
  Meaning& meaning = meanings_[i];
  std::string name = is_word(stored_[i].name) ? stored_[i].name : meaning.spelling.stem;
  // Y_H2_stored would be one more species.
  if (!species_of(name + stored_[i].component).empty()) name.insert(0, "stored_");
  while (!is_free(name + stored_[i].component)) name += "_stored";
  meaning.reason = std::move(reason);
  return meaning.name = name + stored_[i].component;
}

void Resolver::check_unit(std::size_t i) {
  Meaning& meaning = meanings_[i];
  const std::string name = meaning.name;
  const std::string expected = input_unit(name);
  if (const std::optional<StoredUnit>& possible = meaning.spelling.possible_unit; possible && !meaning.unit) {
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
  const bool is_molar = is_molar_rate(name, *meaning.unit);
  const std::string remedy =
      is_molar ? fmt::format(
                     "Write 'names: {{{}}}' under 'input', and add 'define: {{omega_<k>: molar_<k> * "
                     "W_<k>}}' to the pipeline.",
                     molar_renaming(meaning))
               : "Under 'input', give it another name with 'names', or another unit with 'units'.";
  if (firmness == Claim::user)
    keys_["names"].fail(found + ". " +
                        (is_molar ? remedy : "Choose another name, or correct it under 'units'."));
  if (is_exact()) return naming_.warn(about(found + "."), remedy);
  set_aside(i, "its unit contradicts the name's usual meaning");
  if (firmness >= Claim::stem)
    naming_.warn(about(fmt::format("{}, so it is called {}.", found, meaning.name)), remedy);
}

void Resolver::settle_rivals() {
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

void Resolver::protect_coordinates() {
  for (std::size_t i = 0; i < stored_.size(); ++i) {
    const std::string name = meanings_[i].name;
    if (!is_coordinate(name) && (name != "u" || is_exact() || claim(i) == Claim::user)) continue;
    const std::string role = fmt::format("{} is {}", name, name == "u" ? "the velocity" : "a coordinate");
    naming_.note(about(
        fmt::format("{}, so the field '{}' is called {}.", role, stored_[i].text(), set_aside(i, role))));
  }
}

void Resolver::hint_at_mask() {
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

bool Resolver::is_surely_ours(std::size_t i) const {
  const std::string& name = meanings_[i].name;
  const bool is_of_c = name == "c" || name == "D" || name == "omega_c" || name == "diffusion_c";
  return claim(i) == Claim::user ||
         (!is_exact() && is_of_c && (is_taken("omega_c") || is_taken("diffusion_c")));
}

void Resolver::complete() {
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
      meaning.left_in_cgs = cgs;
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
