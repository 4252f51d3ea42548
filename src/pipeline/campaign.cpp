#include "pipeline/campaign.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/file.hpp"
#include "core/log.hpp"
#include "core/machine.hpp"
#include "core/text.hpp"
#include "core/units.hpp"
#include "io/arrays/digests.hpp"
#include "pipeline/destination.hpp"
#include "pipeline/kept_checkpoints.hpp"
#include "pipeline/tables.hpp"

namespace flamebrush::pipeline {
namespace {

namespace fs = std::filesystem;

/// The rest is for the system and its file cache.
constexpr double default_memory_share = 0.7;

void check_scratch_space(const fs::path& folder, Index n_bytes) {
  if (n_bytes == 0) return;
  create_folder(folder);
  const std::uintmax_t available = fs::space(folder).available;
  if (available < static_cast<std::uintmax_t>(n_bytes)) {
    throw RunError(fmt::format(
        "the run needs {} of scratch space, but {} has {} free. Choose another --scratch, or raise --memory.",
        format_bytes(static_cast<double>(n_bytes)), folder.string(),
        format_bytes(static_cast<double>(available))));
  }
}

/// The first rank's, on all.
Facts broadcast(const Facts& own, const Communicator& comm) {
  std::string text;
  for (const auto& [name, value] : own) text += name + '\0' + value + '\0';
  const std::vector<std::string> parts = split(comm.broadcast(text), '\0');
  Facts facts;
  for (std::size_t i = 0; i + 1 < parts.size(); i += 2) facts[parts[i]] = parts[i + 1];
  return facts;
}

/// Those of the checkpoint that the run is likely to continue.
Facts earlier_facts(const RunOptions& options) {
  if (!options.resume) return {};
  Facts facts;
  try {
    const Checkpoint current = Checkpoint::current(options.output);
    if (options.comm.is_root() && current.exists()) facts = current.facts();
  } catch (const InputError&) {
    facts.clear();  // Damage is reported once the folder is locked.
  }
  return broadcast(facts, options.comm);
}

}  // namespace

Campaign::Campaign(Setting pipeline, const DataDescription& data, RunOptions options,
                   std::optional<std::size_t> n_snapshots)
    : options_(std::move(options)),
      data_(data),
      evaluation_(std::in_place, respelt(std::move(pipeline), earlier_facts(options_), data), data),
      checkpoint_(Checkpoint::current(options_.output)) {
  const Communicator& comm = options_.comm;
  const double own_budget = options_.memory_bytes
                                ? static_cast<double>(*options_.memory_bytes)
                                : default_memory_share * usable_memory_bytes() / comm.n_ranks_on_node();
  options_.memory_bytes = static_cast<Index>(-comm.max(-own_budget));  // All ranks must make the same plan.
  memory_.fit(*evaluation_, *options_.memory_bytes, n_snapshots, comm);
  if (options_.scratch.empty()) options_.scratch = checkpoint_.staging();
  evaluation_->staging().folder = checkpoint_.staging();
  costs_.timings["set-up"] = watch_.elapsed();
}

graph::Resources Campaign::resources(const Communicator& comm, std::optional<Partition> partition) const {
  return {comm, *options_.memory_bytes, options_.scratch, std::move(partition), memory_.reserved_bytes()};
}

bool Campaign::open(const std::set<std::string>& inputs, const Resuming& resuming) {
  is_in_situ_ = !resuming.check_inputs;
  inputs_ = inputs;
  inputs_.insert(evaluation_->pipeline().place().source);
  if (options_.comm.is_root()) folder_.emplace(options_.output).protect(inputs_);
  watch_lock();
  if (is_in_situ_) checkpoint_.set_irreplaceable(resuming.otherwise);
  const bool resumes = options_.resume && resume(resuming);
  if (!resumes) resuming.before_starting();
  if (options_.comm.is_root()) {
    check_destination(*folder_, *evaluation_, resumes ? checkpoint_.run_id() : "");
    if (!resumes) {
      set_current_aside(options_.output, resuming.how_to_resume);
      checkpoint_.start(facts_of(*evaluation_));
    }
    checkpoint_.set_finished(false);
    create_folder(checkpoint_.staging());
  }
  run_id_ = options_.comm.broadcast(options_.comm.is_root() ? checkpoint_.run_id() : "");
  return resumes;
}

bool Campaign::resume(const Resuming& resuming) {
  const Communicator& comm = options_.comm;
  std::string names;
  if (comm.is_root()) {
    checkpoint_.check_whole();
    for (const Checkpoint& candidate : resuming.choose(all_checkpoints(options_.output))) {
      // With no step to agree with, there is no reason to forgo a correction.
      if (is_in_situ_ && candidate.n_records() == 0 && candidate.is_of_earlier_version()) continue;
      names += candidate.folder().filename().string() + " ";
    }
  }
  const Setting pipeline = evaluation_->pipeline();
  std::exception_ptr refusal;
  for (const std::string& name : split(comm.broadcast(names), ' ')) {
    if (name.empty()) continue;
    const Checkpoint candidate(options_.output / name);
    try {
      comm.guard([&] {
        const bool is_released = is_in_situ_ && comm.is_root() && candidate.is_of_earlier_version();
        if (const Facts before = broadcast(is_released ? candidate.facts() : Facts{}, comm); !before.empty())
          lower_as_first_release(before);
        if (comm.is_root()) check_facts(candidate, resuming);
        comm.barrier();
        if (resuming.check_inputs) resuming.check_inputs(candidate);
      });
    } catch (const InputError&) {
      // One that was set aside may well be of another study.
      if (candidate.folder() == checkpoint_.folder()) refusal = std::current_exception();
      if (!evaluation_ || evaluation_->setup().first_release) lower(pipeline, nullptr);
      continue;
    }
    if (comm.is_root()) take_up(candidate);
    return true;
  }
  if (refusal) std::rethrow_exception(refusal);
  return false;
}

void Campaign::lower_as_first_release(const Facts& before) {
  const auto first_release = std::make_shared<graph::FirstRelease>();
  Setting pipeline = evaluation_->pipeline();
  if (drop_added_analysis(pipeline, before)) first_release->forgo(graph::Correction::added_analysis);
  lower(std::move(pipeline), first_release);
}

void Campaign::lower(Setting pipeline, std::shared_ptr<graph::FirstRelease> first_release) {
  evaluation_.emplace(std::move(pipeline), data_, std::move(first_release));
  evaluation_->staging().folder = checkpoint_.staging();
}

void Campaign::check_facts(const Checkpoint& checkpoint, const Resuming& resuming) const {
  const Difference difference = compare_facts(checkpoint.facts(), facts_of(*evaluation_));
  if (!difference) return;
  if (!difference.is_correction) {
    throw InputError(fmt::format("cannot resume in {}: {}. Undo that, or {}.", options_.output.string(),
                                 difference.change, resuming.otherwise));
  }
  if (is_in_situ_) {
    throw InputError(
        fmt::format("cannot resume in {}: an earlier flamebrush gathered statistics there that this one "
                    "cannot continue. Perhaps {}. Undo that, finish the run with that version, or {}.",
                    options_.output.string(), difference.change, resuming.otherwise));
  }
  log::note("the checkpoint holds statistics that this version has corrected, so they are gathered again.");
}

void Campaign::watch_lock() {
  lock_watch_.emplace(io::OutputFolder::lock_file(options_.output), options_.output, options_.comm);
}

void Campaign::close() {
  lock_watch_.reset();
  folder_.reset();
}

void Campaign::reopen() {
  if (lock_watch_) return;
  if (options_.comm.is_root()) {
    folder_.emplace(options_.output).protect(inputs_);
    if (!checkpoint_.exists() || checkpoint_.run_id() != run_id_) {
      close();
      throw RunError(
          fmt::format("another job has used {} since the results were written. Give each its own folder.",
                      options_.output.string()));
    }
  }
  watch_lock();
}

bool Campaign::checks_data(const Round& round) const {
  const std::vector<Round>& all = evaluation_->rehearsal();
  const auto widest = std::max_element(all.begin(), all.end(), [](const Round& a, const Round& b) {
    return a.variables.size() < b.variables.size();
  });
  const auto position =
      std::find_if(rounds_.begin(), rounds_.end(), [&](const Round& known) { return known.id == round.id; });
  return position - rounds_.begin() == widest - all.begin();
}

std::function<void(double)> Campaign::begin_snapshot(const analysis::SnapshotInfo& snapshot, Index peak_bytes,
                                                     Index scratch_bytes,
                                                     const std::function<void(double)>& progress) {
  costs_.planned_memory_bytes = std::max(costs_.planned_memory_bytes, peak_bytes);
  costs_.planned_scratch_bytes = std::max(costs_.planned_scratch_bytes, scratch_bytes);
  check_scratch_space(options_.scratch, scratch_bytes);
  evaluation_->staging().snapshot = snapshot;
  return [this, &progress](double done) {
    options_.poll();
    options_.deadline.require(0);
    progress(done);
  };
}

void Campaign::save(const Round& round, const Checkpoint::Record& record,
                    const std::vector<std::unique_ptr<statistics::Accumulator>>& results,
                    const Communicator& comm) {
  if (folder_) folder_->lock().confirm();
  if (comm.is_root()) checkpoint_.save(run_id_, round, record, results);
}

checks::Findings Campaign::process(const Round& round, graph::Executor& executor, const Communicator& comm,
                                   const Snapshot& snapshot, const std::optional<Box>& block,
                                   Checkpoint::Record record, const std::function<void(double)>& progress) {
  const graph::Plan& plan = executor.plan();
  const auto advance = begin_snapshot(record.snapshot, plan.peak_bytes, plan.scratch_bytes, progress);
  std::vector<std::unique_ptr<statistics::Accumulator>> results;
  Stopwatch watch;
  const io::Digests digests(snapshot, is_in_situ_ ? std::vector<std::string>{} : round.variables,
                            plan.partition.block());
  const auto work = [&](const Snapshot& source) {
    results = executor.run(source, costs_.timings, advance);
    watch.lap();
  };
  if (checks_data(round)) {
    record.findings = evaluation_->examination().during(digests, comm, block, work);
    costs_.timings["checking the data"] += watch.lap();
  } else {
    work(digests);
  }
  record.digests = digests.finish(comm);
  save(round, record, results, comm);
  costs_.timings["checkpoints"] += watch.elapsed();
  return record.findings.value_or(checks::Findings{});
}

void Campaign::process(const Round& round, const graph::RefinedExecutor& executor, const Communicator& comm,
                       const io::Dataset& dataset, std::size_t index, Checkpoint::Record record,
                       const std::function<void(double)>& progress) {
  const RefinedSnapshot snapshot = dataset.refined_snapshot(index);
  const auto results = executor.run(
      snapshot, costs_.timings,
      begin_snapshot(record.snapshot, executor.peak_bytes(), executor.scratch_bytes(), progress));
  Stopwatch watch;
  if (checks_data(round) && comm.is_root()) {
    record.findings = evaluation_->examination().alone(dataset, index);
    costs_.timings["checking the data"] += watch.lap();
  }
  record.digests = io::digests_of(snapshot, *data_.refinement, round.variables, comm);
  save(round, record, results, comm);
  costs_.timings["checkpoints"] += watch.elapsed();
}

checks::Verdict Campaign::verdict(std::span<const analysis::SnapshotInfo> snapshots,
                                  const std::function<checks::Findings(const std::string&)>& examine) const {
  std::map<std::string, checks::Findings> saved;
  for (Checkpoint::Record& record : checkpoint_.records()) {
    if (record.findings) saved[record.snapshot.label] = std::move(*record.findings);
  }
  checks::Verdict verdict;
  for (const analysis::SnapshotInfo& snapshot : snapshots) {
    if (const auto found = saved.find(snapshot.label); found != saved.end()) {
      verdict.add(snapshot.label, found->second);
    } else if (examine) {
      verdict.add(snapshot.label, examine(snapshot.label));
    }
  }
  return verdict;
}

void Campaign::finish_round(Round round, std::span<const analysis::SnapshotInfo> snapshots) {
  const Communicator& comm = options_.comm;
  comm.barrier();
  analysis::Totals totals = comm.is_root() ? checkpoint_.merge(round, snapshots) : analysis::Totals{};
  for (std::size_t i = 0; comm.size() > 1 && i < round.keys.size(); ++i) {
    auto& total = totals[round.keys[i]];
    if (!round.sinks[i].prototype) continue;
    // The root takes its own broadcast too, so that all ranks build on the same bits.
    std::shared_ptr<statistics::Accumulator> shared = round.sinks[i].prototype->fresh();
    statistics::merge_bytes(*shared, comm.broadcast(total ? statistics::to_bytes(*total) : ""));
    total = shared;
  }
  evaluation_->finish_round(std::move(totals));
  rounds_.push_back(std::move(round));
}

void Campaign::restart() {
  evaluation_->restart();
  rounds_.clear();
}

Results Campaign::finish(Results results) {
  log::collect(options_.comm);
  if (options_.comm.is_root()) {
    const Stopwatch watch;
    analysis::Findings findings =
        collect_findings(*evaluation_, checkpoint_, rounds_, results.snapshots, options_.scratch);
    for (const Diagnostic& diagnostic : findings.remarks.diagnostics()) log::report(diagnostic);
    memory_.tell_of_excess();
    results.tables = std::move(findings.tables);
    results.illustrations = std::move(findings.illustrations);
    results.n_ranks = options_.comm.size();
    results.planned_memory_bytes = memory_.peak_bytes(costs_.planned_memory_bytes);
    results.planned_scratch_bytes = costs_.planned_scratch_bytes;
    results.timings = costs_.timings;
    results.timings["tables"] = watch.elapsed();
    results.seconds = watch_.elapsed();
    publish(*folder_, *evaluation_, checkpoint_, results, findings.later_files);
    checkpoint_.set_finished(!is_in_situ_);
    drop_passed_checkpoints(options_.output);
    results.timings["writing results"] = watch_.elapsed() - results.seconds;
    results.seconds = watch_.elapsed();
  }
  options_.comm.barrier();
  return results;
}

}  // namespace flamebrush::pipeline
