#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analysis/directions.hpp"
#include "analysis/registry.hpp"
#include "analysis/selection.hpp"
#include "analysis/series.hpp"
#include "analysis/slices.hpp"
#include "io/writers/series_writer.hpp"
#include "io/writers/vtk_hierarchy.hpp"

namespace flamebrush::analysis {
namespace {

namespace fs = std::filesystem;

/// Captured fields, as the writers want them.
class CapturedSnapshot : public Snapshot {
 public:
  CapturedSnapshot(const Grid& grid, const std::vector<Field>& fields, const std::vector<Variable>& variables,
                   double time)
      : grid_(grid), fields_(fields), variables_(variables), time_(time) {}

  const Grid& grid() const override { return grid_; }
  double time() const override { return time_; }
  const std::vector<Variable>& variables() const override { return variables_; }
  Storage storage(const std::string& variable) const override {
    const auto is_mask = [](const Variable& known) { return known.name == "fluid_fraction"; };
    return {0, variable != "fluid_fraction" && std::any_of(variables_.begin(), variables_.end(), is_mask)};
  }
  void read(const std::string& variable, View out) const override {
    const auto found = std::find_if(variables_.begin(), variables_.end(),
                                    [&](const Variable& known) { return known.name == variable; });
    fields_[found - variables_.begin()].read(out);
  }

 private:
  const Grid& grid_;
  const std::vector<Field>& fields_;
  const std::vector<Variable>& variables_;
  double time_;
};

/// Writes the blocks of a refined mesh as they come.
class HierarchyOutput final : public graph::PatchConsumer {
 public:
  HierarchyOutput(io::VtkHierarchy files, const std::vector<Variable>& variables, double time, Slices& slices)
      : files_(std::move(files)), variables_(variables), time_(time), slices_(slices) {}

  void take(const graph::CapturedPatch& patch) override {
    slices_.paint(patch.grid, patch.fields, patch.cells, &patch.owned);
    files_.add(patch.level, CapturedSnapshot(patch.grid, patch.fields, variables_, time_), patch.cells);
  }
  void finish() override {
    slices_.finish(files_.comm(), time_);
    files_.finish();
  }

 private:
  io::VtkHierarchy files_;
  const std::vector<Variable>& variables_;
  double time_;
  Slices& slices_;
};

/// VTK's hierarchies have evenly spaced cells in two or three dimensions.
bool suits_hierarchy(const graph::Selection& selection, const Grid& grid) {
  return selection.stride == Index3{1, 1, 1} && flat_axes(selection.grid(grid)) == flat_axes(grid) &&
         flat_axes(grid).size() < 2 &&
         std::all_of(grid.axes.begin(), grid.axes.end(), [](const Axis& axis) { return axis.is_uniform(); });
}

/// Of the flow, if a written grid is flat and so does not tell.
std::optional<int> flow_dimensions(const Study& study, const Grid& written) {
  const std::size_t n_flat = flat_axes(written).size();
  const std::size_t n_flat_before = flat_axes(study.grid()).size();
  if (n_flat == 0) return std::nullopt;
  if (study.setup().n_flow_dimensions || n_flat == n_flat_before) return study.setup().n_flow_dimensions;
  return static_cast<int>(3 - n_flat_before);
}

void run(const Setting& settings, Study& study) {
  const std::vector<Named> quantities = study.lower_all(settings.at("of"));
  const bool as_vtk = !settings["format"] || settings["format"].choice({"vtk", "hdf5"}) == 0;
  const bool single_precision =
      settings["precision"] && settings["precision"].choice({"float64", "float32"}) == 1;
  graph::Sink sink;
  sink.selection = parse_selection(settings, study);

  // Each width's files hold the unfiltered quantities too, so that they can be seen together.
  bool filtered = coarsens_to_filter(settings);
  std::vector<Variable> variables;
  for (const Named& quantity : quantities) {
    filtered = filtered || quantity.filtered;
    const Variable variable{quantity.text, quantity.unit()};
    if (std::find(variables.begin(), variables.end(), variable) != variables.end()) continue;
    variables.push_back(variable);
    sink.columns.push_back(quantity.node());
  }
  if (!study.covers(filtered)) return;
  // It tells a viewer, or a later study of these files, why some cells hold NaN.
  const Variable fluid{"fluid_fraction", "1"};
  if (const graph::Mask& mask = study.quantities().mask();
      mask.is_active() && std::find(variables.begin(), variables.end(), fluid) == variables.end()) {
    variables.push_back(fluid);
    sink.columns.push_back(mask.fluid());
  }

  check_strides(study, sink.selection);
  const std::optional<int> n_flow_dimensions = flow_dimensions(study, sink.selection.grid(study.grid()));
  const Series series(study);
  const ChemistrySource chemistry =
      study.setup().model ? study.setup().model->description().source : ChemistrySource{};
  sink.prototype = std::make_shared<Slices>(sink.selection.grid(study.grid()), variables.size());
  sink.output = fmt::format("{} {} {}", as_vtk, single_precision, series.relative_stem().string());
  for (const Variable& variable : variables)
    sink.output += fmt::format("|{} {}", variable.name, variable.unit);
  sink.consume = [=](const graph::Captured& captured, statistics::Accumulator* slices) {
    static_cast<Slices*>(slices)->paint(captured.grid, captured.fields, captured.partition.block());
    static_cast<Slices*>(slices)->finish(captured.partition.comm, series.time());
    const CapturedSnapshot snapshot(captured.grid, captured.fields, variables, series.time());
    io::WriteOptions options{single_precision, captured.work_bytes};
    options.n_flow_dimensions = n_flow_dimensions;
    const fs::path stem = series.clear_stem(captured.partition.comm);
    if (as_vtk) {
      io::write_vtk(stem, snapshot, captured.partition, options);
    } else {
      io::append_native(fs::path(stem) += ".h5", snapshot, captured.partition, chemistry, options);
    }
  };
  const auto& refinement = study.setup().refinement;
  if (refinement && !filtered && as_vtk && suits_hierarchy(sink.selection, study.grid())) {
    sink.by_patch.takes_blocks = true;
    sink.by_patch.begin = [=, region = sink.selection.region](const Communicator& comm, Index,
                                                              statistics::Accumulator* slices) {
      return std::make_unique<HierarchyOutput>(
          io::VtkHierarchy(series.clear_stem(comm), *refinement, region, single_precision, comm), variables,
          series.time(), static_cast<Slices&>(*slices));
    };
  } else if (refinement && !filtered) {
    study.note(
        "the fields are written at the finest spacing, so coarser cells are interpolated. Whole levels in "
        "VTK format keep their cells.");
  }
  const auto slices = study.capture(std::move(sink), "fields");
  if (!slices) return;
  static_cast<const Slices*>(*slices)->show(study, variables);
  if (as_vtk) {
    series.write_index(study, ".pvd", {".vthb", ".pvti", ".pvtr", ".vti", ".vtr"}, io::write_pvd);
  } else {
    series.write_index(study, ".xdmf", {".h5"}, io::write_xdmf_series);
  }
}

}  // namespace

AnalysisType fields_type() {
  return {"fields",
          "The fields themselves, as VTK or HDF5 time series",
          {"of", "format", "precision", "region", "slice", "coarsen"},
          run,
          false};
}

}  // namespace flamebrush::analysis
