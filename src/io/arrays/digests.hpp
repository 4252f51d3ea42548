#pragma once

#include <cstdint>
#include <map>
#include <mutex>

#include "core/communicator.hpp"
#include "core/forwarding_snapshot.hpp"
#include "core/refinement.hpp"

namespace flamebrush::io {

/// A snapshot that takes the checksums of some variables from what is read through it. They depend on the
/// values alone: not on the format, nor on the ranks, nor on how often and in which parts a cell is read.
class Digests final : public ForwardingSnapshot {
 public:
  /// The ranks' blocks must tile the grid. `as_float32` rounds the values first.
  Digests(const Snapshot& source, const std::vector<std::string>& variables, const Box& block,
          bool as_float32 = false);

  /// Reads what nobody has read, and completes the source's own checks. Gives text by variable. Collective.
  std::map<std::string, std::string> finish(const Communicator& comm) const;

  void read(const std::string& variable, View out) const override;

 private:
  struct Tally {
    std::vector<Box> unread;
    std::uint64_t sum = 0;
  };

  bool as_float32_;
  mutable std::mutex mutex_;
  mutable std::map<std::string, Tally> tallies_;
};

/// The same of the cells that a refined mesh stores within a region. Collective.
std::map<std::string, std::string> digests_of(const RefinedSnapshot& snapshot, const Refinement& refinement,
                                              const std::vector<std::string>& variables,
                                              const Communicator& comm);

}  // namespace flamebrush::io
