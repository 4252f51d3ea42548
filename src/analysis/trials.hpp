#pragma once

#include "analysis/sampling.hpp"
#include "statistics/error_shares.hpp"
#include "statistics/ranks.hpp"

namespace flamebrush::analysis {

/// The estimate of a target from one set of parameters.
class Trial {
 public:
  Trial(const Setting& settings, Study& study, const Named& target, const std::vector<Condition>& parameters);

  const Sampling& sampling() const { return *sampling_; }
  /// Of the parameters as they are binned; empty while a range is being found.
  const std::vector<statistics::Bins>& bins() const { return bins_; }
  /// The weight, the parameters as they are binned, and these values.
  std::vector<graph::NodeId> columns(const std::vector<Named>& values) const;
  /// The first parameter's value at an edge of its bins, or between two.
  double first_edge(double i) const;

  /// The rest needs settle(...) to have succeeded. Over the snapshots that the rows stand for:
  statistics::HeldOutError error() const { return statistics::held_out_error(*reported_); }
  /// The mean square over all snapshots, so that every table follows the same selection.
  double overall_error() const { return error_; }
  /// Tells what was left out, what was chosen, and whether the samples bear the estimate.
  void remark() const;

  /// Gathers trials that are to be compared, and returns whether that is done. Only where the first estimate
  /// shows the need, further passes put them on the same cells, shrink the blocks if `blocks` is none, and
  /// bin a parameter by its rank.
  static bool settle(std::vector<Trial>& trials, std::optional<Index> blocks);

 private:
  /// A parameter's rank is that of its distance from `centre`.
  struct Ranking {
    double centre;
    std::shared_ptr<const statistics::Ranks> ranks;
  };

  static bool gather_all(std::vector<Trial>& trials, Index n_blocks);
  static bool share_cells(std::vector<Trial>& trials);
  static bool shrink_blocks(std::vector<Trial>& trials);
  bool gather(Index n_blocks);
  bool try_ranks();
  /// 1 in the cells that reach a bin, else 0.
  graph::NodeId binned_cells() const;
  void keep_to(graph::NodeId cells);
  /// Whether the error is worth improving on, and lies in a few blocks.
  bool is_lopsided() const;

  Study* study_;
  const Named* target_;
  std::shared_ptr<const Sampling> sampling_;
  graph::NodeId weight_ = 0;
  std::vector<graph::NodeId> conditions_;
  std::vector<statistics::Bins> bins_;
  std::map<std::size_t, Ranking> rankings_;  ///< By parameter.
  Index n_blocks_ = 0;

  const statistics::Covariance* unrestricted_ = nullptr;  ///< The first that was gathered for the rows.
  const statistics::Covariance* overall_ = nullptr;
  const statistics::Covariance* reported_ = nullptr;
  std::optional<statistics::Scatter> samples_;  ///< This and the rest are over all snapshots.
  double error_ = 0;
  double unexplained_ = 0;
  std::optional<statistics::ErrorShares> shares_;
};

/// What a parameter's number of bins is until Trial chooses one.
constexpr std::int32_t bins_not_given = 0;

inline double mean_square(const statistics::HeldOutError::Part& part) {
  return part.squared_error / part.samples.weight();
}

}  // namespace flamebrush::analysis
