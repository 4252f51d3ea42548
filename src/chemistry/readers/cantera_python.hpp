#pragma once

#include <filesystem>
#include <optional>
#include <string>

namespace flamebrush::chemistry {

/// A Python that has the Cantera package.
struct CanteraPython {
  std::string program;
  std::filesystem::path package;
};

/// FLAMEBRUSH_PYTHON if that is set; else the .venv beside the build folder, then python3.
std::optional<CanteraPython> find_cantera();

inline constexpr const char* how_to_get_cantera =
    "Install it with 'python3 -m pip install cantera', or set FLAMEBRUSH_PYTHON to a Python that has it.";

}  // namespace flamebrush::chemistry
