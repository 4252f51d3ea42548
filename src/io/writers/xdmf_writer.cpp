// The XDMF files through which viewers open native ones.
#include <fmt/core.h>

#include "core/file.hpp"
#include "core/markup.hpp"
#include "io/arrays/binary.hpp"
#include "io/native.hpp"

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
  if (native::read_geometry(root) == Geometry::axisymmetric)
    text += "        <Information Name=\"geometry\" Value=\"axisymmetric\"/>\n";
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

constexpr const char* head = R"(<?xml version="1.0" encoding="UTF-8"?>
<Xdmf Version="2.0">
  <Domain>
    <Grid Name="series" GridType="Collection" CollectionType="Temporal">
)";

std::string tail(Index n_snapshots) {
  return fmt::format("    </Grid>\n  </Domain>\n</Xdmf>\n<!-- {} snapshots -->\n", n_snapshots);
}

bool lists(const fs::path& xdmf, Index n_snapshots) {
  const std::string expected = tail(n_snapshots);
  if (!fs::exists(xdmf) || fs::file_size(xdmf) < expected.size()) return false;
  const File file = File::open(xdmf);
  std::string found(expected.size(), '\0');
  file.read(file.size() - found.size(), found.data(), found.size());
  return found == expected;
}

std::string sidecar_grid(const fs::path& file, const hdf5::Group& root, Index index) {
  return xdmf_grid(native::sidecar_path(file), file, root, index,
                   viewer_time(root.group(native::snapshot_path(index)).number("time"), index));
}

}  // namespace

void write_xdmf_series(const fs::path& file, const std::vector<SeriesEntry>& entries) {
  std::string grids;
  for (std::size_t i = 0; i < entries.size(); ++i) {
    grids +=
        xdmf_grid(file, entries[i].file, native::open(entries[i].file), 0, viewer_time(entries[i].time, i));
  }
  replace_file(file, head + grids + tail(std::ssize(entries)));
}

namespace native {

fs::path sidecar_path(const fs::path& file) {
  fs::path xdmf = fs::path(file).replace_extension(".xdmf");
  return xdmf == file ? xdmf += ".xdmf" : xdmf;
}

bool is_sidecar(const fs::path& xdmf) {
  return fs::is_regular_file(xdmf) && head_of(xdmf, 1024).starts_with(head);
}

void write_sidecar(const fs::path& file) {
  const hdf5::Group root = open(file);
  const Index count = n_snapshots(root);
  std::string text = head;
  for (Index index = 0; index < count; ++index) text += sidecar_grid(file, root, index);
  replace_file(sidecar_path(file), text + tail(count));
}

void update_sidecar(const fs::path& file) {
  if (!lists(sidecar_path(file), n_snapshots(open(file)))) write_sidecar(file);
}

void extend_sidecar(const fs::path& file, Index index) {
  // An edit in place would reach every other hard link too.
  if (index == 0 || !lists(sidecar_path(file), index) || fs::hard_link_count(sidecar_path(file)) > 1)
    return write_sidecar(file);
  const File xdmf = File::edit(sidecar_path(file));
  const std::uint64_t size = xdmf.size();
  const std::size_t n_replaced = tail(index).size();
  const std::string text = sidecar_grid(file, open(file), index) + tail(index + 1);
  // Blanks take the room first, so that a full disk leaves the XML whole.
  const std::string blanks(text.size() - n_replaced, ' ');
  xdmf.write(size, blanks.data(), blanks.size());
  xdmf.write(size - n_replaced, text.data(), text.size());
}

}  // namespace native
}  // namespace flamebrush::io
