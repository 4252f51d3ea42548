#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "flamebrush/core/grid.hpp"
#include "io/arrays/transfer.hpp"

/// The text parts of an AMReX plotfile. Each parser throws InputError, naming `source` and the line.
namespace flamebrush::io::plotfile {

/// The file `Header`.
struct Header {
  struct Level {
    Box domain;
    Index3 ratio{1, 1, 1};  ///< To the next coarser level.
    std::string prefix;     ///< Such as "Level_0/Cell".
    std::string mapping;    ///< Such as "Level_0/Nu_nd"; empty unless the mesh is mapped.
  };

  std::vector<std::string> variables;
  int n_dimensions = 3;
  double time = 0;
  std::array<double, 3> lower{};  ///< The domain's corners.
  std::array<double, 3> upper{};
  std::vector<Level> levels;
  Geometry geometry = Geometry::planar;
};
Header parse_header(std::string_view text, const std::string& source);

/// Whether the indices of a box count cells or their corners.
enum class Centring { cells, nodes };

/// A file `Level_n/Cell_H`.
struct LevelHeader {
  struct Block {
    Box cells;  ///< Without ghost cells.
    std::string file;
    Index offset = 0;
  };

  Index n_components = 0;
  Index3 n_ghosts{};
  std::vector<Block> blocks;
  std::optional<NumberType> type;  ///< Set if the blocks have no line of their own that gives it.
};
LevelHeader parse_level_header(std::string_view text, int n_dimensions, const std::string& source,
                               Centring centring = Centring::cells);

/// The line before a block's numbers.
struct BlockHeader {
  NumberType type;
  Box cells;  ///< With ghost cells.
  Index n_components = 0;
  Index n_bytes = 0;  ///< Of the line itself.
};
BlockHeader parse_block_header(std::string_view text, int n_dimensions, const std::string& source,
                               Centring centring = Centring::cells);

/// The periodic axes that a job_info file records, if it does.
std::optional<std::array<bool, 3>> parse_periodicity(std::string_view text);

}  // namespace flamebrush::io::plotfile
