#include "pipeline/used_inputs.hpp"

#include <fmt/core.h>

#include "core/hash.hpp"
#include "core/input_files.hpp"
#include "core/log.hpp"
#include "core/progress.hpp"
#include "core/text.hpp"
#include "io/arrays/digests.hpp"
#include "io/dataset/time_derivatives.hpp"

namespace flamebrush::pipeline {
namespace {

std::uint64_t hash_of_reading(const io::DatasetInfo& info, const Setting& input) {
  std::string text = info.format;
  for (const Setting& entry : input.entries()) {
    if (to_lower(entry.key()) != "path") text += entry.key() + entry.to_json();
  }
  for (const io::NameDecision& name : info.names)
    text += fmt::format("|{}|{}|{}", name.stored, name.name, name.unit);
  return stable_hash(text);
}

/// Stands for a record whose values have been found in files with this seal.
std::string confirmation(const Checkpoint::Record& record, const std::string& seal) {
  std::string text = record.snapshot.label + seal;
  for (const auto& [variable, digest] : record.digests) text += variable + digest;
  return fmt::format("{:016x}", stable_hash(text));
}

/// Whether a fingerprint moves with every write, as one from a sample of the cells does not.
bool covers_all_cells(const std::string& fingerprint) {
  return fingerprint.find(" cells, sample ") == std::string::npos;
}

Facts digests_of(const io::Dataset& dataset, std::size_t index, const std::vector<std::string>& variables,
                 const Communicator& comm) {
  if (const std::optional<Refinement>& refinement = dataset.info().refinement)
    return io::digests_of(dataset.refined_snapshot(index), *refinement, variables, comm);
  const std::unique_ptr<Snapshot> snapshot = dataset.snapshot(index);
  return io::Digests(*snapshot, variables, Partition::balanced(comm, snapshot->grid().box()).block())
      .finish(comm);
}

}  // namespace

/// What the first rank can tell without reading a field.
struct UsedInputs::Review {
  std::map<std::size_t, std::vector<Checkpoint::Record>> doubtful;
  std::set<std::string> saved;
  std::set<std::string> outdated;
  std::set<std::string> confirmed;
};

UsedInputs::UsedInputs(const io::Dataset& dataset, const Setting& input, const RunOptions& options)
    : dataset_(dataset),
      options_(options),
      reading_(hash_of_reading(dataset.info(), input)),
      times_(dataset.info().labels.size()),
      seals_(times_.size()) {}

void UsedInputs::verify(std::size_t index, const std::vector<std::string>& variables) {
  const InputFiles files;
  const std::unique_ptr<Snapshot> snapshot = dataset_.snapshot(index);
  for (const std::string& variable : variables) snapshot->verify(variable);
  times_[index] = snapshot->time();
  if (const std::uint64_t of_files = files.seal(); of_files != 0)
    seals_[index] = static_cast<double>((of_files + reading_) >> 12);
}

void UsedInputs::share() {
  options_.comm.sum(times_);
  options_.comm.sum(seals_);
}

std::string UsedInputs::seal(std::size_t index) const {
  return seals_[index] == 0 ? "" : fmt::format("{:x}", static_cast<std::uint64_t>(seals_[index]));
}

Checkpoint::Record UsedInputs::record(std::size_t index, const std::vector<std::string>& variables) const {
  Checkpoint::Record record{
      {dataset_.info().labels[index], times_[index]}, {}, static_cast<std::int64_t>(index)};
  for (const std::string& variable : variables)
    record.inputs[variable] = dataset_.fingerprint(index, variable);
  record.seal = seal(index);
  return record;
}

void UsedInputs::refuse(const std::string& change) const {
  throw InputError(fmt::format("cannot resume in {}: {}. Undo that, or run without --resume.",
                               options_.output.string(), change));
}

UsedInputs::Review UsedInputs::review(const Checkpoint& checkpoint,
                                      const std::set<std::size_t>& left_out) const {
  std::map<std::string, std::size_t> indices;
  for (const std::string& label : dataset_.info().labels) indices.emplace(label, indices.size());
  const std::set<std::string> confirmed = checkpoint.confirmed_inputs();
  Review found;
  for (Checkpoint::Record& record : checkpoint.records()) {
    const std::string& label = *found.saved.insert(record.snapshot.label).first;
    if (!indices.contains(label))
      refuse(fmt::format("the snapshot {} is no longer in {}", label, dataset_.info().path.string()));
    const std::size_t index = indices[label];
    if (left_out.contains(index)) continue;
    if (record.snapshot.time < times_[index] || record.snapshot.time > times_[index])
      refuse(fmt::format("the time of the snapshot {} has changed from {} to {}", label, record.snapshot.time,
                         times_[index]));
    bool looks_the_same = true;
    for (const auto& [variable, before] : record.inputs) {
      const bool is_same = dataset_.fingerprint(index, variable) == before;
      looks_the_same = looks_the_same && is_same;
      // Format 1 has no digests to go by.
      if (record.digests.empty() && !(is_same && covers_all_cells(before))) found.outdated.insert(label);
    }
    if (record.digests.empty()) continue;
    const std::string mark = confirmation(record, seal(index));
    const bool is_sealed =
        !seal(index).empty() && ((looks_the_same && record.seal == seal(index)) || confirmed.contains(mark));
    if (confirmed.contains(mark)) found.confirmed.insert(mark);
    if (!is_sealed) found.doubtful[index].push_back(std::move(record));
  }
  if (!found.outdated.empty()) {
    log::note(fmt::format(
        "an earlier flamebrush saved too little to tell whether {} of the snapshots are unchanged, "
        "so they are analysed again.",
        found.outdated.size()));
  }
  return found;
}

std::size_t UsedInputs::check(const Checkpoint& checkpoint, const std::set<std::size_t>& left_out,
                              const Attempt& attempt) const {
  const Communicator& comm = options_.comm;
  Review found = comm.is_root() ? review(checkpoint, left_out) : Review{};
  const auto n_doubtful = static_cast<std::size_t>(comm.max(static_cast<double>(found.doubtful.size())));
  const std::size_t n_confirmed = found.confirmed.size();
  const auto save_confirmed = [&] {
    if (found.confirmed.size() > n_confirmed) checkpoint.confirm_inputs(found.confirmed);
  };
  Progress progress;
  auto next = found.doubtful.begin();
  for (std::size_t n_read = 0; n_read < n_doubtful; ++n_read) {
    const std::vector<Checkpoint::Record> records =
        comm.is_root() ? next->second : std::vector<Checkpoint::Record>{};
    std::set<std::string> wanted;
    for (const Checkpoint::Record& record : records) {
      for (const auto& [variable, digest] : record.digests) wanted.insert(variable);
    }
    const auto index =
        static_cast<std::size_t>(comm.max(comm.is_root() ? static_cast<double>(next++->first) : 0));
    const std::vector<std::string> variables =
        split(comm.broadcast(join({wanted.begin(), wanted.end()}, std::string(1, '\0'))), '\0');
    std::optional<Facts> now;
    try {
      attempt(index, [&] {
        comm.guard([&] {
          options_.poll();
          options_.deadline.require(0);
          now = digests_of(dataset_, index, variables, comm);
        });
      });
    } catch (const RunError&) {
      comm.guard(save_confirmed);  // So that short jobs get through a long series between them.
      throw;
    }
    for (std::size_t i = 0; now && i < records.size(); ++i) {
      const Checkpoint::Record& record = records[i];
      bool is_same = true;
      for (const auto& [variable, digest] : record.digests) {
        if (now->at(variable) == digest) continue;
        is_same = false;
        // The time derivative at the end of a series changes when the series grows.
        if (!variable.starts_with("ddt_") ||
            io::has_same_neighbours(record.inputs.at(variable), dataset_.fingerprint(index, variable)))
          refuse(fmt::format("{} of the snapshot {} has changed since it was analysed", variable,
                             record.snapshot.label));
        found.outdated.insert(record.snapshot.label);
      }
      if (is_same && !seal(index).empty()) found.confirmed.insert(confirmation(record, seal(index)));
    }
    progress.update(static_cast<double>(n_read + 1) / static_cast<double>(n_doubtful),
                    "checking that the snapshots done so far are unchanged");
  }
  save_confirmed();
  checkpoint.remove(found.outdated);
  return found.saved.size() - found.outdated.size();
}

}  // namespace flamebrush::pipeline
