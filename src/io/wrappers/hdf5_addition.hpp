#pragma once

#include "core/file.hpp"
#include "io/wrappers/hdf5_handle.hpp"

namespace flamebrush::io::hdf5 {

/// A group that the library lays out in memory, at addresses beyond the end of some real file. So the library
/// never writes that file, whose old bytes stay as they are. The caller writes the datasets' values.
class Addition {
 public:
  /// Messages name `file`, whose end is at `start`.
  Addition(const std::filesystem::path& file, Index start);
  Addition(const Addition&) = delete;
  Addition& operator=(const Addition&) = delete;
  ~Addition();

  /// No object of it may outlive `write_to`.
  const Group& group() const;
  Index group_address() const;
  /// Of all that is laid out so far.
  Index end() const;
  /// Sets aside a dataset of unfiltered chunks that lie in a row, slowest dimension first, and returns the
  /// address of the first.
  Index add_dataset(const std::string& name, hid_t type, const std::vector<Index>& shape,
                    const std::vector<Index>& chunk);

  /// Writes all but those values.
  void write_to(const File& file);

 private:
  struct Memory;

  std::unique_ptr<Memory> memory_;
  Handle file_;
  Index start_;
  std::optional<Group> group_;
  hobj_ref_t group_address_ = 0;
  std::vector<Range> values_;  ///< Where those of each dataset lie.
};

}  // namespace flamebrush::io::hdf5
