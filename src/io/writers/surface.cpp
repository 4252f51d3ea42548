// VTK's contour filters would need a copy of each field, give float32 vertices, and load further libraries at
// every start. So only its tables of cases are used.
#include "io/writers/surface.hpp"

#include <fmt/core.h>
#include <vtkCellArray.h>
#include <vtkDoubleArray.h>
#include <vtkMarchingCubesTriangleCases.h>
#include <vtkMarchingSquaresLineCases.h>
#include <vtkNew.h>
#include <vtkPointData.h>
#include <vtkPolyData.h>
#include <vtkXMLPolyDataWriter.h>

#include <cassert>
#include <unordered_map>

#include "core/file.hpp"
#include "core/markup.hpp"
#include "io/arrays/array.hpp"
#include "io/wrappers/vtk_support.hpp"

namespace flamebrush::io {
namespace {

// VTK's numbering of a cube. A square has the first four corners and edges, and a line the first two corners.
constexpr int cube_corners[8][3] = {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0},
                                    {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}};
constexpr int cube_edges[12][2] = {{0, 1}, {1, 2}, {3, 2}, {0, 3}, {4, 5}, {5, 6},
                                   {7, 6}, {4, 7}, {0, 4}, {1, 5}, {3, 7}, {2, 6}};

/// The edges that the surface cuts, in the order of its cells' vertices, up to a negative number.
const int* cut_edges(int n_dimensions, int corners_above) {
  static constexpr int one_point[] = {0, -1};
  if (n_dimensions == 3) return vtkMarchingCubesTriangleCases::GetCases()[corners_above].edges;
  return n_dimensions == 2 ? vtkMarchingSquaresLineCases::GetCases()[corners_above].edges : one_point;
}

double coordinate(const Axis& axis, Index i) {
  if (i >= 0 && i < axis.size()) return axis[i];
  assert(axis.is_uniform());
  return axis[0] + static_cast<double>(i) * axis.spacing();
}

class Contour {
 public:
  Contour(const Grid& grid, ConstView scalar, double level, const std::vector<ConstView>& carried)
      : grid_(grid), scalar_(scalar), level_(level), carried_(carried) {
    surface_.values.resize(carried.size());
  }

  Surface march() {
    Box cells = scalar_.box;
    int n_dimensions = 0;
    std::array<Index3, 8> corners{};
    for (int axis = 0; axis < 3; ++axis) {
      if (grid_[axis].size() == 1) continue;
      --cells[axis].end;
      for (int corner = 0; corner < 8; ++corner) corners[corner][axis] = cube_corners[corner][n_dimensions];
      ++n_dimensions;
    }
    surface_.vertices_per_cell = std::max(n_dimensions, 1);
    const int n_corners = 1 << n_dimensions;
    std::array<Index, 8> offsets{};
    for (int corner = 0; corner < n_corners; ++corner) {
      for (int axis = 0; axis < 3; ++axis) offsets[corner] += corners[corner][axis] * scalar_.strides[axis];
    }
    for_each_cell(cells, [&](Index i, Index j, Index k) {
      const double* first = &scalar_(i, j, k);
      int above = 0;
      for (int corner = 0; corner < n_corners; ++corner)
        above |= static_cast<int>(first[offsets[corner]] >= level_) << corner;
      if (above == 0 || above == (1 << n_corners) - 1) return;
      if (!std::all_of(offsets.begin(), offsets.end(),
                       [&](Index offset) { return std::isfinite(first[offset]); }))
        return;
      for (const int* edge = cut_edges(n_dimensions, above); *edge >= 0; ++edge) {
        const Index3& a = corners[cube_edges[*edge][0]];
        const Index3& b = corners[cube_edges[*edge][1]];
        surface_.cells.push_back(
            vertex_on({i + a[0], j + a[1], k + a[2]}, a[0] != b[0] ? 0 : (a[1] != b[1] ? 1 : 2)));
      }
    });
    return std::move(surface_);
  }

 private:
  /// The vertex on the edge from a point to the next along an axis.
  std::int64_t vertex_on(const Index3& point, int axis) {
    const auto ends = [&](ConstView field) {
      const double* lower = &field(point[0], point[1], point[2]);
      return std::pair(lower[0], lower[field.strides[axis]]);
    };
    const Index key = 3 * (&scalar_(point[0], point[1], point[2]) - scalar_.data) + axis;
    const auto [entry, is_new] = vertex_of_edge_.try_emplace(key, surface_.n_vertices());
    if (!is_new) return entry->second;
    const auto [lower, upper] = ends(scalar_);
    const double weight = (level_ - lower) / (upper - lower);
    for (int other = 0; other < 3; ++other) {
      const double start = coordinate(grid_[other], point[other]);
      surface_.vertices.push_back(
          other == axis ? start + weight * (coordinate(grid_[axis], point[axis] + 1) - start) : start);
    }
    for (std::size_t field = 0; field < carried_.size(); ++field) {
      const auto [from, to] = ends(carried_[field]);
      surface_.values[field].push_back(from + weight * (to - from));
    }
    return entry->second;
  }

  const Grid& grid_;
  ConstView scalar_;
  double level_;
  const std::vector<ConstView>& carried_;
  Surface surface_;
  std::unordered_map<Index, std::int64_t> vertex_of_edge_;
};

/// A VTK array that refers to the values, which the writers only read.
void lend(vtkDoubleArray& array, const std::vector<double>& values, const std::string& name,
          int n_components) {
  array.SetName(xml_escaped(name).c_str());
  array.SetNumberOfComponents(n_components);
  array.SetArray(const_cast<double*>(values.data()), static_cast<vtkIdType>(values.size()), /*save=*/1);
}

}  // namespace

Surface iso_surface(const Grid& grid, ConstView scalar, double level, const std::vector<ConstView>& carried) {
  return Contour(grid, scalar, level, carried).march();
}

void write_vtp(const std::filesystem::path& file, const Surface& surface,
               const std::vector<std::string>& names) {
  assert(names.size() == surface.values.size());
  const vtkNew<vtkPolyData> mesh;
  const vtkNew<vtkDoubleArray> coordinates;
  lend(*coordinates, surface.vertices, "Points", 3);
  const vtkNew<vtkPoints> points;
  points->SetData(coordinates);
  mesh->SetPoints(points);

  const vtkNew<vtkCellArray> cells;
  const int size = surface.vertices_per_cell;
  for (Index cell = 0; cell < surface.n_cells(); ++cell) {
    std::array<vtkIdType, 3> corners{};
    std::copy_n(&surface.cells[cell * size], size, corners.begin());
    cells->InsertNextCell(size, corners.data());
  }
  size == 3 ? mesh->SetPolys(cells) : (size == 2 ? mesh->SetLines(cells) : mesh->SetVerts(cells));
  for (std::size_t field = 0; field < names.size(); ++field) {
    const vtkNew<vtkDoubleArray> values;
    lend(*values, surface.values[field], names[field], 1);
    mesh->GetPointData()->AddArray(values);
  }
  write_vtk_file(*vtkNew<vtkXMLPolyDataWriter>(), *mesh, file);
}

void write_pvtp(const std::filesystem::path& file, const std::vector<std::filesystem::path>& pieces,
                const std::vector<std::string>& names) {
  std::string contents = "    <PPointData>\n";
  for (const std::string& name : names) contents += parallel_array(name, 1, false);
  contents += "    </PPointData>\n    <PPoints>\n" + parallel_array("Points", 3, false) + "    </PPoints>\n";
  for (const std::filesystem::path& piece : pieces) {
    contents += fmt::format("    <Piece Source=\"{}\"/>\n", xml_escaped(relative_to(file, piece)));
  }
  replace_file(file, vtk_document("PPolyData", R"( GhostLevel="0")", contents));
}

}  // namespace flamebrush::io
