// AMReX plotfiles, such as those of PeleLMeX (SI) and PeleC (CGS).
#include <fmt/core.h>

#include "core/log.hpp"
#include "core/text.hpp"
#include "io/dataset/source.hpp"
#include "io/readers/plotfile_grid.hpp"
#include "io/readers/plotfile_smooth.hpp"

namespace flamebrush::io {
namespace plotfile {
namespace {

namespace fs = std::filesystem;

std::optional<Index> position_of(const Header& header, std::initializer_list<std::string_view> names) {
  const auto found =
      std::find_first_of(header.variables.begin(), header.variables.end(), names.begin(), names.end());
  return found == header.variables.end() ? std::nullopt
                                         : std::optional<Index>(found - header.variables.begin());
}

/// By the code that the title of job_info names.
UnitSystem units_of_job(std::string_view job_info, const Setting& input) {
  constexpr std::size_t title_size = 400;
  const std::string_view title = job_info.substr(0, title_size);
  if (title.find("PeleLM") != std::string_view::npos) return UnitSystem::si;
  if (title.find("PeleC Job") == std::string_view::npos) return UnitSystem::unstated;
  if (!system_key(input))
    log::note(
        "job_info names PeleC, so the plotfile is converted from CGS. If it is in SI, add 'units: SI' under "
        "'input'.");
  return UnitSystem::cgs;
}

Header read_header(const fs::path& folder) {
  return parse_header(read_text(folder / "Header"), folder / "Header");
}

/// The header with the series' further levels, which store nothing.
Header with_levels(Header header, const std::vector<Index3>& ratios) {
  for (std::size_t level = header.levels.size(); level <= ratios.size(); ++level)
    header.levels.push_back({refined(header.levels.back().domain, ratios[level - 1]), ratios[level - 1]});
  return header;
}

std::vector<Index3> ratios_of(const Header& header) {
  std::vector<Index3> ratios;
  for (std::size_t level = 1; level < header.levels.size(); ++level)
    ratios.push_back(header.levels[level].ratio);
  return ratios;
}

int choose_level(const Header& header, const Setting& level, const fs::path& folder) {
  const int finest = static_cast<int>(header.levels.size()) - 1;
  const int chosen = level ? static_cast<int>(level.integer(0, 30)) : finest;
  if (chosen > finest)
    level.fail(fmt::format("{} has the levels 0 to {}. Choose one of them.", folder.string(), finest));
  return chosen;
}

StoredLevels levels_of(const Header& header, const std::shared_ptr<const Hierarchy>& hierarchy) {
  const auto arrays = [hierarchy,
                       n_variables = std::ssize(header.variables)](const std::array<bool, 3>& periodic) {
    const auto smooth = std::make_shared<const SmoothLevels>(hierarchy, periodic);
    std::vector<std::vector<ArrayPtr>> all(hierarchy->n_levels());
    for (int level = 0; level < hierarchy->n_levels(); ++level) {
      for (Index i = 0; i < n_variables; ++i)
        all[level].push_back(
            level_array(hierarchy, level, i, [=](View out) { smooth->fill(level, i, out); }));
    }
    return all;
  };
  return {ratios_of(header), [hierarchy](int level) { return (*hierarchy)[level].blocks(); }, arrays};
}

Frame read_frame(const fs::path& folder, const Setting& input, const std::vector<Index3>& ratios) {
  const fs::path header_file = folder / "Header";
  const Header header = with_levels(read_header(folder), ratios);
  const int level = choose_level(header, input["level"], folder);
  const auto hierarchy =
      std::make_shared<const Hierarchy>(folder, header, position_of(header, {"vfrac", "volFrac"}));
  Frame frame{header.levels[level].domain.shape()};
  frame.time = header.time;
  frame.level = level;
  if (level > 0)
    frame.interpolated_share = [=](const Box& box) { return hierarchy->uncovered_share(level, box); };
  if (level > 0 && !input["level"]) frame.levels = levels_of(header, hierarchy);
  frame.order = {2, 1, 0};
  if (!header.levels[0].mapping.empty()) frame.convention.location = Location::cells;
  frame.convention.dialect = Dialect::plotfile;
  if (input["fill"] && header.levels.size() > 1) {
    log::warning(
        "levels are merged before 'fill' applies, so cells beside a gap may mix the fill value with data.",
        "Mark such cells in a variable vfrac instead.");
  }

  std::optional<std::array<bool, 3>> periodic;
  for (const char* name : {"job_info", "PeleLMeX_job_info"}) {
    if (periodic || !fs::is_regular_file(folder / name)) continue;
    const std::string job_info = read_text(folder / name);
    periodic = parse_periodicity(job_info);
    if (!input["grid"]) warn_of_unstored_mapping(job_info, header);
    frame.convention.units = units_of_job(job_info, input);
  }
  frame.periodicity_known = periodic.has_value();
  const Grid grid = level_grid(folder, header, level, periodic.value_or(std::array<bool, 3>{}));
  frame.geometry = grid.geometry;
  for (int axis = 0; axis < header.n_dimensions; ++axis) frame.axes[axis] = grid[axis];

  for (Index i = 0; i < std::ssize(header.variables); ++i) {
    const ArrayPtr array =
        level_array(hierarchy, level, i, [=](View out) { hierarchy->fill(level, i, out); });
    const auto stamp = [header_file, array] { return file_stamp(header_file) + ", " + sample_stamp(*array); };
    frame.fields.push_back({{header.variables[i]}, array, stamp});
  }
  return frame;
}

fs::path folder_of(const fs::path& path) { return path.filename() == "Header" ? path.parent_path() : path; }

bool detect(const fs::path& path, std::string_view /*head*/) {
  return fs::exists(folder_of(path) / "Header");
}

Source open(const fs::path& path, const Setting& input) {
  const Header header = read_header(folder_of(path));
  const auto ratios = std::make_shared<std::vector<Index3>>(ratios_of(header));
  return {.frame = [=](std::size_t) { return read_frame(folder_of(path), input, *ratios); },
          .time = [time = header.time](std::size_t) { return time; },
          .ratios = ratios};
}

}  // namespace
}  // namespace plotfile

Format plotfile_format() {
  return {"plotfile",
          "AMReX plotfiles, such as those of PeleLMeX and PeleC",
          {"level"},
          plotfile::detect,
          plotfile::open};
}

}  // namespace flamebrush::io
