#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "io/dataset/source.hpp"

namespace flamebrush::io::blastnet {

/// An entry of the list `local`.
struct ListedSnapshot {
  Index id = 0;
  std::optional<double> time;                              ///< [s]
  std::vector<std::pair<std::string, std::string>> files;  ///< Variable and path.
  std::map<std::string, double> numbers;                   ///< Among them, uniform fields.
};

/// What info.json claims. Paths are relative to its folder.
struct Info {
  std::optional<Index3> shape;
  std::array<std::string, 3> grid_files;
  std::array<std::optional<double>, 3> lengths;  ///< [m]
  std::vector<std::string> variables;
  std::vector<ListedSnapshot> snapshots;
  std::optional<double> snapshot_interval;       ///< [s]
  std::optional<double> ambient_pressure;        ///< [Pa]
  std::map<std::string, std::string> chemistry;  ///< The entries of chem_thermo_tran, keys in lower case.
};

/// Throws InputError naming `source`.
Info parse_info(const std::string& text, const std::string& source);

/// Sets the frame's axes for its shape, from the grid files or the lengths. Reads a few lines of each file.
void read_grid(const Info& info, const std::filesystem::path& folder, Frame& frame);

}  // namespace flamebrush::io::blastnet
