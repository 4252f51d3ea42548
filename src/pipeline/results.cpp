#include "pipeline/results.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/file.hpp"
#include "core/log.hpp"
#include "core/progress.hpp"
#include "core/text.hpp"
#include "core/threads.hpp"
#include "core/version.hpp"
#include "figure/scales.hpp"
#include "io/writers/table_writer.hpp"
#include "pipeline/destination.hpp"
#include "pipeline/kept_checkpoints.hpp"
#include "pipeline/run_record.hpp"
#include "report/report.hpp"

namespace flamebrush::pipeline {
namespace {

namespace fs = std::filesystem;

/// The files that the snapshots have left for an analysis's subfolder.
void list_staged(const fs::path& staging, const std::string& name, const std::string& set,
                 io::OutputFolder::Commit& commit) {
  if (!fs::exists(staging / name)) return;
  for (const fs::directory_entry& entry : fs::directory_iterator(staging / name)) {
    const std::string file = entry.path().filename();
    if (!file.starts_with(partial_prefix) && file != ".run")
      commit.staged.push_back({name + "/" + file, set});
  }
}

/// A simulation that has gone back to an earlier step may pass the later ones by other steps.
void leave_out_dropped_steps(const Checkpoint& checkpoint, const Results& results,
                             io::OutputFolder::Commit& commit) {
  std::set<std::string> labels = checkpoint.dropped();
  for (const analysis::SnapshotInfo& snapshot : results.snapshots) labels.erase(snapshot.label);
  const auto is_dropped = [labels, ending = "/" + checkpoint.run_id()](const io::OutputFolder::Item& item) {
    const std::string stem =
        item.file.substr(0, item.file.ends_with("_pieces") ? item.file.rfind('_') : item.file.rfind('.'));
    return item.set.ends_with(ending) && labels.contains(stem.substr(stem.rfind('_') + 1));
  };
  for (const io::OutputFolder::Item& item : commit.staged) {
    if (is_dropped(item)) remove_tree(checkpoint.staging() / item.file);
  }
  std::erase_if(commit.staged, is_dropped);
  commit.retires = [is_dropped, outdated = commit.retires](const auto& item) {
    return outdated(item) || is_dropped(item);
  };
}

void publish_report(io::OutputFolder& folder, const fs::path& scratch, const report::Contents& contents) {
  remove_tree(scratch);
  io::OutputFolder::Commit commit{{}, scratch.lexically_relative(folder.path())};
  for (const std::string& file : report::write_report(scratch, contents)) {
    if (folder.may_replace({file, report_set})) {
      commit.staged.push_back({file, report_set});
    } else {
      log::note(fmt::format(
          "{} is not as flamebrush left it, so it stays, and the new figure is in the report alone.",
          (folder.path() / file).string()));
    }
  }
  folder.commit(commit);
  remove_tree(scratch);
}

std::vector<std::pair<std::string, std::string>> provenance(const Evaluation& evaluation,
                                                            const Results& results) {
  std::vector<std::pair<std::string, std::string>> rows;
  const physics::Setup& setup = evaluation.setup();
  rows.emplace_back("Input", results.input);
  for (int axis = 0; axis < 3; ++axis) {
    const Axis& points = setup.grid[axis];
    if (points.size() == 1) continue;
    rows.emplace_back(
        fmt::format("Grid, {}", axis_names[axis]),
        fmt::format("{} points over {}, {}, {}periodic", points.size(),
                    figure::format_quantity(points.length(), "m"),
                    points.is_uniform() ? "uniform" : "stretched", points.is_periodic() ? "" : "not "));
  }
  if (setup.grid.is_axisymmetric()) rows.emplace_back("Geometry", "axisymmetric about y");
  std::vector<std::string> labels;
  for (const analysis::SnapshotInfo& snapshot : results.snapshots) labels.push_back(snapshot.label);
  if (labels.size() > 6) labels = {labels[0], labels[1], "…", labels.back()};
  rows.emplace_back("Snapshots", fmt::format("{}: {}", results.snapshots.size(), join(labels)));
  for (const auto& [label, reason] : results.skipped)
    rows.emplace_back("Skipped", fmt::format("{}: {}", label, reason));
  if (setup.model) rows.emplace_back("Chemistry", setup.model->description().name);
  return rows;
}

}  // namespace

void publish(io::OutputFolder& folder, const Evaluation& evaluation, const Checkpoint& checkpoint,
             const Results& results, const std::vector<analysis::LaterFile>& later_files) {
  const std::string run_id = checkpoint.run_id();
  io::OutputFolder::Commit commit{
      {}, checkpoint.staging().lexically_relative(folder.path()), {}, outdated_files(evaluation, run_id)};
  const auto staged = [&](const std::string& name, const std::string& set) {
    commit.staged.push_back({name, set});
    return checkpoint.staging() / name;
  };
  io::write_tables(staged("results.h5", record_set), results.tables);
  for (const std::string& name : evaluation.folders())
    list_staged(checkpoint.staging(), name, files_set(name, run_id), commit);
  for (const LongTable& table : results.tables)
    io::write_csv(staged(table.name + ".csv", tables_set(analysis_of(table))), table);
  const std::string record = run_record(evaluation, checkpoint, results, folder);
  replace_file(staged("run.json", record_set), record);
  for (const analysis::LaterFile& later : later_files)
    commit.claimed.push_back({later.file, tables_set(later.analysis)});
  rescue_files(folder, commit.retires);
  leave_out_dropped_steps(checkpoint, results, commit);
  folder.commit(commit);
  for (const analysis::LaterFile& later : later_files) {
    create_folder((folder.path() / later.file).parent_path());
    later.write(folder.path() / later.file, results.snapshots);
  }

  try {
    const std::string run = fmt::format("flamebrush {}, {} on {} × {} ranks × threads", version(),
                                        format_duration(results.seconds), results.n_ranks, n_threads());
    publish_report(folder, checkpoint.staging() / ".report",
                   {evaluation.pipeline(), results.tables, results.illustrations, results.input,
                    provenance(evaluation, results), run, record});
  } catch (const std::exception& error) {
    log::warning(fmt::format("the results are complete, but there is no report: {}", error.what()),
                 "Mend that, and run again with --resume.");
  }
}

}  // namespace flamebrush::pipeline
