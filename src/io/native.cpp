#include "io/native.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/file.hpp"
#include "core/markup.hpp"
#include "io/dataset/source.hpp"

namespace flamebrush::io {
namespace {

namespace fs = std::filesystem;

/// The XDMF grid of one snapshot, for a file at `xdmf`. It is always 3D, which every viewer orients alike.
std::string xdmf_grid(const fs::path& xdmf, const fs::path& file, const hdf5::Group& root, Index index,
                      double time) {
  const auto item = [&](const std::string& dimensions, Index precision, const std::string& path) {
    return fmt::format(
        R"(<DataItem Dimensions="{}" NumberType="Float" Precision="{}" Format="HDF">{}</DataItem>)",
        dimensions, precision, xml_escaped(relative_to(xdmf, file) + ":/" + path));
  };
  Index3 n{};
  std::string geometry;
  for (int axis = 0; axis < 3; ++axis) {
    const std::string path = std::string("grid/") + axis_names[axis];
    n[axis] = root.dataset(path).shape().at(0);
    geometry += fmt::format("          {}\n", item(std::to_string(n[axis]), 8, path));
  }
  const std::string dimensions = fmt::format("{} {} {}", n[2], n[1], n[0]);
  std::string text = fmt::format(R"(      <Grid Name="snapshot" GridType="Uniform">
        <Time Value="{}"/>
        <Topology TopologyType="3DRectMesh" Dimensions="{}"/>
        <Geometry GeometryType="VXVYVZ">
{}        </Geometry>
)",
                                 time, dimensions, geometry);
  const hdf5::Group snapshot = root.group(native::snapshot_path(index));
  const Index precision = snapshot.integer("precision");
  for (const std::string& name : snapshot.texts("variables")) {
    text +=
        fmt::format(R"(        <Attribute Name="{}" AttributeType="Scalar" Center="Node">
          {}
        </Attribute>
)",
                    xml_escaped(name),
                    item(dimensions, precision, native::snapshot_path(index) + "/" + hdf5::link_name(name)));
  }
  return text + "      </Grid>\n";
}

void write_xdmf(const fs::path& xdmf, const std::string& grids) {
  replace_file(xdmf, fmt::format(R"(<?xml version="1.0" encoding="UTF-8"?>
<Xdmf Version="2.0">
  <Domain>
    <Grid Name="series" GridType="Collection" CollectionType="Temporal">
{}    </Grid>
  </Domain>
</Xdmf>
)",
                                 grids));
}

}  // namespace

void write_xdmf_series(const fs::path& file, const std::vector<SeriesEntry>& entries) {
  std::string grids;
  for (std::size_t i = 0; i < entries.size(); ++i) {
    grids +=
        xdmf_grid(file, entries[i].file, native::open(entries[i].file), 0, viewer_time(entries[i].time, i));
  }
  write_xdmf(file, grids);
}

namespace native {

void write_header(const hdf5::Group& root, const Grid& grid, const ChemistrySource& chemistry,
                  const WriteOptions& options) {
  hdf5::set_format(root, format_name, version);
  if (options.ambient_pressure) root.set_number("ambient_pressure", *options.ambient_pressure);
  const hdf5::Group axes = root.create_group("grid");
  axes.set_integer("periodicity_known", options.periodicity_known);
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

Grid read_grid(const hdf5::Group& root) {
  Grid grid;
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

Index n_snapshots(const hdf5::Group& root) {
  const hdf5::Group snapshots = root.group("snapshots");
  const Index count = snapshots.integer("count");
  if (count < 0 || count > static_cast<Index>(snapshots.names().size())) {
    throw InputError(
        fmt::format("{} declares {} snapshots, but holds fewer. Is it damaged?", root.where(), count));
  }
  return count;
}

std::string snapshot_path(Index index) { return fmt::format("snapshots/{:06}", index); }

void write_sidecar(const fs::path& file) {
  fs::path xdmf = fs::path(file).replace_extension(".xdmf");
  if (xdmf == file) xdmf += ".xdmf";
  const hdf5::Group root = open(file);
  std::string grids;
  for (Index index = 0, count = n_snapshots(root); index < count; ++index) {
    grids += xdmf_grid(xdmf, file, root, index,
                       viewer_time(root.group(snapshot_path(index)).number("time"), index));
  }
  write_xdmf(xdmf, grids);
}

}  // namespace native
}  // namespace flamebrush::io
