#include "pipeline/stored_run.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/input_files.hpp"
#include "core/log.hpp"
#include "core/progress.hpp"
#include "core/text.hpp"
#include "core/units.hpp"
#include "io/dataset/time_derivatives.hpp"
#include "pipeline/kept_checkpoints.hpp"
#include "pipeline/round_plan.hpp"
#include "pipeline/used_inputs.hpp"

namespace flamebrush::pipeline {
namespace {

Communicator split_into_groups(const Communicator& comm, int n_groups, int& group) {
  if (n_groups > comm.size()) {
    throw InputError(
        fmt::format("--groups {} needs at least as many ranks, but there are {}. Use fewer groups.", n_groups,
                    comm.size()));
  }
  group = static_cast<int>(Index{comm.rank()} * n_groups / comm.size());
  return comm.split(group);
}

class StoredRun {
 public:
  StoredRun(const Setting& pipeline, const io::Dataset& dataset, const StoredRunOptions& options)
      : dataset_(dataset),
        labels_(dataset.info().labels),
        options_(options),
        world_(options.comm),
        team_(split_into_groups(world_, options.n_groups, group_)),
        campaign_(pipeline, describe_by_level(dataset), options, labels_.size()),
        evaluation_(campaign_.evaluation()),
        inputs_(dataset, pipeline["input"], options) {
    std::set<std::string> variables;
    for (const Round& round : evaluation_.rehearsal()) {
      variables.insert(round.variables.begin(), round.variables.end());
      plans_.push_back(plan(round));
    }
    tell_filter_levels(plans_, evaluation_);
    variables_.assign(variables.begin(), variables.end());
    verify_snapshots();
  }

  Results run(const std::set<std::string>& input_files) {
    open(input_files);
    log::line(headline());
    while (auto round = evaluation_.next_round()) {
      if (gather(*round)) {
        campaign_.finish_round(std::move(*round), snapshots());
      } else {
        campaign_.restart();  // Earlier rounds' totals hold a snapshot that has now proved damaged.
      }
    }
    Results results{{}, std::filesystem::absolute(dataset_.info().path).lexically_normal(), snapshots()};
    for (const auto& [index, reason] : damaged_) {
      results.skipped.push_back({labels_[index], reason});
      log::warning(fmt::format("the snapshot {} is skipped: {}", labels_[index], reason),
                   "Restore its files, or leave it out with `input.snapshots`.");
    }
    if (world_.is_root()) {
      const auto examine = [&](const std::string& label) {
        const auto index = std::find(labels_.begin(), labels_.end(), label) - labels_.begin();
        return evaluation_.examination().alone(dataset_, index);
      };
      campaign_.verdict(results.snapshots, examine).warn();
    }
    return campaign_.finish(std::move(results));
  }

  void check_sample() const {
    if (world_.is_root()) evaluation_.examination().survey(dataset_).verdict.warn();
  }

  std::string description() const {
    const double n_values =
        static_cast<double>(n_cells(evaluation_.setup())) * static_cast<double>(variables_.size());
    std::string text = fmt::format("{}\nvariables to read: {} ({:.3g} values a snapshot)\n", headline(),
                                   join(variables_), n_values);
    Index peak = 0;
    Index scratch = 0;
    for (std::size_t round = 0; round < plans_.size(); ++round) {
      const RoundPlan& plan = plans_[round];
      text += fmt::format("round {} over the snapshots: {}\n", round + 1, plan.work);
      peak = std::max(peak, plan.peak_bytes);
      scratch = std::max(scratch, plan.scratch_bytes);
    }
    for (const auto& [index, reason] : damaged_)
      text += fmt::format("skipped: {}: {}\n", labels_[index], reason);
    const auto bytes = [](Index count) { return format_bytes(static_cast<double>(count)); };
    return text + fmt::format("peak memory: {} a process, of a budget of {}\nscratch space: {} a process\n",
                              campaign_.memory().peak_text(peak),
                              bytes(campaign_.resources(team_).memory_bytes), bytes(scratch));
  }

 private:
  std::optional<graph::RefinedExecutor> refined_executor(const Round& round) const {
    if (!evaluation_.setup().refinement) return std::nullopt;
    return std::make_optional<graph::RefinedExecutor>(evaluation_.graph(), round.sinks,
                                                      *evaluation_.setup().refinement, evaluation_.fluid(),
                                                      campaign_.resources(team_));
  }

  RoundPlan plan(const Round& round) const {
    if (const auto refined = refined_executor(round)) return plan_of(*refined, round);
    return plan_of(graph::make_plan(evaluation_.graph(), round.sinks, campaign_.resources(team_)),
                   evaluation_.graph());
  }

  std::string headline() const {
    return fmt::format("{}: {} of {}, {}", dataset_.info().path.string(),
                       count_of(labels_.size() - damaged_.size(), "snapshot"),
                       cells_text(evaluation_.setup()),
                       count_of(evaluation_.widths().size(), "filter width"));
  }

  std::vector<analysis::SnapshotInfo> snapshots() const {
    std::vector<analysis::SnapshotInfo> all;
    for (std::size_t index = 0; index < labels_.size(); ++index) {
      if (!damaged_.contains(index)) all.push_back({labels_[index], inputs_.time(index)});
    }
    return all;
  }

  /// Runs `work` on a snapshot, and with skip_damaged notes its InputError instead of throwing it.
  void attempt(std::size_t index, const std::function<void()>& work) {
    try {
      work();
    } catch (const InputError& error) {
      if (!options_.skip_damaged) {
        throw InputError(fmt::format("{}{}", error.what(),
                                     labels_.size() > 1 ? " --skip-damaged leaves such snapshots out." : ""));
      }
      damaged_[index] = error.what();
    }
  }

  /// Tells all ranks of the damage that any has met.
  void share_damage() {
    const auto save = [&] {
      std::string text;
      for (const auto& [index, reason] : damaged_) text += fmt::format("{}{}{}{}", index, '\0', reason, '\0');
      return text;
    };
    const auto merge = [&](const std::string& text) {
      const std::vector<std::string> parts = split(text, '\0');
      for (std::size_t i = 0; i + 1 < parts.size(); i += 2)
        damaged_.emplace(std::stoul(parts[i]), parts[i + 1]);
    };
    world_.reduce(save, merge);
    merge(world_.broadcast(save()));
    if (damaged_.size() == labels_.size())
      throw InputError(fmt::format("no snapshot can be read. The first: {}", damaged_.begin()->second));
  }

  /// Finds missing and truncated files before any heavy work. The ranks share out the snapshots.
  void verify_snapshots() {
    for (std::size_t index = world_.rank(); index < labels_.size(); index += world_.size())
      attempt(index, [&] { inputs_.verify(index, variables_); });
    inputs_.share();
    share_damage();
  }

  void open(const std::set<std::string>& input_files) {
    std::size_t n_done = 0;
    const auto check_inputs = [&](const Checkpoint& checkpoint) {
      std::set<std::size_t> left_out;
      for (const auto& [index, reason] : damaged_) left_out.insert(index);
      n_done = inputs_.check(checkpoint, left_out, std::bind_front(&StoredRun::attempt, this));
    };
    if (campaign_.open(input_files,
                       {most_work_first, check_inputs, "To continue from them, stop it and add --resume.",
                        "run without --resume"})) {
      log::line(fmt::format("resuming after {}", count_of(n_done, "snapshot")));
    } else if (options_.resume) {
      log::note(
          fmt::format("{} holds nothing to resume, so the run starts afresh.", options_.output.string()));
    }
  }

  /// Saves the round for each snapshot that lacks it. Returns false if a snapshot proves damaged.
  bool gather(const Round& round) {
    std::string wanted(labels_.size(), '-');
    for (std::size_t index = 0; world_.is_root() && index < labels_.size(); ++index) {
      if (!damaged_.contains(index) && !campaign_.checkpoint().has(round, labels_[index]))
        wanted[index] = '+';
    }
    wanted = world_.broadcast(wanted);
    std::vector<std::size_t> pending;
    for (std::size_t index = 0; index < labels_.size(); ++index) {
      if (wanted[index] == '+') pending.push_back(index);
    }

    std::optional<graph::Executor> uniform;
    const std::optional<graph::RefinedExecutor> refined = refined_executor(round);
    if (!refined) uniform.emplace(evaluation_.graph(), round.sinks, campaign_.resources(team_));
    Progress progress;
    const std::size_t n_damaged = damaged_.size();
    const std::string stage =
        plans_.size() > 1 ? fmt::format("round {} of {}, ", campaign_.rounds().size() + 1, plans_.size())
                          : "";
    for (std::size_t first = 0; first < pending.size(); first += options_.n_groups) {
      if (first + group_ < pending.size()) {
        const std::size_t index = pending[first + group_];
        const std::string activity = fmt::format("{}snapshot {} of {}", stage, index + 1, labels_.size());
        const auto share_now =
            static_cast<double>(std::min<std::size_t>(options_.n_groups, pending.size() - first));
        const auto report = [&](double done) {
          progress.update(
              (static_cast<double>(first) + done * share_now) / static_cast<double>(pending.size()),
              activity);
        };
        attempt(index, [&] {
          team_.guard([&] {
            const Checkpoint::Record record =
                inputs_.record(index, team_.is_root() ? round.variables : std::vector<std::string>{});
            if (refined) return campaign_.process(round, *refined, team_, dataset_, index, record, report);
            campaign_.process(round, *uniform, team_, *dataset_.snapshot(index), {}, record, report);
          });
        });
      }
      world_.barrier();
    }
    if (options_.skip_damaged) share_damage();
    return damaged_.size() == n_damaged;
  }

  const io::Dataset& dataset_;
  const std::vector<std::string>& labels_;
  const StoredRunOptions& options_;
  const Communicator& world_;
  int group_ = 0;
  Communicator team_;  ///< The ranks of this one's group.
  Campaign campaign_;
  Evaluation& evaluation_;
  UsedInputs inputs_;
  std::vector<RoundPlan> plans_;  ///< Of the rehearsal.
  std::vector<std::string> variables_;
  std::map<std::size_t, std::string> damaged_;  ///< The reason, by snapshot.
};

}  // namespace

Results run_stored(const Setting& pipeline, const io::Dataset& dataset, const StoredRunOptions& options) {
  Results results;
  options.comm.guard([&] {
    std::optional<InputFiles> files(std::in_place);
    StoredRun run(pipeline, dataset, options);
    const std::set<std::string> inputs = files->paths();
    files.reset();
    results = run.run(inputs);
  });
  return results;
}

std::string dry_run(const Setting& pipeline, const io::Dataset& dataset, const StoredRunOptions& options) {
  std::string text;
  options.comm.guard([&] {
    const StoredRun run(pipeline, dataset, options);
    run.check_sample();
    text = run.description();
  });
  return text;
}

std::unique_ptr<io::Dataset> open_input(const Setting& pipeline, const Communicator& comm) {
  check_keys(pipeline);
  if (!pipeline["input"]["path"]) {
    Place{pipeline.place().source}.fail(
        "the pipeline names no dataset. Give one with --input, or as `path` under `input`.");
  }
  std::unique_ptr<io::Dataset> dataset = io::open_dataset(pipeline["input"], comm);
  if (!dataset->info().periodicity_known) {
    log::note(
        "the dataset does not record which axes are periodic, so none is. To change that, set "
        "input.periodic.");
  }
  return io::with_time_derivatives(std::move(dataset));
}

}  // namespace flamebrush::pipeline
