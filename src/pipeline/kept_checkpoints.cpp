#include "pipeline/kept_checkpoints.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/file.hpp"
#include "core/log.hpp"

namespace flamebrush::pipeline {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kept_prefix = ".checkpoint-";
constexpr const char* discarded_folder = ".checkpoint-discarded";

std::vector<fs::path> kept_folders(const fs::path& results) {
  std::vector<fs::path> folders;
  for (const fs::directory_entry& entry : fs::directory_iterator(results)) {
    const std::string name = entry.path().filename();
    const bool is_numbered = name.find_first_not_of("0123456789", kept_prefix.size()) == std::string::npos;
    if (name.starts_with(kept_prefix) && is_numbered && entry.is_directory()) folders.push_back(entry.path());
  }
  std::sort(folders.begin(), folders.end());
  return folders;
}

/// It is renamed first, so that a kill leaves nothing that looks like work.
void discard(const fs::path& folder) {
  const fs::path bin = folder.parent_path() / discarded_folder;
  remove_tree(bin);
  move_file(folder, bin);
  remove_tree(bin);
}

/// Returns where it went; nothing if it held no work.
std::optional<Checkpoint> move_aside(const Checkpoint& current) {
  if (!fs::exists(current.folder())) return std::nullopt;
  if (!current.holds_work()) {
    discard(current.folder());
    return std::nullopt;
  }
  fs::path kept;
  for (int number = 1; kept.empty() || fs::exists(kept); ++number)
    kept = current.folder().parent_path() / fmt::format("{}{}", kept_prefix, number);
  try {
    current.set_finished(current.is_finished());
  } catch (const InputError&) {
    current.set_finished(false);  // Damage is no obstacle to starting afresh.
  }
  move_file(current.folder(), kept);
  return Checkpoint(kept);
}

/// Whether a run with these facts and records has done all that `kept` holds, on the same data.
bool has_passed(const Facts& facts, const std::vector<Checkpoint::Record>& records, const Checkpoint& kept) {
  if (const Difference difference = compare_facts(kept.facts(), facts);
      difference && !difference.is_correction)
    return false;
  std::map<std::string, Facts> done;
  for (const Checkpoint::Record& record : records)
    done[record.snapshot.label].insert(record.digests.begin(), record.digests.end());
  const std::vector<Checkpoint::Record> earlier = kept.records();
  return std::all_of(earlier.begin(), earlier.end(), [&](const Checkpoint::Record& record) {
    const auto found = done.find(record.snapshot.label);
    return found != done.end() && std::includes(found->second.begin(), found->second.end(),
                                                record.digests.begin(), record.digests.end());
  });
}

bool is_unfinished(const Checkpoint& checkpoint) {
  try {
    return !checkpoint.is_finished();
  } catch (const InputError&) {
    return true;
  }
}

}  // namespace

std::vector<Checkpoint> all_checkpoints(const fs::path& results) {
  std::vector<Checkpoint> all{Checkpoint::current(results)};
  for (const fs::path& folder : kept_folders(results)) all.emplace_back(folder);
  std::erase_if(all, [](const Checkpoint& checkpoint) { return !checkpoint.exists(); });
  return all;
}

std::vector<Checkpoint> most_work_first(std::vector<Checkpoint> checkpoints) {
  std::stable_sort(checkpoints.begin(), checkpoints.end(),
                   [](const Checkpoint& a, const Checkpoint& b) { return a.n_records() > b.n_records(); });
  return checkpoints;
}

void set_current_aside(const fs::path& results, const std::string& how_to_use) {
  const std::optional<Checkpoint> kept = move_aside(Checkpoint::current(results));
  if (!kept || !is_unfinished(*kept)) return;
  log::note(
      fmt::format("this run starts afresh. The statistics that an earlier one saved are kept in {} until it "
                  "has passed them. {}",
                  kept->folder().string(), how_to_use));
}

void take_up(const Checkpoint& checkpoint) {
  const Checkpoint current = Checkpoint::current(checkpoint.folder().parent_path());
  if (checkpoint.folder() == current.folder()) return;
  move_aside(current);
  move_file(checkpoint.folder(), current.folder());
  sync_folder(current.folder().parent_path());
}

void rescue_files(const io::OutputFolder& folder, const io::OutputFolder::Retires& retires) {
  for (const fs::path& path : kept_folders(folder.path())) {
    const Checkpoint kept(path);
    std::string ending;
    try {
      if (kept.is_finished()) continue;
      ending = "/" + kept.run_id();
    } catch (const InputError&) {
      continue;  // A damaged one will never be resumed.
    }
    for (const io::OutputFolder::Item& item : folder.items()) {
      const fs::path target = kept.staging() / item.file;
      if (!item.set.ends_with(ending) || !retires(item) || !fs::exists(folder.path() / item.file) ||
          fs::exists(target))
        continue;
      create_folder(target.parent_path());
      move_file(folder.path() / item.file, target);
    }
  }
}

void drop_passed_checkpoints(const fs::path& results) {
  const Checkpoint current = Checkpoint::current(results);
  remove_tree(results / discarded_folder);
  for (const fs::path& folder : kept_folders(results)) {
    const Checkpoint kept(folder);
    bool is_needless = !kept.holds_work() || !is_unfinished(kept);
    try {
      is_needless = is_needless || has_passed(current.facts(), current.records(), kept);
    } catch (const InputError&) {
      is_needless = false;  // What cannot be read cannot be judged.
    }
    if (is_needless) {
      discard(folder);
    } else if (!kept.exists()) {
      log::note(
          fmt::format("{} keeps the work of an earlier run, but lacks its manifest.json. Restore that, or "
                      "delete the folder.",
                      folder.string()));
    } else {
      log::note(fmt::format(
          "{} keeps the work of an earlier run with other settings or data. It serves only if that "
          "run is resumed in this folder, which for a simulation takes the solver's checkpoint of "
          "that run too. Otherwise delete it.",
          folder.string()));
    }
  }
}

}  // namespace flamebrush::pipeline
