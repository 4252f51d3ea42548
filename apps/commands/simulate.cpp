#include "pipeline/simulate.hpp"

#include <fmt/core.h>

#include "commands/commands.hpp"
#include "core/progress.hpp"
#include "pipeline/ready.hpp"

namespace flamebrush::apps {
namespace {

using Kind = Parameter::Kind;

std::string simulate(const Arguments& arguments, const Communicator& comm) {
  const std::filesystem::path file = pipeline::find_pipeline(arguments.text("CASE"));
  const Setting settings = apply_settings_options(Setting::load(file), arguments);
  pipeline::RunOptions options = apply_run_options(arguments, comm);
  if (options.output.empty()) options.output = "results" / file.stem();
  const pipeline::SimulationSummary summary = pipeline::simulate(settings, options);
  return (arguments.has("--profile") ? format_profile(summary.timings, summary.seconds) : "") +
         fmt::format("\n{} steps of {} cells; results in {} after {}\n", summary.n_steps, summary.n_cells,
                     options.output.string(), format_duration(summary.seconds));
}

}  // namespace

Command simulate_command() {
  return {"simulate", "Run a DNS, with pipelines in situ if the case names any",
          with_run_options(with_settings_options({
              {"CASE", "The case file", Kind::required},
              {"--output", "The results folder; by default results/<case>", Kind::optional, "DIR"},
              {"--profile", "Print where the time went", Kind::flag},
          })),
          simulate};
}

}  // namespace flamebrush::apps
