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
#include "pipeline/run_record.hpp"
#include "report/report.hpp"

namespace flamebrush::pipeline {
namespace {

namespace fs = std::filesystem;

/// In each subfolder of ours, the id of the run that filled it.
constexpr const char* owner_file = ".run";

/// A resumed run adds its files to its own folder. Any other run replaces the folder whole.
void publish_folder(const fs::path& staged, const fs::path& target, const std::string& run_id) {
  create_folder(staged);
  if (fs::exists(target / owner_file) && read_text(target / owner_file) == run_id) {
    for (const fs::directory_entry& entry : fs::directory_iterator(staged)) {
      if (entry.is_directory()) fs::remove_all(target / entry.path().filename());
      fs::rename(entry.path(), target / entry.path().filename());
    }
    return;
  }
  replace_file(staged / owner_file, run_id);
  const fs::path outdated = staged.parent_path() / ".outdated";
  fs::remove_all(outdated);
  if (fs::exists(target)) fs::rename(target, outdated);
  fs::rename(staged, target);
  fs::remove_all(outdated);
}

bool lies_within(const fs::path& path, const fs::path& outer) {
  return std::mismatch(outer.begin(), outer.end(), path.begin(), path.end()).first == outer.end();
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

void check_destination(const fs::path& folder, const Evaluation& evaluation, const fs::path& input) {
  std::error_code ignored;
  std::vector<fs::path> targets{"results.h5"};
  for (const Setting& analysis : evaluation.pipeline()["analyses"].entries())
    targets.emplace_back(analysis.key() + ".csv");
  for (const std::string& name : evaluation.folders()) {
    targets.emplace_back(name);
    if (fs::exists(folder / name, ignored) && !fs::exists(folder / name / owner_file, ignored) &&
        !fs::is_empty(folder / name, ignored)) {
      throw InputError(
          fmt::format("the analysis '{}' would replace {}, which flamebrush did not make. Rename it, or "
                      "choose another --output.",
                      name, (folder / name).string()));
    }
  }
  for (const fs::path& target : targets) {
    if (!input.empty() && lies_within(fs::weakly_canonical(input, ignored),
                                      fs::weakly_canonical(fs::absolute(folder / target), ignored))) {
      throw InputError(
          fmt::format("the results would replace the input {}. Choose another --output.", input.string()));
    }
  }
}

void publish(const fs::path& folder, const Evaluation& evaluation, const Checkpoint& checkpoint,
             const Results& results, const decltype(analysis::Findings::writers)& writers) {
  std::vector<std::string> files;
  const auto staged = [&](const std::string& name) {
    return checkpoint.staging() / files.emplace_back(name);
  };
  for (const LongTable& table : results.tables) io::write_csv(staged(table.name + ".csv"), table);
  io::write_tables(staged("results.h5"), results.tables);
  const std::string record = run_record(evaluation, checkpoint, results);
  replace_file(staged("run.json"), record);

  report::remove_report(folder);
  for (const std::string& name : evaluation.folders())
    publish_folder(checkpoint.staging() / name, folder / name, checkpoint.run_id());
  for (const auto& write : writers) write(folder, results.snapshots);
  for (const std::string& name : files) fs::rename(checkpoint.staging() / name, folder / name);

  try {
    const std::string run = fmt::format("flamebrush {}, {} on {} × {} ranks × threads", version(),
                                        format_duration(results.seconds), results.n_ranks, n_threads());
    report::write_report(folder, checkpoint.staging() / ".report",
                         {evaluation.pipeline(), results.tables, results.illustrations, results.input,
                          provenance(evaluation, results), run, record});
  } catch (const std::exception& error) {
    log::warning(fmt::format("the results are complete, but there is no report: {}", error.what()),
                 "Mend that, and run again with --resume.");
  }
}

}  // namespace flamebrush::pipeline
