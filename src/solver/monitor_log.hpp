#pragma once

#include <optional>

#include "core/file.hpp"
#include "core/hash.hpp"
#include "core/table.hpp"

namespace flamebrush::solver {

/// monitors.csv, which gains a row at a time, and its twin in the checkpoint's folder, which gains those rows
/// at each checkpoint. So the first may be moved or lost. For the first rank.
class MonitorLog {
 public:
  /// How much of the twin belongs to a checkpoint.
  struct Extent {
    std::uint64_t n_bytes = 0;
    std::uint64_t hash = stable_hash("");
  };

  /// Writes `file` anew, from the `saved` part of the twin and then the text of further rows.
  MonitorLog(const std::filesystem::path& file, std::filesystem::path twin, Extent saved,
             std::string unsaved);

  void add(const std::vector<Table::Cell>& row);
  /// Returns once all rows are in the twin, and on the device.
  Extent save();

 private:
  std::filesystem::path twin_;
  Extent saved_;
  std::string unsaved_;
  std::optional<File> file_;
};

}  // namespace flamebrush::solver
