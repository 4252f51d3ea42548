// EnSight Gold: a case whose geometry is one rectilinear block.
#include <fmt/core.h>

#include <cmath>

#include "core/boxes.hpp"
#include "core/log.hpp"
#include "core/text.hpp"
#include "io/arrays/gaps.hpp"
#include "io/readers/ensight/case_file.hpp"
#include "io/readers/ensight/data_files.hpp"
#include "io/readers/named_arrays.hpp"

namespace flamebrush::io {
namespace ensight {
namespace {

namespace fs = std::filesystem;

DataFile data_file(const fs::path& path) { return {file_bytes(path), file_size_of(path), path}; }

/// 0 in the cells that are ghosts, or that have a blanked corner. Null if there can be none.
ArrayPtr cell_blanking(const Geometry& geometry) {
  if (!geometry.blanking && !geometry.ghosts) return nullptr;
  const Index3 cells = geometry.cells();
  ArrayPtr marks = constant_array(cells, 1);
  if (geometry.ghosts) marks = masked_array(marks, geometry.ghosts, [](double ghost) { return ghost == 0; });
  if (!geometry.blanking) return marks;
  Index3 n_corners{};
  for (int axis = 0; axis < 3; ++axis) n_corners[axis] = std::min<Index>(geometry.points[axis], 2);
  for_each_cell(Box::of_shape(n_corners), [&](Index i, Index j, Index k) {
    marks = masked_array(marks, cropped_array(geometry.blanking, shift(Box::of_shape(cells), {i, j, k})),
                         [](double mark) { return mark != 0; });
  });
  return marks;
}

class Series {
 public:
  explicit Series(const fs::path& file) : file_(file), case_(parse_case(read_text(file), file)) {
    for (const CaseVariable& variable : case_.variables) {
      const auto set = case_.time_sets.find(variable.files.time_set);
      if (set != case_.time_sets.end() && set->second.times.size() > times_.size())
        times_ = set->second.times;
    }
    if (times_.empty()) times_ = {case_.time_sets.empty() ? NAN : case_.time_sets.begin()->second.times[0]};
    if (!case_.left_out.empty())
      log::note(fmt::format("left out, since they are not real fields: {}.", brief_list(case_.left_out)));
  }

  const std::vector<double>& times() const { return times_; }

  Frame frame(std::size_t index, const Setting& input) const {
    const std::optional<fs::path> mesh = file_at(case_.geometry, index);
    if (!mesh)
      Place{file_}.fail(
          fmt::format("it has no geometry at t = {}. Choose other 'snapshots'.", times_[index]));
    const Geometry geometry = read_geometry(data_file(*mesh));
    if (geometry.has_more_parts) {
      log::warning(Place{*mesh}, "it has several parts, of which only the first is read.",
                   "If the others hold more of the flow, merge them into one block.");
    }
    std::array<std::vector<std::string>, 2> names;
    for (const CaseVariable& variable : case_.variables)
      names[variable.at_cells ? 1 : 0].push_back(variable.name);
    const bool at_cells = choose_cell_data(names[0], names[1], input);
    Frame frame{at_cells ? geometry.cells() : geometry.points};
    frame.order = x_fastest;
    frame.time = times_[index];
    frame.convention.location = at_cells           ? Location::cells
                                : names[1].empty() ? Location::points
                                                   : Location::vertices;
    for (const CaseVariable& variable : case_.variables) {
      const std::optional<fs::path> file = file_at(variable.files, index);
      if (variable.at_cells == at_cells && file) add_fields(variable, *file, geometry, frame);
    }
    const std::array<NamedArray, 3> lines{
        {{"x", "", geometry.lines[0]}, {"y", "", geometry.lines[1]}, {"z", "", geometry.lines[2]}}};
    set_axes(frame, {lines.data(), &lines[1], &lines[2]}, {}, input, *mesh);
    if (const ArrayPtr marks = at_cells ? cell_blanking(geometry) : geometry.blanking)
      frame.fields.push_back(field_in_file({"iblank"}, marks, *mesh));
    return frame;
  }

 private:
  /// None if its own time set lacks that time.
  std::optional<fs::path> file_at(const Files& files, std::size_t index) const {
    const auto set = case_.time_sets.find(files.time_set);
    if (set == case_.time_sets.end() || files.pattern.find('*') == std::string::npos)
      return file_.parent_path() / files.pattern;
    const std::vector<double>& own = set->second.times;
    const std::size_t step =
        own == times_ ? index : std::find(own.begin(), own.end(), times_[index]) - own.begin();
    // A geometry may be written once for all steps.
    if (step == own.size() && (own.size() > 1 || &files != &case_.geometry)) return std::nullopt;
    return file_.parent_path() / case_.file_at(files, std::min(step, own.size() - 1));
  }

  static void add_fields(const CaseVariable& variable, const fs::path& file, const Geometry& geometry,
                         Frame& frame) {
    std::vector<ArrayPtr> arrays;
    try {
      arrays = read_variable(data_file(file), geometry, variable.at_cells, variable.suffixes.size());
    } catch (const InputError& error) {
      arrays.assign(variable.suffixes.size(), damaged_array(frame.shape, error.what()));
    }
    for (std::size_t i = 0; i < arrays.size(); ++i)
      frame.fields.push_back(field_in_file({variable.name, "", variable.suffixes[i]}, arrays[i], file));
  }

  fs::path file_;
  Case case_;
  std::vector<double> times_;  ///< Of the variables' longest time set.
};

bool detect(const fs::path& path, std::string_view head) {
  const std::string text = to_lower(head);
  const std::size_t type = text.find("type:");
  return (type != std::string::npos &&
          trim(std::string_view(text).substr(type + 5)).starts_with("ensight")) ||
         (!head.empty() && (extension_of(path) == ".case" || extension_of(path) == ".encas"));
}

Source open(const fs::path& path, const Setting& input) {
  const auto series = std::make_shared<const Series>(path);
  Source source{.frame = [series, input](std::size_t index) { return series->frame(index, input); },
                .time = [series](std::size_t index) { return series->times()[index]; }};
  if (series->times().size() > 1) source.labels = numbered_labels(std::ssize(series->times()), path);
  return source;
}

}  // namespace
}  // namespace ensight

Format ensight_format() {
  return {"ensight",
          "EnSight Gold: a case with one rectilinear block",
          {"location"},
          ensight::detect,
          ensight::open};
}

}  // namespace flamebrush::io
