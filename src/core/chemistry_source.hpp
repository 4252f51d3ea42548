#pragma once

#include <filesystem>
#include <string>

namespace flamebrush {

/// A description of a chemistry model, as datasets and tables store it. Any part may be empty.
struct ChemistrySource {
  std::string settings;                  ///< A YAML map, as under `chemistry:` in a pipeline.
  std::filesystem::path mechanism_file;  ///< The mechanism's file, or only its name if the text is held.
  std::string mechanism_text;            ///< Self-contained Cantera YAML.

  bool empty() const { return settings.empty() && mechanism_file.empty() && mechanism_text.empty(); }
};

}  // namespace flamebrush
