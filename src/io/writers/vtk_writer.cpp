// Snapshots as VTK image data or rectilinear grids.
#include <fmt/core.h>
#include <vtkCellData.h>
#include <vtkDoubleArray.h>
#include <vtkFieldData.h>
#include <vtkFloatArray.h>
#include <vtkImageData.h>
#include <vtkNew.h>
#include <vtkPointData.h>
#include <vtkRectilinearGrid.h>
#include <vtkXMLImageDataWriter.h>
#include <vtkXMLRectilinearGridWriter.h>

#include <set>

#include "core/boxes.hpp"
#include "core/buffer.hpp"
#include "core/file.hpp"
#include "core/markup.hpp"
#include "io/arrays/gather.hpp"
#include "io/dataset/source.hpp"
#include "io/wrappers/vtk_support.hpp"
#include "io/writers/series_writer.hpp"

namespace flamebrush::io {
namespace {

namespace fs = std::filesystem;

/// A scalar, vector or tensor.
struct PointArray {
  std::string name;
  std::vector<std::string> components;
};

std::vector<PointArray> group_components(const std::vector<Variable>& variables) {
  std::set<std::string> names;
  for (const Variable& variable : variables) names.insert(variable.name);
  const std::vector<std::string> vector{"_x", "_y", "_z"};
  const std::vector<std::string> tensor{"_xx", "_xy", "_xz", "_yx", "_yy", "_yz", "_zx", "_zy", "_zz"};
  const std::vector<std::string> symmetric{"_xx", "_yy", "_zz", "_xy", "_yz", "_xz"};  // In VTK's order.
  std::set<std::string> unused = names;
  std::vector<PointArray> arrays;
  for (const Variable& variable : variables) {
    if (!unused.contains(variable.name)) continue;
    PointArray array{variable.name, {variable.name}};
    const std::string stem = variable.name.substr(0, variable.name.rfind('_'));
    for (std::vector<std::string> components : {tensor, symmetric, vector}) {
      for (std::string& component : components) component.insert(0, stem);
      const auto is_unused = [&](const std::string& name) { return unused.contains(name); };
      if (stem.empty() || names.contains(stem) ||
          !std::all_of(components.begin(), components.end(), is_unused) ||
          std::find(components.begin(), components.end(), variable.name) == components.end()) {
        continue;
      }
      array = {stem, components};
      names.insert(stem);
      break;
    }
    for (const std::string& component : array.components) unused.erase(component);
    arrays.push_back(std::move(array));
  }
  return arrays;
}

/// Every rank's pieces, with that rank. Neighbours share a plane of points, so that their cells tile the
/// grid.
std::vector<std::pair<int, Box>> cut_pieces(const Partition& partition, const Box& grid, Index max_points) {
  const auto with_upper_points = [&](Box box) {
    for (int axis = 0; axis < 3; ++axis) box[axis].end = std::min(box[axis].end + 1, grid[axis].end);
    return box;
  };
  std::vector<std::pair<int, Box>> pieces;
  for (int rank = 0; rank < static_cast<int>(partition.blocks.size()); ++rank) {
    // A piece of the last plane alone would have no cells, and its points are in its neighbour.
    Box block = partition.blocks[rank];
    for (int axis = 0; axis < 3; ++axis)
      block[axis].end = std::min(block[axis].end, std::max<Index>(grid[axis].end - 1, 1));
    Index3 shape = block.shape();
    while (with_upper_points(Box::of_shape(shape)).n_cells() > max_points && shape != Index3{1, 1, 1} &&
           !block.empty()) {
      Index& longest = *std::max_element(shape.rbegin(), shape.rend());
      longest = divide_up(longest, 2);
    }
    const Tiling tiles(block, shape);
    for (Index tile = 0; tile < tiles.size(); ++tile)
      pieces.emplace_back(rank, with_upper_points(tiles[tile]));
  }
  return pieces;
}

std::array<int, 6> extent_of(const Box& box) {
  std::array<int, 6> extent{};
  for (int axis = 0; axis < 3; ++axis) {
    extent[2 * axis] = static_cast<int>(box[axis].begin);
    extent[2 * axis + 1] = static_cast<int>(box[axis].end - 1);
  }
  return extent;
}

std::string extent_text(const Box& box) {
  const std::array<int, 6> e = extent_of(box);
  return fmt::format("{} {} {} {} {} {}", e[0], e[1], e[2], e[3], e[4], e[5]);
}

void add_field_data(vtkDataSet& data, const std::string& name, const std::vector<double>& values) {
  const vtkNew<vtkDoubleArray> array;
  array->SetName(name.c_str());
  for (const double value : values) array->InsertNextValue(value);
  data.GetFieldData()->AddArray(array);
}

void mark_axisymmetric(vtkDataSet& data) {
  const vtkNew<vtkFloatArray> ones;
  ones->SetName(axisymmetric_mark);
  ones->SetNumberOfValues(data.GetNumberOfCells());
  ones->FillValue(1);
  data.GetCellData()->AddArray(ones);
}

class VtkSnapshotWriter {
 public:
  VtkSnapshotWriter(const Snapshot& snapshot, const WriteOptions& options)
      : snapshot_(snapshot),
        grid_(snapshot.grid()),
        arrays_(group_components(snapshot.variables())),
        single_(options.single_precision),
        n_flow_dimensions_(options.n_flow_dimensions) {}

  bool is_image() const { return grid_[0].is_uniform() && grid_[1].is_uniform() && grid_[2].is_uniform(); }

  void write_piece(const fs::path& file, const Box& box) const {
    if (is_image()) {
      const vtkNew<vtkImageData> image;
      image->SetExtent(extent_of(box).data());
      image->SetOrigin(grid_[0][0], grid_[1][0], grid_[2][0]);
      image->SetSpacing(grid_[0].spacing(), grid_[1].spacing(), grid_[2].spacing());
      return fill_and_write(*vtkNew<vtkXMLImageDataWriter>(), *image, file, box);
    }
    std::array<vtkNew<vtkDoubleArray>, 3> coordinates;
    for (int axis = 0; axis < 3; ++axis) {
      coordinates[axis]->SetName(axis_names[axis]);
      for (Index i = box[axis].begin; i < box[axis].end; ++i)
        coordinates[axis]->InsertNextValue(grid_[axis][i]);
    }
    const vtkNew<vtkRectilinearGrid> mesh;
    mesh->SetExtent(extent_of(box).data());
    mesh->SetXCoordinates(coordinates[0]);
    mesh->SetYCoordinates(coordinates[1]);
    mesh->SetZCoordinates(coordinates[2]);
    fill_and_write(*vtkNew<vtkXMLRectilinearGridWriter>(), *mesh, file, box);
  }

  void write_cells(const fs::path& file, const Box& box) const {
    const vtkNew<vtkImageData> image;
    const auto n_corners = [&](int axis) {
      return grid_[axis].size() > 1 ? static_cast<int>(box[axis].size()) + 1 : 1;
    };
    image->SetDimensions(n_corners(0), n_corners(1), n_corners(2));
    image->SetOrigin(vtk_corner(grid_, corner_of(box)).data());
    image->SetSpacing(grid_[0].spacing(), grid_[1].spacing(), grid_[2].spacing());
    fill_and_write(*vtkNew<vtkXMLImageDataWriter>(), *image, file, box);
  }

  /// The parallel file, given the lines that list its pieces.
  std::string summary(const std::string& piece_lines) const {
    std::string attributes = fmt::format(R"( WholeExtent="{}" GhostLevel="0")", extent_text(grid_.box()));
    std::string contents;
    if (!std::isnan(snapshot_.time())) {
      contents = fmt::format(R"(    <FieldData>
      <DataArray type="Float64" Name="TimeValue" NumberOfTuples="1" format="ascii">{}</DataArray>
    </FieldData>
)",
                             snapshot_.time());
    }
    contents += "    <PPointData>\n";
    for (const PointArray& array : arrays_)
      contents += parallel_array(array.name, static_cast<int>(array.components.size()), single_);
    contents += "    </PPointData>\n";
    if (grid_.is_axisymmetric())
      contents += "    <PCellData>\n" + parallel_array(axisymmetric_mark, 1, true) + "    </PCellData>\n";
    if (is_image()) {
      attributes += fmt::format(R"( Origin="{} {} {}" Spacing="{} {} {}")", grid_[0][0], grid_[1][0],
                                grid_[2][0], grid_[0].spacing(), grid_[1].spacing(), grid_[2].spacing());
    } else {
      contents += "    <PCoordinates>\n";
      for (const char* axis : axis_names) contents += parallel_array(axis, 1, false);
      contents += "    </PCoordinates>\n";
    }
    return vtk_document(is_image() ? "PImageData" : "PRectilinearGrid", attributes, contents + piece_lines);
  }

 private:
  template <class VtkArray>
  void add_arrays(vtkDataSet& data, const Box& box, const Buffer& memory) const {
    auto* next = reinterpret_cast<typename VtkArray::ValueType*>(memory.data());
    for (const PointArray& array : arrays_) {
      const auto n_components = static_cast<int>(array.components.size());
      for (int c = 0; c < n_components; ++c)
        gather(snapshot_, array.components[c], x_fastest_view(next + c, box, n_components));
      const vtkNew<VtkArray> values;
      // VTK writes names as they are.
      values->SetName(xml_escaped(array.name).c_str());
      values->SetNumberOfComponents(n_components);
      values->SetArray(next, box.n_cells() * n_components, /*save=*/1);
      data.GetAttributes(data.GetNumberOfPoints() == box.n_cells() ? vtkDataObject::POINT
                                                                   : vtkDataObject::CELL)
          ->AddArray(values);
      next += box.n_cells() * n_components;
    }
  }

  void fill_and_write(vtkXMLWriter& writer, vtkDataSet& data, const fs::path& file, const Box& box) const {
    const Index n_values = box.n_cells() * static_cast<Index>(snapshot_.variables().size());
    const Buffer memory(single_ ? divide_up(n_values, 2) : n_values);
    single_ ? add_arrays<vtkFloatArray>(data, box, memory) : add_arrays<vtkDoubleArray>(data, box, memory);
    if (!std::isnan(snapshot_.time())) add_field_data(data, "TimeValue", {snapshot_.time()});
    // VTK has no place for these, but our reader finds them here.
    for (int axis = 0; axis < 3; ++axis) {
      if (grid_[axis].has_own_faces()) add_field_data(data, faces_name(axis), faces_of(grid_[axis]));
    }
    if (n_flow_dimensions_)
      add_field_data(data, "flow_dimensions", {static_cast<double>(*n_flow_dimensions_)});
    if (grid_.is_axisymmetric()) mark_axisymmetric(data);
    const auto has_gaps = [&](const Variable& variable) { return snapshot_.storage(variable.name).has_gaps; };
    if (std::any_of(snapshot_.variables().begin(), snapshot_.variables().end(), has_gaps))
      add_field_data(data, "_FillValue", {NAN});
    write_vtk_file(writer, data, file);
  }

  const Snapshot& snapshot_;
  const Grid& grid_;
  std::vector<PointArray> arrays_;
  bool single_;
  std::optional<int> n_flow_dimensions_;
};

}  // namespace

std::array<double, 3> vtk_corner(const Grid& grid, const Index3& cell) {
  std::array<double, 3> corner{};
  for (int axis = 0; axis < 3; ++axis)
    corner[axis] = grid[axis].size() > 1 ? grid[axis].face(cell[axis]) : grid[axis][0];
  return corner;
}

void write_vtk_cells(const fs::path& file, const Snapshot& snapshot, const Box& cells,
                     bool single_precision) {
  VtkSnapshotWriter(snapshot, {single_precision}).write_cells(file, cells);
}

fs::path write_vtk(const fs::path& stem, const Snapshot& snapshot, const Partition& partition,
                   const WriteOptions& options) {
  const VtkSnapshotWriter writer(snapshot, options);
  const std::string kind = writer.is_image() ? "vti" : "vtr";
  const Index point_bytes = std::max<Index>(static_cast<Index>(snapshot.variables().size()), 1) *
                                (options.single_precision ? 4 : 8) +
                            (snapshot.grid().is_axisymmetric() ? 4 : 0);
  // Every rank must cut the same pieces.
  const Communicator& comm = partition.comm;
  const auto work_bytes = static_cast<Index>(-comm.max(-static_cast<double>(options.work_bytes)));
  const auto pieces = cut_pieces(partition, snapshot.grid().box(), work_bytes / point_bytes);
  const bool whole = pieces.size() == 1;
  const fs::path file = stem.string() + (whole ? "." : ".p") + kind;
  const auto piece_file = [&](std::size_t i) {
    return whole ? file : fs::path(stem.string() + "_pieces") / fmt::format("{:04}.{}", i, kind);
  };
  comm.guard([&] {
    if (comm.is_root()) create_folder(piece_file(0).parent_path());
    comm.barrier();
    std::string lines;
    for (std::size_t i = 0; i < pieces.size(); ++i) {
      if (pieces[i].first == comm.rank()) writer.write_piece(piece_file(i), pieces[i].second);
      if (!comm.is_root()) continue;
      lines += fmt::format("    <Piece Extent=\"{}\" Source=\"{}\"/>\n", extent_text(pieces[i].second),
                           xml_escaped(relative_to(file, piece_file(i))));
    }
    comm.barrier();
    if (comm.is_root() && !whole) replace_file(file, writer.summary(lines));
  });
  return file;
}

}  // namespace flamebrush::io
