#pragma once

#include <map>

#include "core/chemistry_source.hpp"
#include "flamebrush/core/grid.hpp"
#include "io/wrappers/hdf5.hpp"
#include "io/writers/series_writer.hpp"

/// The layout of the native format, which docs/formats.md describes.
namespace flamebrush::io::native {

inline constexpr const char* format_name = "flamebrush";
/// Only a file with a geometry is written as version 2, which readers that know none refuse.
inline constexpr int version = 2;
/// The attribute of a field that holds the checksum of each chunk.
inline constexpr const char* chunk_checksums = "chunk_checksums";
/// The attribute of a snapshot that lists the earlier ones from which it does not follow.
inline constexpr const char* other_attempt = "other_attempt";

/// Nearly cubic chunks of about a tile's cells, which divide the grid with little waste. Checksums are those
/// of these chunks, however another program has repacked the file.
Index3 chunk_shape(const Index3& shape);

/// Fills a new file with everything but its snapshots.
void write_header(const hdf5::Group& root, const Grid& grid, const ChemistrySource& chemistry,
                  const WriteOptions& options);
/// Opens a file, and refuses another format or a newer version.
hdf5::Group open(const std::filesystem::path& file);
Geometry read_geometry(const hdf5::Group& root);
Grid read_grid(const hdf5::Group& root);
bool has_grid(const hdf5::Group& root, Grid grid);
/// Whether write_header would have written the same.
bool has_header(const hdf5::Group& root, const Grid& grid, const ChemistrySource& chemistry,
                const WriteOptions& options);
ChemistrySource read_chemistry(const hdf5::Group& root);

/// The number of complete snapshots. A group beyond them is the remains of a failed append.
Index n_snapshots(const hdf5::Group& root);
/// The path of a snapshot's group, such as "snapshots/000012".
std::string snapshot_path(Index index);
std::string snapshot_name(Index index);

/// In what the file's snapshot differs from this one, whose variables have these checksums in hexadecimal;
/// empty if it is a copy.
std::string difference(const hdf5::Group& root, Index index, const Snapshot& snapshot,
                       const std::map<std::string, std::string>& checksums, const WriteOptions& options);

/// The XDMF file that lies beside a native one.
std::filesystem::path sidecar_path(const std::filesystem::path& file);
/// Whether a file starts as those do.
bool is_sidecar(const std::filesystem::path& xdmf);
void write_sidecar(const std::filesystem::path& file);
/// Writes it unless it lists as many snapshots as the file holds.
void update_sidecar(const std::filesystem::path& file);
/// Adds the file's newest snapshot to it, or writes it anew unless it holds all those before.
void extend_sidecar(const std::filesystem::path& file, Index index);

}  // namespace flamebrush::io::native
