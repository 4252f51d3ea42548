#include "analysis/trials.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analysis/models.hpp"
#include "core/hash.hpp"

namespace flamebrush::analysis {
namespace {

using graph::NodeId;
using graph::Operation;
using statistics::Ranks;

constexpr std::int32_t n_folds = 4;
constexpr Index default_blocks = 4;
/// For each parameter, by their number.
constexpr std::array<std::int32_t, statistics::max_regressors> default_bins{64, 32, 16, 8};

/// Shares of the target's variance: one that is not worth a further pass, and one that is worth a warning.
constexpr double negligible = 0.005;
constexpr double notable = 0.05;
/// A finer estimate replaces a plainer one only if it lowers the error to this share.
constexpr double worthwhile = 0.8;

/// The fold of each cell. Blocks that share a face belong to different folds.
NodeId fold_of_cells(const Study& study, Index n_blocks) {
  graph::Graph& graph = study.graph();
  NodeId sum = graph.constant(0);
  for (int axis = 0; axis < 3; ++axis) {
    const Index size = study.grid()[axis].size();
    std::vector<double> blocks;
    for (Index i = 0, block = 0; i < size; block = ++i * std::min(n_blocks, size) / size)
      blocks.push_back(static_cast<double>(block));
    sum = graph.add(sum, graph.profile(axis, std::move(blocks)));
  }
  const NodeId laps = graph.pointwise(Operation::floor, {graph.multiply(sum, graph.constant(1.0 / n_folds))});
  return graph.subtract(sum, graph.multiply(laps, graph.constant(n_folds)));
}

std::vector<Condition> with_default_bins(std::vector<Condition> parameters) {
  for (Condition& parameter : parameters) {
    if (parameter.bins.count == bins_not_given) parameter.bins.count = default_bins[parameters.size() - 1];
  }
  return parameters;
}

/// What is linear within a bin.
NodeId regressor(graph::Graph& graph, NodeId condition, const statistics::Bins& bins) {
  return bins.logarithmic ? graph.pointwise(Operation::log, {condition}) : condition;
}

template <class Function>
NodeId mapped(graph::Graph& graph, const std::string& signature, NodeId input, Function function) {
  const auto run = [function](std::size_t size, const double* const* in, double* const* out) {
    std::transform(in[0], in[0] + size, out[0], function);
  };
  return graph.kernel({"ranks", signature, 1, run, false}, {input}, 0);
}

const Trial& best_of(const std::vector<Trial>& trials) {
  return *std::min_element(trials.begin(), trials.end(), [](const Trial& a, const Trial& b) {
    return ranks_before(a.overall_error(), b.overall_error());
  });
}

}  // namespace

Trial::Trial(const Setting& settings, Study& study, const Named& target,
             const std::vector<Condition>& parameters)
    : study_(&study),
      target_(&target),
      sampling_(std::make_shared<Sampling>(settings, study, with_default_bins(parameters))) {
  const auto binning = sampling_->binning();
  if (!binning) return;
  bins_ = binning->conditions();
  weight_ = sampling_->columns({target}, target.filtered)[0];
  for (const Condition& parameter : parameters) conditions_.push_back(parameter.quantity.node());
}

std::vector<NodeId> Trial::columns(const std::vector<Named>& values) const {
  std::vector<NodeId> nodes;
  for (const Named& value : values) nodes.push_back(value.node());
  std::vector<NodeId> columns{sampling_->where_defined(weight_, nodes)};
  columns.insert(columns.end(), conditions_.begin(), conditions_.end());
  columns.insert(columns.end(), nodes.begin(), nodes.end());
  return columns;
}

double Trial::first_edge(double i) const {
  const auto ranking = rankings_.find(0);
  if (ranking == rankings_.end()) return bins_[0].edge(i);
  const statistics::Bins& plain = unrestricted_->binning().conditions()[0];
  const double value = ranking->second.centre + ranking->second.ranks->value_at(bins_[0].edge(i));
  return std::clamp(plain.logarithmic ? std::exp(value) : value, plain.low, plain.high);
}

bool Trial::gather(Index n_blocks) {
  if (bins_.empty()) return false;
  n_blocks_ = n_blocks;
  const std::size_t n = bins_.size();
  std::vector<NodeId> all = columns({});
  all.push_back(fold_of_cells(*study_, n_blocks));
  for (std::size_t i = 0; i < n; ++i) all.push_back(regressor(study_->graph(), conditions_[i], bins_[i]));
  all.push_back(target_->node());
  std::vector<statistics::Bins> bins = bins_;
  bins.push_back(statistics::Bins::of_indices(n_folds));
  const statistics::Covariance empty(statistics::Binning(bins), n + 1);
  overall_ = study_->survey(all, empty);
  reported_ = study_->gather(all, empty);
  if (overall_ == nullptr || reported_ == nullptr) return false;

  if (unrestricted_ == nullptr) unrestricted_ = reported_;
  const statistics::HeldOutError error = statistics::held_out_error(*overall_);
  samples_ = error.total.samples;
  error_ = mean_square(error.total);
  // A constant target has nothing to explain.
  const double variation = samples_->product(n, n);
  unexplained_ = variation > 0 ? error.total.squared_error / variation : 0;
  shares_.emplace(*overall_, error);
  return true;
}

bool Trial::gather_all(std::vector<Trial>& trials, Index n_blocks) {
  bool complete = true;
  for (Trial& trial : trials) complete = trial.gather(n_blocks) && complete;
  return complete;
}

NodeId Trial::binned_cells() const {
  const statistics::Binning binning(bins_);
  const auto run = [binning](std::size_t size, const double* const* in, double* const* out) {
    thread_local std::vector<std::int32_t> bins;
    statistics::Rejected rejected;
    binning.locate({size, in}, bins, rejected);
    for (std::size_t i = 0; i < size; ++i) out[0][i] = bins[i] < 0 ? 0 : 1;
  };
  return study_->graph().kernel({"cells in range", binning.signature(), 1, run, false}, columns({}), 0);
}

void Trial::keep_to(NodeId cells) {
  weight_ = study_->graph().pointwise(Operation::where, {cells, weight_, study_->graph().constant(0)});
}

bool Trial::share_cells(std::vector<Trial>& trials) {
  const statistics::Scatter& first = *trials[0].samples_;
  const std::size_t n = trials[0].bins_.size();
  const auto has_same_samples = [&](const Trial& trial) {
    const double deviation = std::sqrt(first.product(n, n) / first.weight());
    const double gap = std::abs(trial.samples_->mean(n) - first.mean(n));
    return trial.samples_->count() == first.count() && !(gap > 1e-9 * (deviation + std::abs(first.mean(n))));
  };
  if (std::all_of(trials.begin(), trials.end(), has_same_samples)) return true;

  Study& study = *trials[0].study_;
  NodeId shared = study.graph().constant(1);
  std::int64_t most = 0;
  for (const Trial& trial : trials) {
    shared = study.graph().multiply(shared, trial.binned_cells());
    most = std::max(most, trial.samples_->count());
  }
  for (Trial& trial : trials) trial.keep_to(shared);
  if (!gather_all(trials, trials[0].n_blocks_)) return false;
  study.warn(
      fmt::format("the candidates cover different cells, so they are ranked over the {} samples that all "
                  "share, of up to {}.",
                  trials[0].samples_->count(), most),
      "Give each a value in every cell and a range that holds it, or choose the cells with `where`.");
  return true;
}

bool Trial::is_lopsided() const { return !(unexplained_ <= negligible) && shares_->in_two_folds > 0.9; }

bool Trial::shrink_blocks(std::vector<Trial>& trials) {
  if (!best_of(trials).is_lopsided()) return true;
  const Study& study = *trials[0].study_;
  const Index3 shape = study.grid().shape();
  std::vector<Trial> finer = trials;
  for (Index n_blocks = default_blocks; n_blocks < *std::max_element(shape.begin(), shape.end());) {
    const double before = best_of(finer).error_;
    if (!gather_all(finer, n_blocks *= 4)) return false;
    const Trial& best = best_of(finer);
    const bool extrapolates = best.unexplained_ > negligible && best.shares_->in_lonely_bins > 0.5;
    if (!best.is_lopsided() && (!extrapolates || best.error_ > worthwhile * before)) break;
  }
  // No blocks spread the error of a few outliers.
  if (best_of(finer).is_lopsided() && !std::isnan(best_of(trials).error_)) return true;
  trials = std::move(finer);
  study.note(
      fmt::format("the target varies in too few blocks to hold one out, so there are {} along each axis. "
                  "Raise `blocks` yourself for another number: blocks smaller than the correlation "
                  "length flatter the parameters.",
                  trials[0].n_blocks_));
  return true;
}

bool Trial::try_ranks() {
  if (!(unexplained_ > negligible)) return true;
  graph::Graph& graph = study_->graph();
  Trial ranked = *this;
  ranked.keep_to(binned_cells());
  bool complete = true;
  for (std::size_t i = 0; i < bins_.size(); ++i) {
    if (!(shares_->in_short_stretch[i] > 0.7)) continue;
    // The sketch is finest around its zero, which should lie where the samples crowd.
    const double worst = shares_->worst_values[i];
    const double centre = bins_[i].logarithmic || std::abs(worst) > 2 * bins_[i].width(0) ? worst : 0;
    const NodeId distance =
        graph.subtract(regressor(graph, conditions_[i], bins_[i]), graph.constant(centre));
    const auto* sketch =
        study_->survey({ranked.weight_, mapped(graph, "", distance, Ranks::position_of)}, Ranks::sketch());
    complete = complete && sketch != nullptr;
    if (sketch == nullptr) continue;
    const auto ranks = std::make_shared<const Ranks>(*sketch);
    ranked.rankings_[i] = {centre, ranks};
    ranked.conditions_[i] = mapped(graph, fmt::format("{:x}", stable_hash(ranks->shares())), distance,
                                   [ranks](double value) { return ranks->rank_of(value); });
    ranked.bins_[i] = {0, 1, bins_[i].count};
  }
  if (!complete || ranked.rankings_.empty()) return complete;
  if (!ranked.gather(n_blocks_)) return false;
  if (ranked.error_ < worthwhile * error_) *this = std::move(ranked);
  return true;
}

bool Trial::settle(std::vector<Trial>& trials, std::optional<Index> blocks) {
  if (!gather_all(trials, blocks.value_or(default_blocks))) return false;
  if (trials[0].study_->graph().forgoes(graph::Correction::estimator)) return true;
  if (!share_cells(trials)) return false;
  if (!blocks && !shrink_blocks(trials)) return false;
  bool complete = true;
  for (Trial& trial : trials) complete = trial.try_ranks() && complete;
  return complete;
}

void Trial::remark() const {
  sampling_->report_rejected(*unrestricted_);
  sampling_->report_non_finite(target_->text, samples_->n_non_finite());
  for (const auto& [index, ranking] : rankings_) {
    study_->note(
        fmt::format("the samples crowd into a few equal bins of {}, so it gets bins of equal weight.",
                    sampling_->conditions()[index].quantity.text));
  }
  const char* remedy = "Raise `blocks`, give fewer parameters or bins, or add snapshots.";
  if (samples_->count() > 0 && std::isnan(error_)) {
    study_->warn("all samples lie in one fold, so none can be held out.", remedy);
  } else if (unexplained_ > notable && shares_->in_lonely_bins > 0.5) {
    study_->warn("most of the error lies in bins that only one fold has samples of, so it is overestimated.",
                 remedy);
  } else if (unexplained_ > notable && is_lopsided() && n_blocks_ >= n_folds) {
    study_->warn("a few blocks hold nearly all of the error, so it is uncertain.", remedy);
  }
}

}  // namespace flamebrush::analysis
