#include "commands/commands.hpp"

#include <fmt/core.h>

#include <atomic>
#include <csignal>

#include "core/launcher.hpp"
#include "core/log.hpp"
#include "core/machine.hpp"
#include "core/text.hpp"
#include "core/threads.hpp"
#include "core/units.hpp"

namespace flamebrush::apps {
namespace {

using Kind = Parameter::Kind;

std::atomic<bool> stop_requested = false;

void request_stop(int signal) {
  stop_requested = true;
  if (signal == SIGINT) std::signal(SIGINT, SIG_DFL);  // A second Ctrl-C ends the process at once.
}

}  // namespace

const std::vector<Command>& commands() {
  static const std::vector<Command> all{
      inspect_command(),   //
      init_command(),      //
      run_command(),       //
      simulate_command(),  //
      tabulate_command(),  //
      convert_command(),   //
      list_command(),      //
      explain_command(),   //
  };
  return all;
}

std::vector<Parameter> with_settings_options(std::vector<Parameter> parameters) {
  parameters.push_back(
      {"--set", "Set a key, such as input.periodic=[y,z]; may be repeated", Kind::repeated, "KEY=VALUE"});
  parameters.push_back(
      {"--trust-cti", "Allow .cti mechanisms, which are Python programs, to run", Kind::flag});
  parameters.push_back({"--strict", "End with exit status 2 if there is any warning", Kind::flag});
  return parameters;
}

Setting apply_settings_options(Setting settings, const Arguments& arguments) {
  if (arguments.has("--trust-cti")) chemistry::trust_cti_files();
  pipeline::apply_overrides(settings, arguments.all("--set"));
  return settings;
}

Setting pipeline_of_dataset(const Arguments& arguments) {
  Setting pipeline;
  pipeline.set("input.path", Setting::scalar(arguments.text("DATASET"), {}));
  return apply_settings_options(std::move(pipeline), arguments);
}

std::vector<Parameter> with_job_options(std::vector<Parameter> parameters) {
  parameters.push_back({"--resume", "Continue from what the output holds", Kind::flag});
  parameters.push_back({"--time-limit",
                        "Save and stop before this much wall time has passed, such as 4h or 04:00:00",
                        Kind::optional, "TIME"});
  return parameters;
}

pipeline::RunOptions apply_job_options(const Arguments& arguments, const Communicator& comm) {
  refuse_unjoined_copies(comm.size());
  pipeline::RunOptions options{.comm = comm, .resume = arguments.has("--resume")};
  if (arguments.has("--time-limit")) {
    const std::string text = arguments.text("--time-limit");
    options.deadline = Deadline(at_place({"--time-limit"}, [&] { return parse_wall_time(text); }));
    if (parse_number(text))
      log::note(fmt::format("--time-limit {0} is in seconds. For Slurm's minutes, write {0}min.", text));
  }
  options.poll = [] {
    if (stop_requested)
      throw RunError("stopped by a signal. The work so far is saved; continue with --resume.");
  };
  std::signal(SIGTERM, request_stop);
  std::signal(SIGINT, request_stop);
  std::signal(SIGXFSZ, SIG_IGN);  // A limit on file sizes then reads as a full disk.
  return options;
}

std::vector<Parameter> with_run_options(std::vector<Parameter> parameters) {
  parameters.push_back(
      {"--threads", "Threads for each process; by default its share of the cores", Kind::optional, "N"});
  parameters.push_back({"--memory", "Memory budget of each process, such as 4GiB", Kind::optional, "SIZE"});
  parameters.push_back({"--scratch", "Folder for what exceeds the budget; by default in the output folder",
                        Kind::optional, "DIR"});
  return with_job_options(std::move(parameters));
}

pipeline::RunOptions apply_run_options(const Arguments& arguments, const Communicator& comm) {
  constexpr Index max_threads = 4096;
  set_n_threads(arguments.has("--threads")
                    ? static_cast<int>(arguments.setting("--threads").integer(1, max_threads))
                    : default_n_threads(comm));
  pipeline::RunOptions options = apply_job_options(arguments, comm);
  options.output = arguments.text("--output");
  options.scratch = arguments.text("--scratch");
  options.account->covers_process = true;
  if (arguments.has("--memory")) {
    options.memory_bytes = static_cast<Index>(
        std::min(at_place({"--memory"}, [&] { return parse_bytes(arguments.text("--memory")); }), 0x1p60));
  }
  return options;
}

}  // namespace flamebrush::apps
