#include "physics/species_names.hpp"

#include <cctype>
#include <set>

#include "core/text.hpp"

namespace flamebrush::physics {

std::string plain_spelling(std::string_view species) {
  std::string plain;
  for (const char letter : species) {
    // An excited state and a charge make another species.
    if (letter == '*') plain += 'S';
    if (letter == '+') plain += 'p';
    if (std::isalnum(static_cast<unsigned char>(letter)) != 0) plain += letter;
  }
  return species.ends_with('-') ? plain + 'm' : plain;
}

std::vector<std::string> given_names(const Setup& setup, const std::string& prefix) {
  const std::vector<chemistry::Species>& species = setup.model->description().species;
  const auto key_of = [](std::string_view name) { return to_lower(plain_spelling(name)); };
  std::set<std::string> exact;
  std::multiset<std::string> keys;
  for (const chemistry::Species& one : species) {
    exact.insert(prefix + one.name);
    keys.insert(key_of(one.name));
  }
  std::set<std::string> given;
  for (const Variable& variable : setup.variables) given.insert(variable.name);
  for (const auto& [name, definition] : setup.definitions.all()) given.insert(name);
  std::multimap<std::string, std::string> by_key;
  for (const std::string& name : given) {
    if (name.starts_with(prefix) && !exact.contains(name))
      by_key.emplace(key_of(name.substr(prefix.size())), name);
  }

  std::vector<std::string> names;
  for (const chemistry::Species& one : species) {
    const std::string key = key_of(one.name);
    if (given.contains(prefix + one.name) || given.contains(prefix + "<k>")) {
      names.push_back(prefix + one.name);
    } else {
      names.push_back(keys.count(key) == 1 && by_key.count(key) == 1 ? by_key.find(key)->second : "");
    }
  }
  return names;
}

std::optional<std::string> name_for_absent(const Setup& setup) {
  for (const char* name : {"Y_absent", "X_absent"}) {
    if (setup.definitions.all().contains(name)) return name;
  }
  return std::nullopt;
}

}  // namespace flamebrush::physics
