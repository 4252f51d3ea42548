// AMReX plotfiles, such as those of PeleLMeX (SI) and PeleC (CGS).
#include <fmt/core.h>

#include "core/log.hpp"
#include "core/text.hpp"
#include "io/dataset/source.hpp"
#include "io/readers/plotfile_grid.hpp"
#include "io/readers/plotfile_levels.hpp"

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

int choose_level(const Header& header, const Setting& level, const fs::path& folder) {
  const int finest = static_cast<int>(header.levels.size()) - 1;
  if (!level && finest > 0) {
    log::note(fmt::format(
        "analysing the finest level, {}, as a uniform {} grid. Choose another with 'level' under 'input'.",
        finest, shape_text(header.levels[finest].domain.shape())));
  }
  const int chosen = level ? static_cast<int>(level.integer(0, 30)) : finest;
  if (chosen > finest)
    level.fail(fmt::format("{} has the levels 0 to {}. Choose one of them.", folder.string(), finest));
  return chosen;
}

Frame read_frame(const fs::path& folder, const Setting& input) {
  const fs::path header_file = folder / "Header";
  const Header header = read_header(folder);
  const int level = choose_level(header, input["level"], folder);
  Frame frame{header.levels[level].domain.shape()};
  frame.time = header.time;
  if (level > 0)
    frame.interpolated_share = [=](const Box& box) { return uncovered_share(folder, header, level, box); };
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

  const std::vector<ArrayPtr> arrays =
      level_arrays(folder, header, level, position_of(header, {"vfrac", "volFrac"}));
  for (std::size_t i = 0; i < arrays.size(); ++i) {
    const auto stamp = [header_file, array = arrays[i]] {
      return file_stamp(header_file) + ", " + sample_stamp(*array);
    };
    frame.fields.push_back({{header.variables[i]}, arrays[i], stamp});
  }
  return frame;
}

fs::path folder_of(const fs::path& path) { return path.filename() == "Header" ? path.parent_path() : path; }

bool detect(const fs::path& path, std::string_view /*head*/) {
  return fs::exists(folder_of(path) / "Header");
}

Source open(const fs::path& path, const Setting& input) {
  return {.frame = [=](std::size_t) { return read_frame(folder_of(path), input); },
          .time = [=](std::size_t) { return read_header(folder_of(path)).time; }};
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
