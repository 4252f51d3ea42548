#pragma once

#include <filesystem>

#include "core/settings.hpp"

namespace flamebrush::chemistry {

/// The file `name`, looked for in `folder`, in the folders of CANTERA_DATA and in an installed Cantera.
/// Its absence is an error at `place`.
std::filesystem::path find_mechanism_file(const std::filesystem::path& name,
                                          const std::filesystem::path& folder, const Place& place);

/// A mechanism, and for Chemkin its further files, which may be empty.
struct MechanismFiles {
  std::filesystem::path mechanism;
  std::filesystem::path thermo;
  std::filesystem::path transport;
};

struct MechanismYaml {
  std::string text;
  std::filesystem::path name;  ///< The file, marked if the text is not its own.
};

/// The mechanism as Cantera YAML: the file's own text, or what Cantera's converters make of it.
MechanismYaml mechanism_yaml(const MechanismFiles& files);

}  // namespace flamebrush::chemistry
