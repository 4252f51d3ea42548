#include "io/readers/openfoam/mechanism.hpp"

#include <fmt/core.h>

#include <sstream>

#include "core/log.hpp"
#include "core/markup.hpp"
#include "core/text.hpp"
#include "io/dataset/paths.hpp"
#include "io/dataset/source.hpp"
#include "io/readers/openfoam/case_folders.hpp"

namespace flamebrush::io::openfoam {
namespace {

namespace fs = std::filesystem;
using Names = std::vector<std::string>;

constexpr const char* how_to_name = "Name a Cantera or Chemkin file with 'mechanism' under 'input'.";

Names words_of(const std::string& text) {
  Names words;
  std::istringstream stream(text);
  for (std::string word; stream >> word;) words.push_back(word);
  return words;
}

Names yaml_species(const fs::path& file) {
  const Setting mechanism = Setting::load(file);
  Names names;
  for (const Setting& phase : mechanism["phases"].items()) {
    for (const Setting& entry : phase["species"].items()) {
      if (!entry.is_scalar()) return {};  // They are taken from elsewhere.
      if (entry.text() != "all") names.push_back(entry.text());
    }
  }
  for (const Setting& species : mechanism["species"].items()) names.push_back(species.at("name").text());
  return names;
}

/// In Cantera's XML, or OpenSMOKE's.
Names xml_species(const std::string& text) {
  const std::size_t tag = std::min(text.find("<speciesArray"), text.find("<NamesOfSpecies"));
  const std::size_t end = text.find('>', tag);
  return end == std::string::npos ? Names{} : words_of(text.substr(end + 1, text.find('<', end) - end - 1));
}

Names chemkin_species(const std::string& text) {
  Names names;
  bool is_listing = false;
  for (const std::string& line : split(text, '\n')) {
    for (const std::string& word : words_of(line.substr(0, line.find('!')))) {
      const std::string lower = to_lower(word);
      if (is_listing && (lower == "end" || lower.starts_with("ther") || lower.starts_with("reac")))
        return names;
      if (is_listing) names.push_back(word);
      is_listing = is_listing || lower == "spec" || lower == "species";
    }
  }
  return {};
}

/// None if they cannot be told. Faults of the file are reported when it is loaded.
Names species_in(const fs::path& file) {
  const std::string extension = extension_of(file);
  try {
    if (extension == ".cti" || find_file(file) != file) return {};
    if (extension == ".yaml" || extension == ".yml") return yaml_species(file);
    return extension == ".xml" ? xml_species(read_text(file)) : chemkin_species(read_text(file));
  } catch (const InputError&) {
    return {};
  }
}

class Search {
 public:
  Search(fs::path root, bool is_silent)
      : root_(std::move(root)), is_silent_(is_silent), entries_(includes_of(root_)) {
    for (const char* name : {"chemistryProperties", "thermophysicalProperties", "physicalProperties",
                             "CanteraTorchProperties", "inputParameters", "solverOptions"})
      read(root_ / "constant" / name);
    for (const char* key : {"foamChemistryThermoFile", "foamChemistryFile"}) {
      if (entries_.find(key) != nullptr) read(locate(key));
    }
  }

  CaseChemistry run() const {
    CaseChemistry found{cantera_source()};
    if (!found.source.empty()) {
      found.species = species_in(found.source.mechanism_file);
    } else if (const Tokens* listed = entries_.find("species")) {
      std::copy_if(listed->begin(), listed->end(), std::back_inserter(found.species),
                   [](const std::string& word) { return word != "(" && word != ")" && !parse_number(word); });
      note(fmt::format(
          "the mechanism is in OpenFOAM's own form, of which only the species are read. Rates and "
          "transport need the original. {}",
          how_to_name));
    } else if (const std::string folder = entries_.text("Kinetics/folder"); !folder.empty()) {
      found.species = species_in(path_in_case(folder, root_, root_) / "kinetics.xml");
      note(fmt::format("the mechanism is in OpenSMOKE's own form. Rates and transport need the original. {}",
                       how_to_name));
    }
    std::transform(found.species.begin(), found.species.end(), found.species.begin(), unquoted);
    found.knows_all_species =
        !found.species.empty() && std::ranges::none_of(found.species, [](const auto& word) {
          return word.starts_with('$') || word.starts_with('#');
        });
    return found;
  }

 private:
  void note(const std::string& message) const {
    if (!is_silent_) log::note(message);
  }

  /// What was read before a fault still counts.
  void read(const fs::path& file) {
    if (!find_file(file)) return;
    try {
      Scanner scanner(open_file(file));
      entries_.read(scanner);
    } catch (const InputError& error) {
      if (!is_silent_)
        log::warning(fmt::format("{} So the case's mechanism may not be found.", error.what()), how_to_name);
    }
  }

  /// The file under a key. A path on the author's computer leads to a file of that name in the case.
  fs::path locate(const std::string& key) const {
    const std::string name = entries_.text(key);
    const fs::path named = path_in_case(name, root_, root_);
    if (find_file(named)) return fs::absolute(named).lexically_normal();
    std::vector<fs::path> folders{root_};
    for (const fs::path& parent : {root_, root_ / "constant"}) {
      for (const fs::path& entry : list_folder(parent)) {
        if (!time_in_name(entry.filename()) && !entry.filename().string().starts_with("processor"))
          folders.push_back(entry);
      }
    }
    for (const fs::path& folder : folders) {
      const fs::path copy = folder / named.filename();
      if (name.empty() || !find_file(copy)) continue;
      note(fmt::format("{} is not where {} says, so the case's own {} is used.", named.filename().string(),
                       key, copy.lexically_relative(root_).string()));
      return fs::absolute(copy).lexically_normal();
    }
    if (!is_silent_) {
      log::warning(fmt::format("{}: the file of '{} {}' is missing.", (root_ / "constant").string(), key,
                               join(*entries_.find(key), " ")),
                   fmt::format("Copy it into the case. Or: {}", how_to_name));
    }
    return {};
  }

  ChemistrySource cantera_source() const {
    for (const std::string key : {"CanteraMechanismFile", "canteraFile", "CHEMKINFile"}) {
      const fs::path file = entries_.find(key) != nullptr ? locate(key) : fs::path();
      if (file.empty()) continue;
      if (key == "CanteraMechanismFile" && entries_.text("transportModel") == "UnityLewis")
        return {"{transport: unity_lewis}", file};
      if (key != "CHEMKINFile" || entries_.find("CHEMKINThermoFile") == nullptr) return {"", file};
      const fs::path thermo = locate("CHEMKINThermoFile");
      return {thermo.empty() ? "" : fmt::format("{{thermo: {}}}", quoted_string(thermo.string())), file};
    }
    return {};
  }

  fs::path root_;
  bool is_silent_;
  Dictionary entries_;
};

}  // namespace

CaseChemistry find_chemistry(const fs::path& root, const Setting& input) {
  const Setting& own = input["mechanism"];
  CaseChemistry found = Search(root, own.is_scalar()).run();
  if (own.is_scalar()) {
    for (std::string& name : species_in(own.path())) found.species.push_back(std::move(name));
  }
  return found;
}

}  // namespace flamebrush::io::openfoam
