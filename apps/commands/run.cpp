#include <fmt/core.h>

#include "commands/commands.hpp"
#include "core/progress.hpp"
#include "pipeline/ready.hpp"
#include "pipeline/stored_run.hpp"
#include "report/console.hpp"

namespace flamebrush::apps {
namespace {

namespace fs = std::filesystem;
using Kind = Parameter::Kind;

std::string run(const Arguments& arguments, const Communicator& comm) {
  const fs::path file = pipeline::find_pipeline(arguments.text("PIPELINE"));
  Setting pipeline = Setting::load(file);
  if (arguments.has("--input")) pipeline.set("input.path", arguments.setting("--input"));
  pipeline = apply_settings_options(std::move(pipeline), arguments);

  pipeline::StoredRunOptions options{apply_run_options(arguments, comm)};
  if (options.output.empty()) options.output = "results" / file.stem();
  if (arguments.has("--groups"))
    options.n_groups = static_cast<int>(arguments.setting("--groups").integer(1, 1'000'000));
  options.skip_damaged = arguments.has("--skip-damaged");

  const std::unique_ptr<io::Dataset> dataset = pipeline::open_input(pipeline, comm);
  if (arguments.has("--dry-run")) return pipeline::dry_run(pipeline, *dataset, options);
  const pipeline::Results results = pipeline::run_stored(pipeline, *dataset, options);
  return report::format_tables(results.tables) +
         (arguments.has("--profile") ? format_profile(results.timings, results.seconds) : "") +
         fmt::format("\nresults in {} after {}\n", options.output.string(), format_duration(results.seconds));
}

}  // namespace

Command run_command() {
  return {
      "run", "Run a pipeline on stored data",
      with_run_options(with_settings_options({
          {"PIPELINE", "The pipeline file, or the name of a ready one", Kind::required},
          {"--input", "The dataset, instead of input.path", Kind::optional, "DATASET"},
          {"--output", "The results folder; by default results/<pipeline>", Kind::optional, "DIR"},
          {"--dry-run",
           "Check everything and a sample of the data, and print the reads, passes, memory and scratch space",
           Kind::flag},
          {"--groups", "Split the MPI ranks into groups that take different snapshots", Kind::optional, "N"},
          {"--skip-damaged", "List snapshots that cannot be read and leave them out", Kind::flag},
          {"--profile", "Print where the time went", Kind::flag},
      })),
      run};
}

}  // namespace flamebrush::apps
