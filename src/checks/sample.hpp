#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "checks/cells.hpp"
#include "core/communicator.hpp"
#include "flamebrush/core/snapshot.hpp"

namespace flamebrush::checks {

/// Stored variables of one snapshot in the checks' cells, as far as they have been read.
class Sample {
 public:
  struct Column {
    std::vector<double> values;
    std::vector<char> is_known;  ///< Whether the cell has been read, and is no gap.
    bool has_gaps = false;
    bool was_read = false;
    std::size_t n_known = 0;
  };
  /// What a reading of its own may cost, for each variable.
  struct Effort {
    Index n_cells;  ///< That the reader fetches, in whole chunks.
    Index n_reads;
  };

  /// The arguments must outlive it.
  Sample(const Cells& cells, const Snapshot& snapshot, const std::vector<std::string>& variables);

  const Cells& cells() const { return cells_; }
  const Snapshot& snapshot() const { return snapshot_; }
  const Column& operator[](const std::string& variable) const { return columns_.at(variable); }
  std::vector<std::string> unread() const;

  /// The snapshot, but whatever is read from it also fills the sample.
  std::unique_ptr<Snapshot> tap();
  /// Small boxes around cells: first those in which a variable read so far has an extreme, such as a flame.
  std::vector<Box> worth_reading(const Index3& grain, const Effort& effort) const;
  /// Returns the errors of the variables that cannot be read.
  std::vector<std::string> read(const std::vector<std::string>& variables, const std::vector<Box>& boxes);
  /// Hands the first rank what the others hold of these variables. Collective.
  void gather(const Communicator& comm, const std::vector<std::string>& variables);

 private:
  class Tap;
  void take(const std::string& variable, const ConstView& values);
  std::vector<std::size_t> extremes() const;

  const Cells& cells_;
  const Snapshot& snapshot_;
  std::map<std::string, Column> columns_;
  std::mutex mutex_;
};

}  // namespace flamebrush::checks
