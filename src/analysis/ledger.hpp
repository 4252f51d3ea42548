#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <set>

#include "analysis/remarks.hpp"
#include "core/long_table.hpp"
#include "figure/illustrations.hpp"
#include "graph/sink.hpp"

namespace flamebrush::analysis {

using figure::Plot;

/// Tells statistics apart: equal, from run to run, for the same fields into the same accumulator.
using Key = std::uint64_t;
/// Finished statistics; null for sinks without an accumulator.
using Totals = std::map<Key, std::shared_ptr<const statistics::Accumulator>>;

struct SnapshotInfo {
  std::string label;
  double time = 0;  ///< [s]; NaN if unknown.
};

/// Where a sink's consumer writes while a snapshot is under way.
struct Staging {
  std::filesystem::path folder;  ///< Its subfolders become the results' when the run succeeds.
  SnapshotInfo snapshot;
};

/// A file that is written when all others are in the results folder.
struct LaterFile {
  /// Gets the file's path, and the snapshots that went in.
  using Write = std::function<void(const std::filesystem::path&, const std::vector<SnapshotInfo>&)>;

  std::string analysis;
  std::filesystem::path file;  ///< Within the results folder.
  Write write;
};

/// What the analyses have to say.
struct Findings {
  std::shared_ptr<Spool> spool;
  std::vector<LongTable> tables;                                   ///< Named <analysis> or <analysis>.<part>.
  std::set<std::pair<std::string, std::string>> trailing_columns;  ///< By table. See Entry::trailing.
  Remarks remarks;
  figure::Illustrations illustrations;
  std::vector<LaterFile> later_files;
};

/// The accounts between analyses and whoever runs them. Analyses ask for statistics; those not finished
/// become wishes. The runner fulfils the wishes in one pass over the snapshots and asks again, until none is
/// left.
struct Ledger {
  Totals finished;
  /// If set, results come from these, which hold only some of the snapshots. Surveys still come from
  /// `finished`.
  const Totals* subset = nullptr;
  std::size_t n_snapshots = 0;  ///< That the results come from.
  std::vector<Key> wished_keys;
  std::vector<graph::Sink> wishes;
  std::vector<std::string> folders;  ///< The subfolders that consumers write to.
  std::shared_ptr<Staging> staging = std::make_shared<Staging>();
  Findings* findings = nullptr;  ///< Null until all statistics are finished, and on all ranks but the first.
};

}  // namespace flamebrush::analysis
