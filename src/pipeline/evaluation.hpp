#pragma once

#include "analysis/registry.hpp"
#include "checks/examination.hpp"
#include "pipeline/pipeline_file.hpp"

namespace flamebrush::pipeline {

/// All the statistics that can be gathered in one pass over the snapshots.
struct Round {
  analysis::Key id = 0;          ///< Equal, from run to run, for the same statistics in any order.
  analysis::Key ordered_id = 0;  ///< By which checkpoints of format 1 know it.
  std::vector<analysis::Key> keys;
  std::vector<graph::Sink> sinks;
  std::vector<std::string> variables;  ///< That it reads.
};

/// A pipeline's analyses on one kind of data: what they still need, and what they find.
class Evaluation {
 public:
  /// Checks the whole pipeline, and throws InputError at the first fault.
  Evaluation(Setting pipeline, const DataDescription& data,
             std::shared_ptr<graph::FirstRelease> first_release = nullptr);

  const Setting& pipeline() const { return pipeline_; }
  const DataDescription& data() const { return data_; }
  const physics::Setup& setup() const { return quantities_.setup(); }
  const graph::Graph& graph() { return quantities_.graph(); }
  /// The node that is 0 in the cells that are not data.
  graph::NodeId fluid() { return quantities_.mask().fluid(); }
  const std::vector<physics::FilterWidth>& widths() const { return widths_; }
  analysis::Staging& staging() const { return *ledger_.staging; }
  /// The subfolders of the results that analyses write files to.
  const std::vector<std::string>& folders() const { return ledger_.folders; }
  /// The rounds as they would be on data without samples: the same reads and memory, but not the same ranges.
  const std::vector<Round>& rehearsal() const { return rehearsal_; }
  /// The checks of the data that bear on these analyses.
  const checks::Examination& examination() const { return *examination_; }

  /// What the analyses need next, given what is finished; none when they have all.
  std::optional<Round> next_round();
  void finish_round(analysis::Totals totals) { ledger_.finished.merge(totals); }
  /// Forgets all finished rounds.
  void restart() { ledger_.finished.clear(); }

  /// What the analyses find in `n_snapshots`: those of the finished rounds, or those of `subset`.
  /// `wanted` picks the analyses, by their settings. Long tables lie in `scratch`.
  analysis::Findings findings(std::size_t n_snapshots, const analysis::Totals* subset,
                              const std::function<bool(const Setting&)>& wanted,
                              const std::filesystem::path& scratch);

 private:
  void replay(const std::function<bool(const Setting&)>& wanted);
  void rehearse();
  void check_unused_definitions();

  Setting pipeline_;
  DataDescription data_;
  physics::Quantities quantities_;
  std::vector<physics::FilterWidth> widths_;
  analysis::Ledger ledger_;
  std::vector<Round> rehearsal_;
  std::vector<std::string> variables_;  ///< That the analyses read.
  std::optional<checks::Examination> examination_;
};

}  // namespace flamebrush::pipeline
