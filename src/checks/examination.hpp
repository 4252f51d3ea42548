#pragma once

#include "checks/findings.hpp"
#include "core/communicator.hpp"
#include "graph/sink.hpp"
#include "io/dataset/dataset.hpp"
#include "physics/quantities.hpp"

namespace flamebrush::checks {

class Cells;
class Evidence;
class Inquiry;
class Sample;
struct Concerns;

/// What a look at a whole dataset finds.
struct Survey {
  Verdict verdict;
  std::size_t n_snapshots = 0;      ///< That were sampled.
  std::vector<std::string> errors;  ///< Of reading.

  /// Such as "y, z": the axes that are not marked periodic, but look so.
  std::string seemingly_periodic() const;
  /// The other checks that passed, in a few words each.
  std::vector<std::string> passed() const;
};

/// Checks snapshots against their model, on a fixed sample of cells. The findings depend on the data and the
/// study alone, not on ranks, threads or time.
class Examination {
 public:
  /// For all that any study could meet.
  explicit Examination(const physics::Setup& setup);
  /// For what can touch these sinks of a study. `input` holds the keys that its data is read with.
  Examination(physics::Quantities& study, const std::vector<graph::Sink>& sinks, const Setting& input = {});
  ~Examination();

  /// Whether the checks rest on this definition of the user's.
  bool uses_definition(const std::string& name) const;

  /// The stored variables that the checks read, and the memory that their sample takes.
  const std::vector<std::string>& variables() const { return variables_; }
  Index n_bytes() const;

  /// Hands `work` the snapshot, and takes the sample from what it reads. Other variables are read in a few
  /// places. With `block`, this rank reads only there. Collective; the first rank gets the findings.
  Findings during(const Snapshot& snapshot, const Communicator& comm, const std::optional<Box>& block,
                  const std::function<void(const Snapshot&)>& work) const;
  /// Reads a sample of its own, on this rank.
  Findings alone(const Snapshot& snapshot) const;
  /// The same for snapshots from the first to the last, at a cost that does not grow with the dataset.
  Survey survey(const io::Dataset& dataset) const;

 private:
  Examination(const physics::Setup& setup, Concerns concerns);
  /// `share` of the full effort. Returns the errors of reading.
  std::vector<std::string> read_alone(Sample& sample, double share) const;
  Findings judge(const Sample& sample) const;

  std::unique_ptr<Inquiry> inquiry_;
  std::unique_ptr<Cells> cells_;
  std::optional<graph::NodeId> fluid_;
  std::function<void(Evidence&, Findings&)> numbers_;
  std::vector<std::string> variables_;
};

}  // namespace flamebrush::checks
