#include "chemistry/readers/mechanism_reader.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "chemistry/readers/mechanism_files.hpp"
#include "chemistry/readers/reaction_reader.hpp"
#include "chemistry/readers/species_reader.hpp"
#include "core/log.hpp"
#include "core/text.hpp"

namespace flamebrush::chemistry {
namespace {

/// An item of a section, with the units in force in it.
struct Entry {
  Setting value;
  FileUnits units;
};

/// A value as one line of YAML in which numbers stay numbers, without notes and the key `left_out`.
std::string flow_yaml(const Setting& value, std::string_view left_out = "") {
  if (!value) return "null";
  if (value.is_scalar()) {
    const auto number = value.key() == "name" ? std::nullopt : parse_number(value.text());
    return number ? fmt::format("{}", *number) : value.to_json();
  }
  std::vector<std::string> parts;
  if (value.is_list()) {
    for (const Setting& item : value.items()) parts.push_back(flow_yaml(item));
    return "[" + join(parts) + "]";
  }
  for (const Setting& entry : value.entries()) {
    if (entry.key() != "note" && entry.key() != left_out)
      parts.push_back(yaml_string(entry.key()) + ": " + flow_yaml(entry));
  }
  return "{" + join(parts) + "}";
}

/// A section whose entries each carry their own units.
std::string section_yaml(std::string_view key, const std::vector<Entry>& entries) {
  std::string text = fmt::format("{}:{}\n", key, entries.empty() ? " []" : "");
  for (const Entry& entry : entries) {
    std::vector<std::string> units;
    for (const auto& [dimension, unit] : entry.units.names())
      units.push_back(dimension + ": " + yaml_string(unit));
    text += fmt::format("- {{units: {{{}}}, {}\n", join(units), flow_yaml(entry.value, "units").substr(1));
  }
  return text;
}

bool is_word(const Setting& value, std::string_view word) {
  return value.is_scalar() && to_lower(trim(value.text())) == word;
}

/// The entry whose `key` is the text of `wanted`.
const Entry& find_entry(const std::vector<Entry>& entries, const std::string& key, const Setting& wanted,
                        std::string_view kind) {
  const Entry* found = nullptr;
  for (const Entry& entry : entries) {
    if (entry.value.at(key).text() != wanted.text()) continue;
    if (found != nullptr)
      entry.value.fail(fmt::format("the {} '{}' is defined twice. Keep one.", kind, wanted.text()));
    found = &entry;
  }
  if (found != nullptr) return *found;
  std::vector<std::string> names;
  for (const Entry& entry : entries) names.push_back(entry.value[key].text());
  const std::string hint = did_you_mean(wanted.text(), names);
  wanted.fail(fmt::format("the mechanism defines no {} '{}'.{}", kind, wanted.text(),
                          hint.empty() ? " Define it, or check that the file is complete." : hint));
}

/// A file may have sections of any name, but to pass over this one would change every rate.
void refuse_misspelt_units(const Setting& root) {
  if (root["units"]) return;
  for (const Setting& entry : root.entries()) {
    const std::string hint = did_you_mean(entry.key(), {"units"});
    if (!hint.empty()) entry.key_place().fail(fmt::format("unknown key '{}'.{}", entry.key(), hint));
  }
}

/// A text for each direction of a reaction, which its duplicates share.
std::vector<std::string> directions(const Reaction& reaction) {
  const auto listed = [](const SpeciesValues& values) {
    std::string text;
    for (const auto& [k, value] : values) text += fmt::format("{}*{} ", k, value);
    return text + ";";
  };
  std::string kind = fmt::format("{};", reaction.rate.index());
  if (const auto& body = reaction.third_body)
    kind += body->default_efficiency > 0 ? "M;" : listed(body->efficiencies);
  std::vector<std::string> texts{kind + listed(reaction.reactants) + listed(reaction.products)};
  if (reaction.reversible) texts.push_back(kind + listed(reaction.products) + listed(reaction.reactants));
  return texts;
}

class MechanismReader {
 public:
  MechanismReader(const std::string& text, const std::filesystem::path& file)
      : folder_(file.parent_path()), root_(Setting::parse(text, file.string(), folder_)) {
    mechanism_.name = file.filename().string();
    mechanism_.text = text;
    if (!root_.is_map() || !root_["phases"])
      Place{file.string()}.fail(
          "this is not a Cantera YAML mechanism: it has no 'phases'. Is it the right file?");
  }

  Mechanism read(const Setting& wanted_phase) {
    choose_phase(wanted_phase);
    read_elements();
    read_species();
    read_reactions();
    warn_of_unmarked_duplicates();
    if (!imports_.empty()) mechanism_.text = flattened();
    return std::move(mechanism_);
  }

 private:
  /// The entries of a section such as "species" or "other.yaml/species", which is named at `place`.
  std::vector<Entry> section(const std::string& reference, const Place& place) {
    const std::size_t slash = reference.rfind('/');
    const Setting* root = &root_;
    if (slash != std::string::npos) {
      const std::string name = reference.substr(0, slash);
      Setting& imported = imports_[name];
      if (!imported) imported = Setting::load(find_mechanism_file(name, folder_, place));
      root = &imported;
    }
    const std::string key = reference.substr(slash + 1);
    if (!(*root)[key]) {
      place.fail(fmt::format("{} has no section '{}'. Add it, or check that the file is complete.",
                             root->place().source, key));
    }
    refuse_misspelt_units(*root);
    FileUnits units = FileUnits().within(*root);
    std::vector<Entry> entries;
    for (Setting& item : (*root)[key].items()) {
      FileUnits own = units.within(item);
      if (entries.empty() && item.entries().size() == 1 && item["units"]) {
        units = std::move(own);
      } else {
        entries.push_back({std::move(item), std::move(own)});
      }
    }
    return entries;
  }

  void choose_phase(const Setting& wanted) {
    const std::vector<Entry> phases = section("phases", root_.place());
    if (phases.empty()) root_["phases"].fail("'phases' is empty. Define an ideal-gas phase.");
    phase_ = (wanted ? find_entry(phases, "name", wanted, "phase") : phases[0]).value;
    mechanism_.phase = phase_.at("name").text();
    if (!is_word(phase_.at("thermo"), "ideal-gas"))
      refuse_feature(phase_["thermo"], "phase model", "an ideal-gas phase, chosen with the key 'phase'");
    phase_.allow_only({"name", "thermo", "elements", "species", "kinetics", "reactions", "transport", "state",
                       "note", "description", "units", "skip-undeclared-elements",
                       "skip-undeclared-third-bodies", "explicit-third-body-duplicates", "adjacent-phases"});
    if (!wanted && phases.size() > 1)
      log::note(
          fmt::format("{} has several phases; using the first, '{}'.", mechanism_.name, mechanism_.phase));
    if (phase_["transport"]) mechanism_.transport_model = phase_["transport"].text();
  }

  bool phase_flag(std::string_view key) const { return phase_[key] && phase_[key].flag(); }

  std::size_t element_position(const std::string& symbol) const {
    const std::string lower = to_lower(symbol);
    const auto& known = mechanism_.elements;
    return std::find_if(known.begin(), known.end(),
                        [&](const Element& e) { return to_lower(e.name) == lower; }) -
           known.begin();
  }

  /// Adds an element as `defined` gives it, or else from the periodic table.
  void add_element(const std::string& symbol, const Place& place, const std::vector<Entry>& defined) {
    if (element_position(symbol) < mechanism_.elements.size()) return;
    std::optional<double> weight = atomic_weight(symbol);
    for (const Entry& entry : defined) {
      if (entry.value.at("symbol").text() == symbol) weight = entry.value.at("atomic-weight").number() * 1e-3;
    }
    if (!weight || *weight <= 0) {
      place.fail(
          fmt::format("the element '{}' has no atomic weight. Give it 'symbol' and 'atomic-weight' in an "
                      "'elements' section.",
                      symbol));
    }
    mechanism_.elements.push_back({symbol, *weight});
  }

  void read_elements() {
    if (root_["elements"]) own_elements_ = section("elements", root_.place());
    for (const Setting& item : phase_["elements"].items()) {
      if (!item.is_map()) {
        add_element(item.text(), item.place(), own_elements_);
        continue;
      }
      for (const Setting& group : item.entries()) {
        const auto defined =
            group.key() == "default" ? std::vector<Entry>() : section(group.key(), group.key_place());
        for (const Setting& symbol : group.items()) add_element(symbol.text(), symbol.place(), defined);
      }
    }
  }

  void add_species(const Entry& entry) {
    const Setting& name = entry.value.at("name");
    Species species{name.text()};
    for (const Setting& count : entry.value.at("composition").entries()) {
      if (!phase_["elements"]) add_element(count.key(), count.key_place(), own_elements_);
      const std::size_t e = element_position(count.key());
      if (e == mechanism_.elements.size()) {
        if (phase_flag("skip-undeclared-elements")) return;
        count.key_place().fail(
            fmt::format("the phase has no element '{}'. Add it to its 'elements'.", count.key()));
      }
      species.atoms.resize(mechanism_.elements.size());
      species.atoms[e] += count.number();
      species.molar_mass += count.number() * mechanism_.elements[e].molar_mass;
    }
    if (!(species.molar_mass > 0))
      name.fail(fmt::format("'{}' has no mass. Check its 'composition'.", name.text()));
    for (const Species& other : mechanism_.species) {
      if (other.name == species.name)
        name.fail(fmt::format("the species '{}' is in the phase twice. Keep one.", other.name));
    }
    mechanism_.species.push_back(std::move(species));
    mechanism_.thermo.push_back(read_thermo(entry.value.at("thermo"), entry.units));
    const Setting& transport = entry.value["transport"];
    mechanism_.molecules.push_back(transport ? std::optional(read_molecule(transport)) : std::nullopt);
    species_.push_back(entry);
  }

  void add_species(const std::vector<Entry>& defined, const Setting& names) {
    if (!names || is_word(names, "all")) {
      for (const Entry& entry : defined) add_species(entry);
    } else {
      for (const Setting& name : names.items()) add_species(find_entry(defined, "name", name, "species"));
    }
  }

  void read_species() {
    const Setting& listed = phase_["species"];
    const std::vector<Setting> items = listed.items();
    if (items.empty() || !items[0].is_map()) {
      add_species(section("species", phase_.place()), listed);
    } else {
      for (const Setting& item : items) {
        for (const Setting& group : item.entries())
          add_species(section(group.key(), group.key_place()), group);
      }
    }
    if (mechanism_.species.empty()) phase_.fail("the phase has no species. List them under 'species'.");
    for (Species& species : mechanism_.species) species.atoms.resize(mechanism_.elements.size());
  }

  void add_reactions(const std::string& reference, const Place& place, const Setting& rule) {
    enum Rule : std::size_t { all, declared_species, none };
    const std::size_t chosen = rule ? rule.choice({"all", "declared-species", "none"}) : all;
    if (chosen == none) return;
    const SkipUndeclared skip{chosen == declared_species, phase_flag("skip-undeclared-third-bodies")};
    for (Entry& entry : section(reference, place)) {
      if (auto reaction = read_reaction(entry.value, entry.units, mechanism_, skip)) {
        mechanism_.reactions.push_back(std::move(*reaction));
        reactions_.push_back(std::move(entry));
      }
    }
  }

  void read_reactions() {
    const Setting& kinetics = phase_["kinetics"];
    const Setting& listed = phase_["reactions"];
    if (!kinetics || is_word(kinetics, "none")) {
      if (listed && !is_word(listed, "none"))
        listed.fail("the phase lists reactions but has no kinetics. Add 'kinetics: gas'.");
      log::note(fmt::format("the phase '{}' of {} has no kinetics, so all its rates are zero.",
                            mechanism_.phase, mechanism_.name));
      return;
    }
    if (!is_word(kinetics, "gas") && !is_word(kinetics, "bulk"))
      refuse_feature(kinetics, "kinetics model", "gas");
    if (!listed || listed.is_scalar()) return add_reactions("reactions", phase_.place(), listed);
    for (const Setting& item : listed.items()) {
      if (!item.is_map()) {
        add_reactions(item.text(), item.place(), {});
        continue;
      }
      for (const Setting& group : item.entries()) add_reactions(group.key(), group.key_place(), group);
    }
  }

  /// Duplicates are summed, so one that was pasted twice doubles a rate.
  void warn_of_unmarked_duplicates() const {
    const auto is_marked = [&](std::size_t i) {
      const Setting& mark = reactions_[i].value["duplicate"];
      return mark && mark.flag();
    };
    std::map<std::string, std::size_t> seen;
    for (std::size_t i = 0; i < reactions_.size(); ++i) {
      const Reaction& reaction = mechanism_.reactions[i];
      for (const std::string& direction : directions(reaction)) {
        const std::size_t first = seen.try_emplace(direction, i).first->second;
        if (first == i || (is_marked(i) && is_marked(first))) continue;
        log::warning(reactions_[i].value.place(),
                     fmt::format("'{}' repeats the reaction at {}, and their rates are summed.",
                                 reaction.equation, reactions_[first].value.place().to_string()),
                     "If that is meant, mark both 'duplicate: true'.");
      }
    }
  }

  /// The phase with everything that it took from other files.
  std::string flattened() const {
    std::vector<std::string> symbols;
    std::string elements;
    for (const Element& element : mechanism_.elements) {
      symbols.push_back(yaml_string(element.name));
      if (atomic_weight(element.name) != element.molar_mass)
        elements +=
            fmt::format("- {{symbol: {}, atomic-weight: {}}}\n", symbols.back(), element.molar_mass * 1e3);
    }
    std::string text = fmt::format(
        "phases:\n- name: {}\n  thermo: ideal-gas\n  elements: [{}]\n  species: all\n  kinetics: gas\n"
        "  reactions: {}\n  skip-undeclared-third-bodies: true\n",
        yaml_string(mechanism_.phase), join(symbols), reactions_.empty() ? "none" : "all");
    if (!mechanism_.transport_model.empty())
      text += "  transport: " + yaml_string(mechanism_.transport_model) + "\n";
    if (!elements.empty()) text += "elements:\n" + elements;
    return text + section_yaml("species", species_) + section_yaml("reactions", reactions_);
  }

  std::filesystem::path folder_;
  Setting root_;
  Setting phase_;
  std::map<std::string, Setting> imports_;
  std::vector<Entry> own_elements_;
  std::vector<Entry> species_;
  std::vector<Entry> reactions_;
  Mechanism mechanism_;
};

}  // namespace

std::string yaml_string(const std::string& text) {
  std::string result = "\"";
  for (const char letter : text) {
    if (letter == '"' || letter == '\\') result += '\\';
    result += letter == '\n' || letter == '\t' ? ' ' : letter;
  }
  return result + '"';
}

Mechanism read_mechanism(const std::string& text, const std::filesystem::path& file, const Setting& phase) {
  return MechanismReader(text, file).read(phase);
}

}  // namespace flamebrush::chemistry
