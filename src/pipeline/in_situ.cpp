#include "pipeline/in_situ.hpp"

#include <fmt/core.h>

#include "core/text.hpp"

namespace flamebrush::pipeline {
namespace {

std::string label_of(std::int64_t position) { return fmt::format("{:08}", position); }

}  // namespace

InSitu::InSitu(Setting pipeline, const DataDescription& data, const Partition& partition, RunOptions options)
    : options_(std::move(options)), partition_(partition) {
  const Communicator& comm = options_.comm = partition_.comm;
  comm.guard([&] {
    // A simulation hands over its whole flow, never a plane of it.
    DataDescription whole = data;
    whole.n_flow_dimensions = std::count_if(data.grid.axes.begin(), data.grid.axes.end(),
                                            [](const Axis& axis) { return axis.size() > 1; });
    campaign_ = std::make_unique<Campaign>(std::move(pipeline), whole, options_);
    Evaluation& evaluation = campaign_->evaluation();
    for (const Round& round : evaluation.rehearsal())
      graph::make_plan(evaluation.graph(), round.sinks, campaign_->resources(comm, partition_));
    if (!campaign_->open({})) return;

    // A snapshot counts once all its rounds are saved.
    std::map<std::int64_t, std::size_t> n_rounds;
    std::string complete;
    for (const Checkpoint::Record& record :
         comm.is_root() ? campaign_->checkpoint().records() : std::vector<Checkpoint::Record>{}) {
      if (++n_rounds[record.position] == evaluation.rehearsal().size())
        complete += fmt::format("{} {} ", record.position, record.snapshot.time);
    }
    const std::vector<std::string> words = split(comm.broadcast(complete), ' ');
    for (std::size_t i = 0; i + 1 < words.size(); i += 2) {
      const std::int64_t position = std::stoll(words[i]);
      saved_[position] = {label_of(position), *parse_number(words[i + 1])};
    }
    if (!saved_.empty()) settle_rounds(nullptr);
  });
}

void InSitu::drop_from(std::int64_t position) {
  for (auto later = saved_.lower_bound(position); later != saved_.end(); later = saved_.erase(later)) {
    if (options_.comm.is_root()) campaign_->checkpoint().remove(later->second.label);
    verdict_.reset();
  }
}

void InSitu::analyse(const Snapshot& snapshot, std::int64_t position) {
  try {
    options_.comm.guard([&] {
      drop_from(position);
      if (!verdict_) verdict_ = options_.comm.is_root() ? campaign_->verdict(snapshots()) : checks::Verdict{};
      saved_[position] = {label_of(position), snapshot.time()};
      if (saved_.size() == 1) {
        settle_rounds(&snapshot);
        return;
      }
      for (const Round& round : campaign_->rounds()) process(round, snapshot);
    });
  } catch (...) {
    drop_from(position);  // The host may carry on without this snapshot.
    throw;
  }
}

void InSitu::settle_rounds(const Snapshot* first) {
  campaign_->restart();
  while (auto round = campaign_->evaluation().next_round()) {
    if (first != nullptr) process(*round, *first);
    campaign_->finish_round(std::move(*round), std::span(&saved_.begin()->second, 1));
  }
}

void InSitu::process(const Round& round, const Snapshot& snapshot) {
  // An executor for each snapshot gives the host its memory back in between.
  graph::Executor executor(campaign_->evaluation().graph(), round.sinks,
                           campaign_->resources(options_.comm, partition_));
  const auto& [position, info] = *saved_.rbegin();
  verdict_->add(info.label, campaign_->process(round, executor, options_.comm, snapshot, partition_.block(),
                                               {info, {}, position}, [](double) {}));
  verdict_->warn(false);
}

std::vector<analysis::SnapshotInfo> InSitu::snapshots() const {
  std::vector<analysis::SnapshotInfo> all;
  for (const auto& [position, info] : saved_) all.push_back(info);
  return all;
}

Results InSitu::finish() {
  Results results{{}, "in situ", snapshots()};
  if (saved_.empty()) return results;
  options_.comm.guard([&] {
    if (options_.comm.is_root()) campaign_->verdict(results.snapshots).warn();
    results = campaign_->finish(std::move(results));
  });
  return results;
}

}  // namespace flamebrush::pipeline
