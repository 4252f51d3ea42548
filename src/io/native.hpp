#pragma once

#include "core/chemistry_source.hpp"
#include "flamebrush/core/grid.hpp"
#include "io/wrappers/hdf5.hpp"
#include "io/writers/series_writer.hpp"

/// The layout of the native format, which docs/formats.md describes.
namespace flamebrush::io::native {

inline constexpr const char* format_name = "flamebrush";
inline constexpr int version = 1;

/// Fills a new file with everything but its snapshots.
void write_header(const hdf5::Group& root, const Grid& grid, const ChemistrySource& chemistry,
                  const WriteOptions& options);
/// Opens a file, and refuses another format or a newer version.
hdf5::Group open(const std::filesystem::path& file);
Grid read_grid(const hdf5::Group& root);
ChemistrySource read_chemistry(const hdf5::Group& root);

/// The number of complete snapshots. A group beyond them is the remains of a failed append.
Index n_snapshots(const hdf5::Group& root);
/// The path of a snapshot's group, such as "snapshots/000012".
std::string snapshot_path(Index index);

/// Writes the XDMF file that lies beside a native one.
void write_sidecar(const std::filesystem::path& file);

}  // namespace flamebrush::io::native
