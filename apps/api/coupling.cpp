#include "api/coupling.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/log.hpp"
#include "core/machine.hpp"
#include "core/text.hpp"
#include "core/threads.hpp"
#include "core/units.hpp"
#include "io/dataset/overrides.hpp"
#include "pipeline/ready.hpp"

namespace flamebrush::api {
namespace {

/// Half of what the host leaves of this rank's share, since the host may still grow.
Index default_memory_bytes(const Communicator& comm) {
  constexpr double least_bytes = 64 << 20;
  const double left = usable_memory_bytes() / comm.n_ranks_on_node() - peak_resident_bytes();
  return static_cast<Index>(std::max(left / 2, least_bytes));
}

}  // namespace

Coupling::Coupling(const Communicator& comm, const std::string& pipeline, const std::string& output,
                   const char* options) {
  const Setting given = parse_options(options, {"threads", "memory", "scratch", "resume", "set"});
  if (pipeline.empty() || output.empty()) throw InputError("name both a pipeline and an output folder.");
  pipeline_ = Setting::load(pipeline::find_pipeline(pipeline));
  for (const Setting& entry : given["set"].entries()) pipeline_.set(entry.key(), entry);
  pipeline::check_keys(pipeline_);
  for (const Setting& entry : pipeline_["input"].entries()) {
    if (const std::string key = to_lower(entry.key());
        key != "path" && key != "mechanism" && key != "dimensions" && key != "geometry")
      log::note(fmt::format("input.{} is not used in situ, where the host describes the data.", key));
  }

  // Absolute, since the host may change its working folder.
  options_ = {std::filesystem::absolute(output), comm};
  if (given["scratch"]) options_.scratch = std::filesystem::absolute(given["scratch"].path());
  options_.resume = !given["resume"] || given["resume"].flag();
  if (const Setting& memory = given["memory"]) {
    options_.memory_bytes = static_cast<Index>(
        std::min(at_place(memory.place(), [&] { return parse_bytes(memory.text()); }), 0x1p60));
  }
  constexpr Index max_threads = 4096;
  const int share = default_n_threads(comm);
  set_n_threads(given["threads"] ? static_cast<int>(given["threads"].integer(1, max_threads)) : share);
}

void Coupling::start(std::int64_t step) {
  const Communicator& comm = options_.comm;
  const Partition partition = host_.agree(comm);
  host_.set_geometry(pipeline_["input"]["geometry"]);
  options_.memory_bytes = options_.memory_bytes.value_or(default_memory_bytes(comm));
  pipeline::DataDescription data{host_.grid(), host_.variables()};
  for (const Variable& variable : data.variables) data.storage[variable.name] = host_.storage(variable.name);
  data.names = host_.names();
  data.origin = "a coupled code";
  data.n_flow_dimensions = io::flow_dimensions(data.grid, data.grid, pipeline_["input"]["dimensions"]);
  in_situ_.emplace(pipeline_, data, partition, options_, step);
}

void Coupling::analyse(std::int64_t step, double time) {
  if (!std::isfinite(time)) throw InputError(fmt::format("the time of step {} is {}.", step, time));
  host_.set_time(time);
  in_situ_->analyse(host_, step);
}

void Coupling::finish() {
  if (!started() || in_situ_->finish().snapshots.empty())
    log::warning("no step has been analysed, so there are no results to write.",
                 "Hand over at least one step before finishing.");
}

}  // namespace flamebrush::api
