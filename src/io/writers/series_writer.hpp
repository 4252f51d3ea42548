#pragma once

#include <filesystem>
#include <memory>
#include <optional>

#include "core/chemistry_source.hpp"
#include "core/partition.hpp"
#include "flamebrush/core/snapshot.hpp"

namespace flamebrush::io {

struct WriteOptions {
  bool single_precision = false;
  Index work_bytes = Index{64} << 20;  ///< A bound on each rank's buffers.
  // What a native file records of its source, when it is created:
  bool periodicity_known = true;
  std::optional<double> ambient_pressure;  ///< [Pa]
  std::optional<int> n_flow_dimensions;
  std::string simulation;    ///< Tells the solver's run that made the data from others.
  bool with_sidecar = true;  ///< Whether a native file gets an XDMF file for viewers.
  /// The positions of the file's snapshots that are of another attempt at the run than this one.
  std::vector<std::int64_t> other_attempt;
};

/// Writes a snapshot in the native HDF5 format, with an XDMF file beside it. The file is created, or the
/// snapshot is added after those that it holds. Wherever it is cut short, the file holds the snapshot whole
/// or not at all. Collective; each rank reads only its own block.
void append_native(const std::filesystem::path& file, const Snapshot& snapshot, const Partition& partition,
                   const ChemistrySource& chemistry, const WriteOptions& options);

/// Writes a snapshot as VTK point data to `stem` plus an extension, in pieces if it is distributed or large,
/// and returns the file to open. Variables a_x, a_y, a_z become a vector a, and a_xx ... a_zz a tensor.
/// Collective; each rank reads its own block and one more point at each upper side, within the grid.
std::filesystem::path write_vtk(const std::filesystem::path& stem, const Snapshot& snapshot,
                                const Partition& partition, const WriteOptions& options);

/// Writes a box of an evenly spaced snapshot as the cell data of one VTK image.
void write_vtk_cells(const std::filesystem::path& file, const Snapshot& snapshot, const Box& cells,
                     bool single_precision);
/// Where such an image starts [m], given its first cell.
std::array<double, 3> vtk_corner(const Grid& grid, const Index3& cell);

/// One snapshot's file in a time series.
struct SeriesEntry {
  double time;
  std::filesystem::path file;
};

/// Writes a .pvd file that lists VTK files, by paths relative to it.
void write_pvd(const std::filesystem::path& file, const std::vector<SeriesEntry>& entries);
/// Writes an XDMF time series of the first snapshots of native files, by paths relative to it.
void write_xdmf_series(const std::filesystem::path& file, const std::vector<SeriesEntry>& entries);

}  // namespace flamebrush::io
