#include "io/native.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/boxes.hpp"
#include "io/dataset/geometry.hpp"
#include "io/dataset/source.hpp"

namespace flamebrush::io::native {

namespace fs = std::filesystem;

Index3 chunk_shape(const Index3& shape) {
  AxisMap shortest_first{0, 1, 2};
  std::stable_sort(shortest_first.begin(), shortest_first.end(),
                   [&](int a, int b) { return shape[a] < shape[b]; });
  Index3 chunk{};
  Index room = cells_per_tile;
  for (int i = 0; i < 3; ++i) {
    const Index n = shape[shortest_first[i]];
    const auto side = static_cast<Index>(std::pow(static_cast<double>(room), 1.0 / (3 - i)) + 1e-6);
    chunk[shortest_first[i]] = divide_up(n, divide_up(n, side));
    room /= chunk[shortest_first[i]];
  }
  return chunk;
}

void write_header(const hdf5::Group& root, const Grid& grid, const ChemistrySource& chemistry,
                  const WriteOptions& options) {
  hdf5::set_format(root, format_name, grid.is_axisymmetric() ? version : 1);
  if (options.ambient_pressure) root.set_number("ambient_pressure", *options.ambient_pressure);
  if (!options.simulation.empty()) root.set_text("simulation", options.simulation);
  const hdf5::Group axes = root.create_group("grid");
  axes.set_integer("periodicity_known", options.periodicity_known);
  if (grid.is_axisymmetric()) axes.set_text("geometry", name_of(grid.geometry));
  if (options.n_flow_dimensions) axes.set_integer("flow_dimensions", *options.n_flow_dimensions);
  for (int axis = 0; axis < 3; ++axis) {
    const hdf5::Dataset points = axes.write(axis_names[axis], grid[axis].points());
    points.set_text("unit", "m");
    points.set_integer("periodic", grid[axis].is_periodic());
    if (grid[axis].is_uniform()) points.set_number("spacing", grid[axis].spacing());
    if (grid[axis].has_own_faces()) axes.write(faces_name(axis), faces_of(grid[axis])).set_text("unit", "m");
  }
  if (!chemistry.empty()) {
    const hdf5::Group model = root.create_group("chemistry");
    model.set_text("settings", chemistry.settings);
    model.set_text("mechanism_file", chemistry.mechanism_file);
    model.set_text("mechanism_text", chemistry.mechanism_text);
  }
  root.create_group("snapshots").set_integer("count", 0);
}

hdf5::Group open(const fs::path& file) {
  hdf5::Group root = hdf5::open_file(file);
  hdf5::check_format(root, format_name, version);
  return root;
}

bool has_grid(const hdf5::Group& root, Grid grid) {
  // Faces that lie where the points would put them anyway are not kept.
  for (Axis& axis : grid.axes) {
    if (axis.has_own_faces()) axis = stretched_axis(axis.points()).with_faces(faces_of(axis));
  }
  return grid == read_grid(root);
}

Geometry read_geometry(const hdf5::Group& root) {
  const hdf5::Group grid = root.group("grid");
  return grid.has_attribute("geometry") ? geometry_named(grid.text("geometry"), grid.where())
                                        : Geometry::planar;
}

Grid read_grid(const hdf5::Group& root) {
  Grid grid{.geometry = read_geometry(root)};
  for (int axis = 0; axis < 3; ++axis) {
    const hdf5::Dataset stored = root.group("grid").dataset(axis_names[axis]);
    const std::vector<Index> shape = stored.shape();
    check_shape({shape.size() == 1 ? shape[0] : 0, 1, 1}, stored.where());
    std::vector<double> points = stored.numbers();
    const bool periodic = stored.integer("periodic") != 0;
    const bool uniform = stored.has_attribute("spacing") && stored.number("spacing") > 0;
    grid.axes[axis] =
        uniform ? Axis::uniform(shape[0], points[0], stored.number("spacing"), periodic)
                : at_place({stored.where()}, [&] { return stretched_axis(points).with_periodic(periodic); });
    if (!root.group("grid").has_dataset(faces_name(axis))) continue;
    const hdf5::Dataset faces = root.group("grid").dataset(faces_name(axis));
    if (faces.shape() != std::vector{shape[0] + 1})
      Place{faces.where()}.fail("there must be one more face than points. Is the file damaged?");
    grid.axes[axis] = at_place({faces.where()}, [&] { return axis_with_faces(grid[axis], faces.numbers()); });
  }
  return grid;
}

ChemistrySource read_chemistry(const hdf5::Group& root) {
  if (!root.has_group("chemistry")) return {};
  const hdf5::Group model = root.group("chemistry");
  return {model.text("settings"), model.text("mechanism_file"), model.text("mechanism_text")};
}

bool has_header(const hdf5::Group& root, const Grid& grid, const ChemistrySource& chemistry,
                const WriteOptions& options) {
  const auto number = [](const hdf5::Group& group, const char* name) {
    return group.has_attribute(name) ? std::optional(group.number(name)) : std::nullopt;
  };
  const ChemistrySource stored = read_chemistry(root);
  return has_grid(root, grid) && stored.settings == chemistry.settings &&
         stored.mechanism_text == chemistry.mechanism_text &&
         number(root, "ambient_pressure") == options.ambient_pressure &&
         number(root.group("grid"), "flow_dimensions") == options.n_flow_dimensions &&
         (root.group("grid").integer("periodicity_known") != 0) == options.periodicity_known;
}

std::string difference(const hdf5::Group& root, Index index, const Snapshot& snapshot,
                       const std::map<std::string, std::string>& checksums, const WriteOptions& options) {
  const hdf5::Group stored = root.group(snapshot_path(index));
  const double time = stored.number("time");
  if (time != snapshot.time() && !(std::isnan(time) && std::isnan(snapshot.time()))) return "its time";
  if (stored.integer("precision") != (options.single_precision ? 4 : 8)) return "its precision";
  if (stored.texts("variables").size() != snapshot.variables().size()) return "its variables";
  for (const auto& [name, unit] : snapshot.variables()) {
    if (!stored.has(hdf5::link_name(name))) return "its variables";
    const hdf5::Dataset field = stored.dataset(hdf5::link_name(name));
    if (field.text("unit") != unit || !field.has_attribute("checksum") ||
        fmt::format("{:016x}", static_cast<std::uint64_t>(field.integer("checksum"))) != checksums.at(name))
      return name;
  }
  return "";
}

Index n_snapshots(const hdf5::Group& root) {
  const hdf5::Group snapshots = root.group("snapshots");
  const Index count = snapshots.integer("count");
  if (count < 0 || (count > 0 && !snapshots.has(snapshot_name(count - 1)))) {
    throw InputError(
        fmt::format("{} declares {} snapshots, but holds fewer. Is it damaged?", root.where(), count));
  }
  return count;
}

std::string snapshot_name(Index index) { return fmt::format("{:06}", index); }
std::string snapshot_path(Index index) { return "snapshots/" + snapshot_name(index); }

}  // namespace flamebrush::io::native
