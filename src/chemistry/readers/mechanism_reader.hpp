#pragma once

#include <filesystem>

#include "chemistry/mechanism.hpp"

namespace flamebrush::chemistry {

/// Reads the Cantera YAML `text`, which stands for `file` in messages and in the search for the files that it
/// names. Takes the phase that `phase` names, or the first if that is absent.
Mechanism read_mechanism(const std::string& text, const std::filesystem::path& file, const Setting& phase);

/// A name as a quoted YAML value.
std::string yaml_string(const std::string& text);

}  // namespace flamebrush::chemistry
