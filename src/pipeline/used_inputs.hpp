#pragma once

#include "pipeline/campaign.hpp"

namespace flamebrush::pipeline {

/// Vouches that the snapshots whose statistics a checkpoint holds still have the same values. Where their
/// files are untouched, it trusts them. Where they have been written, copied or restored, it reads them
/// again.
class UsedInputs {
 public:
  UsedInputs(const io::Dataset& dataset, const Setting& input, const RunOptions& options);

  /// Finds a snapshot's missing and truncated files, and notes its time and the state of its files. Each
  /// snapshot is for one rank to verify.
  void verify(std::size_t index, const std::vector<std::string>& variables);
  /// Tells all ranks what each has noted. Collective.
  void share();

  double time(std::size_t index) const { return times_[index]; }
  /// How a snapshot that is about to be read is to be known in a checkpoint.
  Checkpoint::Record record(std::size_t index, const std::vector<std::string>& variables) const;

  /// Runs work on a snapshot, and may take its InputError as a reason to leave that out.
  using Attempt = std::function<void(std::size_t index, const std::function<void()>& work)>;
  /// Throws InputError, naming what has changed. Removes from the checkpoint what has to be gathered again,
  /// and returns how many snapshots are left in it. Collective.
  std::size_t check(const Checkpoint& checkpoint, const std::set<std::size_t>& left_out,
                    const Attempt& attempt) const;

 private:
  struct Review;
  Review review(const Checkpoint& checkpoint, const std::set<std::size_t>& left_out) const;
  std::string seal(std::size_t index) const;
  [[noreturn]] void refuse(const std::string& change) const;

  const io::Dataset& dataset_;
  const RunOptions& options_;
  std::uint64_t reading_;  ///< A hash of how the files are read.
  std::vector<double> times_;
  std::vector<double> seals_;  ///< Cut to what a double holds; 0 for none.
};

}  // namespace flamebrush::pipeline
