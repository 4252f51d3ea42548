#include "pipeline/in_situ.hpp"

#include <fmt/core.h>

#include <utility>

#include "core/input_files.hpp"
#include "core/log.hpp"
#include "core/text.hpp"
#include "pipeline/kept_checkpoints.hpp"

namespace flamebrush::pipeline {
namespace {

namespace fs = std::filesystem;

/// What a checkpoint holds of the steps before a host's first.
struct Reach {
  std::set<std::int64_t> before;
  std::set<std::int64_t> after;

  Reach(const Checkpoint& checkpoint, std::int64_t first) {
    for (const Checkpoint::Record& record : checkpoint.records())
      (record.position < first ? before : after).insert(record.position);
  }

  std::int64_t longest_interval() const {
    std::int64_t longest = 0;
    for (auto next = before.begin(), last = next; next != before.end(); last = next++)
      longest = std::max(longest, *next - *last);
    return longest;
  }
};

/// The latest run, unless that was a false start which ended far short of the step at which the host now
/// starts, and one that was set aside leads up to it.
std::vector<Checkpoint> leading_up_to(std::int64_t first, const std::vector<Checkpoint>& all,
                                      const fs::path& results) {
  const Checkpoint current = Checkpoint::current(results);
  const std::optional<Reach> latest = current.exists() ? std::optional(Reach(current, first)) : std::nullopt;
  const bool has_earlier = latest && !latest->before.empty();
  std::vector<Checkpoint> chosen;
  for (const Checkpoint& kept : all) {
    if (kept.folder() == current.folder()) continue;
    try {
      kept.check_whole();
    } catch (const InputError&) {
      continue;  // One that was set aside for its damage must not stop every later restart.
    }
    const Reach reach(kept, first);
    if (reach.before.empty()) continue;
    const std::int64_t interval = std::max(reach.longest_interval(), latest ? latest->longest_interval() : 0);
    const auto reaches = [&](const Reach& run) {
      return !run.after.empty() || first - *run.before.rbegin() <= 2 * interval;
    };
    if (reaches(reach) && !(has_earlier && reaches(*latest))) chosen.push_back(kept);
  }
  if (has_earlier) chosen.push_back(current);
  return chosen;
}

}  // namespace

InSitu::InSitu(Setting pipeline, const DataDescription& data, const Partition& partition, RunOptions options,
               std::optional<std::int64_t> first_position, const std::function<void()>& before_starting)
    : options_(std::move(options)), partition_(partition) {
  const Communicator& comm = options_.comm = partition_.comm;
  comm.guard([&] {
    // A simulation hands over its whole flow, never a plane of it.
    DataDescription whole = data;
    whole.n_flow_dimensions = std::count_if(data.grid.axes.begin(), data.grid.axes.end(),
                                            [](const Axis& axis) { return axis.size() > 1; });
    std::optional<InputFiles> files(std::in_place);
    campaign_ = std::make_unique<Campaign>(std::move(pipeline), whole, options_);
    const std::set<std::string> inputs = files->paths();
    files.reset();
    if (campaign_->memory().fits()) open(inputs, first_position, before_starting);
  });
}

void InSitu::open(const std::set<std::string>& inputs, std::optional<std::int64_t> first_position,
                  const std::function<void()>& before_starting) {
  const Checkpoint& current = campaign_->checkpoint();
  std::string latest_run;
  const auto choose = [&](const std::vector<Checkpoint>& all) {
    if (current.exists()) latest_run = current.run_id();
    if (first_position) return leading_up_to(*first_position, all, options_.output);
    // Format 1 does not say which simulation it is of.
    std::vector<Checkpoint> known = all;
    std::erase_if(known, [&](const Checkpoint& one) {
      return one.folder() != current.folder() && one.is_of_earlier_version();
    });
    return most_work_first(known);
  };
  const std::string otherwise = first_position
                                    ? "start afresh with `resume: false`"
                                    : "rename the pipeline's file, so that it starts a folder of its own";
  if (!campaign_->open(inputs,
                       {choose, nullptr, "A host that restarts from one of that run's steps takes them up.",
                        otherwise, before_starting}))
    return;
  if (first_position && options_.comm.is_root()) {
    if (current.run_id() != latest_run) {
      log::warning(
          fmt::format("the latest run in {} never came near step {}, so the statistics of the one before it "
                      "are continued.",
                      options_.output.string(), *first_position),
          "If that was another simulation, give this one a folder of its own.");
    }
    const Reach reach(current, *first_position);
    log::note(
        fmt::format("the host starts at step {}. Of the steps saved in {}, {} are earlier and are kept, "
                    "and {} are dropped.",
                    *first_position, options_.output.string(), reach.before.size(), reach.after.size()));
  }
  restore(otherwise);
  if (first_position) drop_from(*first_position);
}

void InSitu::restore(const std::string& otherwise) {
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
    saved_[position] = {in_situ_label(position), *parse_number(words[i + 1])};
  }
  if (saved_.empty()) return;

  // Each round is settled on the first snapshot.
  const std::shared_ptr<graph::FirstRelease> first_release = campaign_->evaluation().setup().first_release;
  bool last_is_whole = true;
  while (auto round = campaign_->evaluation().next_round()) {
    const auto has_it = [&](const auto& entry) {
      return ask_root([&] { return checkpoint.has(*round, entry.second.label); });
    };
    last_is_whole = last_is_whole && has_it(*saved_.rbegin());
    if (has_it(*saved_.begin())) {
      for (auto step = saved_.begin(); comm.is_root() && std::next(step) != saved_.end(); ++step) {
        if (checkpoint.has(*round, step->second.label)) continue;
        throw InputError(
            fmt::format("{} lacks some statistics of step {}. Restore its files from a copy, or {}.",
                        checkpoint.folder().string(), step->first, otherwise));
      }
      campaign_->finish_round(std::move(*round), std::span(&saved_.begin()->second, 1));
      continue;
    }
    // Format 1 vouches for its first round alone, so a further state may be this round by other keys.
    if (saved_.size() == 1 &&
        !(first_release && ask_root([&] { return checkpoint.n_records() > campaign_->rounds().size(); })))
      break;
    throw InputError(fmt::format(
        "cannot resume in {}: the steps saved there lack statistics that the pipeline now asks for. {}, or "
        "give it another folder.",
        options_.output.string(),
        first_release ? "Finish the run with the flamebrush that began it"
                      : "Undo the change of the pipeline, complete the folder if it is a copy"));
  }
  if (!last_is_whole) {  // The host was killed between its rounds.
    cut_short_ = {saved_.rbegin()->second.label};
    saved_.erase(saved_.rbegin()->first);
  }
  if (const std::string flaws = first_release ? first_release->flaws() : ""; !flaws.empty()) {
    log::warning(
        fmt::format(
            "an earlier flamebrush began the statistics in {}, so they keep its definitions, to make all "
            "steps agree. These have flaws: {}.",
            options_.output.string(), flaws),
        "For corrected ones, run the pipeline on stored snapshots, or a copy of it under another name from "
        "now on.");
  }
}

void InSitu::drop_from(std::int64_t position) {
  std::set<std::string> labels = std::exchange(cut_short_, {});
  for (auto later = saved_.lower_bound(position); later != saved_.end(); later = saved_.erase(later)) {
    labels.insert(later->second.label);
    verdict_.reset();
  }
  if (options_.comm.is_root()) campaign_->checkpoint().drop(labels);
}

void InSitu::analyse(const Snapshot& snapshot, std::int64_t position) {
  options_.comm.guard([&] { campaign_->reopen(); });
  try {
    options_.comm.guard([&] {
      campaign_->memory().leave_room_for_solver(options_.comm);
      drop_from(position);
      if (!verdict_) verdict_ = options_.comm.is_root() ? campaign_->verdict(snapshots()) : checks::Verdict{};
      saved_[position] = {in_situ_label(position), snapshot.time()};
      if (saved_.size() == 1) campaign_->restart();
      for (const Round& round : campaign_->rounds()) process(round, snapshot);
      while (auto round = campaign_->evaluation().next_round()) {
        process(*round, snapshot);
        campaign_->finish_round(std::move(*round), std::span(&saved_.rbegin()->second, 1));
      }
    });
  } catch (...) {
    // The host may carry on without this snapshot. If dropping it fails too, all ranks must hear of that.
    options_.comm.guard([&] { drop_from(position); });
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

std::vector<Index> InSitu::positions_before(std::int64_t position) const {
  std::vector<Index> earlier;
  for (auto one = saved_.begin(); one != saved_.lower_bound(position); ++one) earlier.push_back(one->first);
  return earlier;
}

Results InSitu::finish() {
  Results results{{}, "in situ", snapshots()};
  if (saved_.empty()) return results;
  options_.comm.guard([&] {
    campaign_->reopen();
    if (options_.comm.is_root()) campaign_->verdict(results.snapshots).warn();
    results = campaign_->finish(std::move(results));
  });
  campaign_->close();
  return results;
}

}  // namespace flamebrush::pipeline
