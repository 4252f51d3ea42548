#include "pipeline/in_situ.hpp"

#include <fmt/core.h>

#include "core/log.hpp"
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
    if (campaign_->memory().fits() && campaign_->open({})) restore();
  });
}

void InSitu::restore() {
  const Communicator& comm = options_.comm;
  Checkpoint& checkpoint = campaign_->checkpoint();
  const auto ask_root = [&](const std::function<bool()>& test) {
    return comm.max(comm.is_root() && test() ? 1 : 0) > 0;
  };
  std::string listed;
  for (const Checkpoint::Record& record :
       comm.is_root() ? checkpoint.records() : std::vector<Checkpoint::Record>{})
    listed += fmt::format("{} {} ", record.position, record.snapshot.time);
  const std::vector<std::string> words = split(comm.broadcast(listed), ' ');
  for (std::size_t i = 0; i + 1 < words.size(); i += 2) {
    const std::int64_t position = std::stoll(words[i]);
    saved_[position] = {label_of(position), *parse_number(words[i + 1])};
  }
  if (saved_.empty()) return;

  // Each round is settled on the first snapshot that has it.
  const bool is_old = ask_root([&] { return checkpoint.is_of_earlier_version(); });
  bool last_is_whole = true;
  while (auto round = campaign_->evaluation().next_round()) {
    const auto has_it = [&](const auto& entry) {
      return ask_root([&] { return checkpoint.has(*round, entry.second.label); });
    };
    const auto first = std::find_if(saved_.begin(), saved_.end(), has_it);
    if (first != saved_.begin() && is_old) {
      checkpoint.allow_late_rounds();
      log::warning(
          "the steps that an earlier flamebrush analysed lack statistics that this one adds, such as joint "
          "fits and the finer bins of an estimator. What needs them comes from the later steps alone.",
          "For results over the same steps, give the analyses another folder.");
    }
    last_is_whole = last_is_whole && (first != saved_.end() ? has_it(*saved_.rbegin()) : is_old);
    if (first == saved_.end()) break;
    campaign_->finish_round(std::move(*round), std::span(&first->second, 1));
  }
  if (!last_is_whole) drop_from(saved_.rbegin()->first);  // The host was killed between its rounds.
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
      campaign_->memory().leave_room_for_solver(options_.comm);
      drop_from(position);
      if (!verdict_) verdict_ = options_.comm.is_root() ? campaign_->verdict(snapshots()) : checks::Verdict{};
      saved_[position] = {label_of(position), snapshot.time()};
      if (saved_.size() == 1) campaign_->restart();
      for (const Round& round : campaign_->rounds()) process(round, snapshot);
      while (auto round = campaign_->evaluation().next_round()) {
        process(*round, snapshot);
        campaign_->finish_round(std::move(*round), std::span(&saved_.rbegin()->second, 1));
      }
    });
  } catch (...) {
    drop_from(position);  // The host may carry on without this snapshot.
    throw;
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
