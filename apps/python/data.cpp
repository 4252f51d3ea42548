#include "python/data.hpp"

#include <atomic>

#include "checks/examination.hpp"
#include "core/machine.hpp"
#include "graph/added_functions.hpp"
#include "io/dataset/source.hpp"
#include "io/dataset/time_derivatives.hpp"
#include "pipeline/caveats.hpp"
#include "pipeline/ready.hpp"
#include "pipeline/stored_run.hpp"

namespace flamebrush::python {
namespace {

std::atomic<bool> stop_requested = false;

/// The package turns places in this source into keys.
constexpr const char* changes_source = "<python>";

Setting changed(Setting pipeline, const std::string& changes) {
  const Setting entries = Setting::parse(changes, changes_source);
  for (const Setting& entry : entries.entries()) pipeline.set(entry.key(), entry);
  return pipeline;
}

io::Frame frame_of(const ArraySnapshot& snapshot) {
  io::Frame frame{.shape = snapshot.arrays.at(0).second.shape,
                  .grid_problem = "the arrays have no coordinates.",
                  .convention = {io::Dialect::exact, io::UnitSystem::si},
                  .time = snapshot.time};
  for (const auto& [name, memory] : snapshot.arrays) {
    io::check_shape(memory.shape, "the array '" + name + "'");
    // Velocity on faces has one point more.
    for (int axis = 0; axis < 3; ++axis) frame.shape[axis] = std::min(frame.shape[axis], memory.shape[axis]);
    const io::ArrayPtr array = api::memory_array(memory);
    frame.fields.push_back({{name}, array, [array] { return io::sample_stamp(*array); }});
  }
  return frame;
}

std::unique_ptr<io::Dataset> open_arrays(const std::vector<ArraySnapshot>& snapshots, const Setting& input) {
  io::Source source{{}, [snapshots](std::size_t index) { return frame_of(snapshots.at(index)); }};
  for (std::size_t index = 0; index < snapshots.size(); ++index)
    source.labels.push_back(std::to_string(index));
  return io::with_time_derivatives(io::open_source("<arrays>", source, input));
}

Setting load(const std::string& file) {
  return file.empty() ? Setting::parse("{}", "") : Setting::load(pipeline::find_pipeline(file));
}

}  // namespace

Data::Data(const Request& request, const std::vector<ArraySnapshot>& arrays)
    : pipeline_(changed(load(request.file), request.changes)) {
  pipeline::check_keys(pipeline_);
  if (arrays.empty() && !pipeline_["input"]["path"])
    throw InputError("the pipeline names no dataset. Give one as input=..., or as `path` under `input`.");
  dataset_ = arrays.empty() ? pipeline::open_input(pipeline_) : open_arrays(arrays, pipeline_["input"]);
}

std::vector<LongTable> Data::run(const RunChoices& choices) const {
  pipeline::StoredRunOptions options{
      {choices.output, {}, {}, choices.scratch, choices.resume, throw_if_stopped}};
  if (!choices.memory.empty()) {
    options.memory_bytes = static_cast<Index>(
        std::min(at_place({"memory"}, [&] { return parse_bytes(choices.memory); }), 0x1p60));
  }
  return pipeline::run_stored(pipeline_, *dataset_, options).tables;
}

Evaluated Data::evaluate(const std::string& expression, std::size_t snapshot, const std::string& changes,
                         const std::string& scratch) const {
  const std::unique_ptr<Snapshot> fields = dataset_->snapshot(snapshot);
  const Setting settings = changed(pipeline_, changes);
  const io::DatasetInfo& info = dataset_->info();
  const pipeline::DataDescription data = pipeline::describe(*dataset_, snapshot);
  physics::Quantities quantities(pipeline::make_setup(settings, data));
  const std::vector<physics::FilterWidth> widths = pipeline::parse_widths(settings, quantities);
  if (widths.size() > 1)
    settings["filter"]["widths"].fail("an expression is evaluated at one width. Keep one.");
  const auto lower = [&] {
    return quantities.lower(graph::parse_expression(expression, {"expression", 1, 1}),
                            widths.empty() ? std::nullopt : std::optional(widths[0]));
  };
  quantities.mask_gaps_of(quantities.graph().variables(lower().components));
  const physics::Quantity quantity = lower();

  const Box box = fields->grid().box();
  Evaluated result{box.shape(), quantity.rank()};
  graph::Sink sink{.columns = quantity.components, .selection = {box}};
  sink.consume = [&](const graph::Captured& captured, statistics::Accumulator*) {
    result.values.resize(captured.fields.size() * box.n_cells());
    for (std::size_t i = 0; i < captured.fields.size(); ++i)
      captured.fields[i].read({&result.values[i * box.n_cells()], box});
  };
  sink = quantities.mask().apply(std::move(sink));
  pipeline::warn_of_caveats(data, quantities.graph(), {sink});
  // The other half is for the result.
  graph::Executor executor(quantities.graph(), {sink},
                           {{}, static_cast<Index>(usable_memory_bytes() / 2), scratch});
  Timings timings;
  const auto work = [&](const Snapshot& tapped) {
    executor.run(tapped, timings, [](double) { throw_if_stopped(); });
  };
  checks::Verdict verdict;
  verdict.add(info.labels[snapshot], checks::Examination(quantities, {sink}).during(*fields, {}, {}, work));
  verdict.warn();
  return result;
}

void request_stop(bool stop) { stop_requested = stop; }

void throw_if_stopped() {
  if (stop_requested) throw RunError("stopped.");
}

void remove_kernel(const std::string& name) { graph::remove_function(name); }

}  // namespace flamebrush::python
