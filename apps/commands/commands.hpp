#pragma once

#include "arguments.hpp"
#include "pipeline/campaign.hpp"

namespace flamebrush::apps {

/// Each is defined in the file of its name.
Command inspect_command();
Command init_command();
Command run_command();
Command simulate_command();
Command tabulate_command();
Command convert_command();
Command list_command();
Command explain_command();

const std::vector<Command>& commands();

/// --set, --trust-cti and --strict, for the commands that read settings.
std::vector<Parameter> with_settings_options(std::vector<Parameter> parameters);
/// Applies those two to the settings.
Setting apply_settings_options(Setting settings, const Arguments& arguments);
/// A pipeline of nothing but the DATASET argument and the options above.
Setting pipeline_of_dataset(const Arguments& arguments);

/// --resume and --time-limit, for the commands that may take longer than a queue allows.
std::vector<Parameter> with_job_options(std::vector<Parameter> parameters);
/// Returns those, and refuses a faulty launch. From now on, SIGTERM and Ctrl-C make the options' `poll`
/// throw.
pipeline::RunOptions apply_job_options(const Arguments& arguments, const Communicator& comm);

/// The same with --threads, --memory and --scratch, for the commands that run analyses.
std::vector<Parameter> with_run_options(std::vector<Parameter> parameters);
/// Sets the threads, and returns the others.
pipeline::RunOptions apply_run_options(const Arguments& arguments, const Communicator& comm);

}  // namespace flamebrush::apps
