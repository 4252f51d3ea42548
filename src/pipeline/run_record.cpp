#include "pipeline/run_record.hpp"

#include <nlohmann/json.hpp>

#include "core/geometry.hpp"
#include "core/log.hpp"
#include "core/machine.hpp"
#include "core/threads.hpp"
#include "core/version.hpp"
#include "pipeline/earlier_files.hpp"

namespace flamebrush::pipeline {
namespace {

using Json = nlohmann::ordered_json;

constexpr int format_version = 1;

Json resolved_settings(const Evaluation& evaluation) {
  const physics::Setup& setup = evaluation.setup();
  Json json{{"derivative_order", setup.derivative_order}, {"widths", Json::array()}};
  json["kernel"] = std::array{"gaussian", "box", "sharp"}[static_cast<int>(setup.filter.kernel)];
  for (const physics::FilterWidth& width : evaluation.widths()) {
    json["widths"].push_back({{"given", width.label}, {"metres", width.metres}, {"by_axis", width.by_axis}});
  }
  for (const auto& [name, definition] : setup.definitions.all())
    json["definitions"][definition.usage] = definition.formula_text;
  if (setup.model) json["chemistry"] = setup.model->description().name;
  if (setup.progress)
    json["progress"] = {{"unburnt", setup.progress->unburnt}, {"burnt", setup.progress->burnt}};
  return json;
}

Json inputs(const Evaluation& evaluation, const Checkpoint& checkpoint, const Results& results) {
  Json json{{"path", results.input}, {"snapshots", Json::array()}, {"skipped", Json::array()}};
  for (int axis = 0; axis < 3; ++axis) {
    const Axis& points = evaluation.setup().grid[axis];
    json["grid"][axis_names[axis]] = {{"points", points.size()},
                                      {"first", points[0]},
                                      {"last", points.points().back()},
                                      {"uniform", points.is_uniform()},
                                      {"periodic", points.is_periodic()}};
  }
  json["geometry"] = name_of(evaluation.setup().grid.geometry);
  json["names"] = Json::array();
  for (const io::NameDecision& one : evaluation.data().names)
    json["names"].push_back(
        {{"stored", one.stored}, {"name", one.name}, {"unit", one.unit}, {"reason", one.reason}});
  std::map<std::string, Facts> files;
  for (Checkpoint::Record& record : checkpoint.records()) files[record.snapshot.label].merge(record.inputs);
  for (const auto& [label, time] : results.snapshots)
    json["snapshots"].push_back({{"label", label}, {"time", time}, {"variables", files[label]}});
  for (const auto& [label, reason] : results.skipped)
    json["skipped"].push_back({{"label", label}, {"reason", reason}});
  return json;
}

Json resources(const Results& results) {
  return {{"ranks", results.n_ranks},
          {"threads", n_threads()},
          {"planned_memory_bytes", results.planned_memory_bytes},
          {"planned_scratch_bytes", results.planned_scratch_bytes},
          {"peak_resident_bytes", static_cast<Index>(peak_resident_bytes())},
          {"messages_sent", Communicator::traffic().n_messages},
          {"bytes_sent", Communicator::traffic().n_bytes}};
}

}  // namespace

std::string run_record(const Evaluation& evaluation, const Checkpoint& checkpoint, const Results& results,
                       const io::OutputFolder& folder) {
  const Json read = inputs(evaluation, checkpoint, results);
  const Json earlier = tell_of_earlier_files(folder, evaluation, checkpoint.run_id(), read);
  Json timings = results.timings;
  timings["total"] = results.seconds;
  Json messages = Json::array();
  Json diagnostics = Json::array();
  for (const Diagnostic& diagnostic : log::diagnostics()) {
    messages.push_back(diagnostic.text());
    diagnostics.push_back({{"kind", diagnostic.is_warning() ? "warning" : "note"},
                           {"place", diagnostic.place},
                           {"message", diagnostic.message},
                           {"remedy", diagnostic.remedy}});
  }
  Json record{{"format_version", format_version},
              {"version", version()},
              {"pipeline", Json::parse(evaluation.pipeline().to_json(), nullptr, false)},
              {"resolved", resolved_settings(evaluation)},
              {"inputs", read},
              {"messages", messages},
              {"diagnostics", diagnostics},
              {"resources", resources(results)},
              {"timings", timings}};
  if (!earlier.empty()) record["earlier_files"] = earlier;
  return record.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace flamebrush::pipeline
