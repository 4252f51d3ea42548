#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/chemistry_source.hpp"
#include "core/communicator.hpp"
#include "core/refinement.hpp"
#include "core/settings.hpp"
#include "flamebrush/core/snapshot.hpp"

namespace flamebrush::io {

/// How one stored name was read.
struct NameDecision {
  std::string stored;  ///< As the file spells it.
  std::string name;    ///< As pipelines call it; empty if it is left out.
  std::string unit;    ///< That its stored numbers are taken to be in; empty if unknown.
  std::string reason;
  bool left_in_cgs = false;  ///< The data is in CGS, but this variable's unit is unknown.
};

/// What a dataset says of itself.
struct DatasetInfo {
  std::string format;  ///< Its name among formats().
  std::filesystem::path path;
  /// One label for each snapshot, in order, such as "id007" or "plt00100". No two are equal. A label stays
  /// the same when snapshots are added, unless one of those would share it.
  std::vector<std::string> labels;
  bool periodicity_known =
      false;  ///< Recorded by the files or given by the user. If not, no axis is periodic.
  ChemistrySource chemistry;
  std::optional<double> ambient_pressure;  ///< [Pa], for data that stores no pressure field.
  std::vector<NameDecision> names;
  /// Of the flow: the key `dimensions`, or those of the stored grid if `region` cuts a plane or line from it.
  /// It is 0 for a table of samples, whose grid only numbers them.
  std::optional<int> n_flow_dimensions;
  double interpolated_share = 0;         ///< Of the first snapshot's cells, from a coarser grid.
  std::optional<Refinement> refinement;  ///< If it has several levels, of which `snapshot` gives the finest.
  int level = 0;                         ///< Of a refined mesh, that `snapshot` gives.
  /// Of each snapshot of a series [s], or NaN. Empty if there is only one.
  std::vector<double> times;
  /// The grid as it would be if the axes whose end points seem to lie on the boundaries ended there.
  std::optional<Grid> bounded_grid;
};

/// A series of snapshots on one grid, read-only. Opening it reads no field.
class Dataset {
 public:
  virtual ~Dataset() = default;

  virtual const DatasetInfo& info() const = 0;
  /// Throws InputError if the snapshot is damaged. The snapshot must not outlive the dataset.
  virtual std::unique_ptr<Snapshot> snapshot(std::size_t index) const = 0;
  /// The same level by level, for a dataset with a refinement.
  virtual RefinedSnapshot refined_snapshot(std::size_t index) const = 0;
  /// Text that changes when this snapshot's variable does, such as "data/T_K_id000.dat, 1340000 bytes,
  /// modified 2026-01-05 10:00:00.123", but not when other snapshots are added. Reads no whole field.
  virtual std::string fingerprint(std::size_t index, const std::string& variable) const = 0;
};

/// Opens the dataset of an `input:` map: `path`, and optional keys such as `periodic`. The format is
/// detected. Refuses keys that are unknown, except `mechanism`, which is the caller's. Collective; all ranks
/// get the same snapshots, even of a series that grows.
std::unique_ptr<Dataset> open_dataset(const Setting& input, const Communicator& comm = {});

struct FormatSummary {
  std::string name;
  std::string about;
};
std::vector<FormatSummary> formats();

}  // namespace flamebrush::io
