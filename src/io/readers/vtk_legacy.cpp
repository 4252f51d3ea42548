// VTK's legacy files, through the library's reader.
#include <fmt/core.h>
#include <vtkCellData.h>
#include <vtkDataArray.h>
#include <vtkDataSetReader.h>
#include <vtkImageData.h>
#include <vtkInformation.h>
#include <vtkNew.h>
#include <vtkPointData.h>
#include <vtkRectilinearGrid.h>
#include <vtkStructuredGrid.h>

#include <cstring>

#include "core/settings.hpp"
#include "core/text.hpp"
#include "io/readers/vtk_piece.hpp"
#include "io/wrappers/vtk_support.hpp"
#include "io/wrappers/xml.hpp"

namespace flamebrush::io::vtk {
namespace {

namespace fs = std::filesystem;

class LoadedBytes : public Bytes {
 public:
  explicit LoadedBytes(vtkDataArray* array)
      : array_(array), data_(static_cast<const char*>(array->GetVoidPointer(0))) {}
  void read(Index offset, void* data, Index count) const override {
    std::memcpy(data, data_ + offset, count);
  }

 private:
  vtkSmartPointer<vtkDataArray> array_;
  const char* data_;
};

/// None unless it holds this many tuples of numbers.
std::optional<DataArray> loaded_array(vtkDataArray* array, Index n_tuples) {
  if (array == nullptr || !number_type(array->GetDataType()) || array->GetNumberOfTuples() != n_tuples)
    return std::nullopt;
  DataArray loaded{array->GetName() != nullptr ? array->GetName() : "", false, array->GetNumberOfComponents(),
                   *number_type(array->GetDataType()), std::make_shared<LoadedBytes>(array)};
  if (const char* unit = array->GetInformation()->Get(vtkDataArray::UNITS_LABEL())) loaded.unit = trim(unit);
  return loaded;
}

/// The library allocates what a legacy file declares, so absurd dimensions are refused first.
void check_legacy_size(const fs::path& file) {
  constexpr Index header_bytes = 1 << 16;
  const std::string head = to_lower(head_of(file, header_bytes));
  const std::size_t at = head.find("\ndimensions ");
  if (at == std::string::npos) return;
  const std::size_t start = at + std::strlen("\ndimensions ");
  std::vector<Index> n =
      parse_integers(std::string_view(head).substr(start, head.find('\n', start) - start), file);
  n.resize(3, 1);
  check_shape({n[0], n[1], n[2]}, file);
  // There are at least an eighth as many cells as points, and a value takes at least a byte.
  if (n[0] * n[1] * n[2] / 8 > file_size_of(file)) {
    Place{file}.fail(fmt::format("{} points need more than its {} bytes. Is the file complete?",
                                 shape_text({n[0], n[1], n[2]}), file_size_of(file)));
  }
}

void read_legacy_grid(vtkDataSet& data, Piece& piece) {
  const auto set_extent = [&](const int* extent) {
    piece.points = extent_box({extent, extent + 6}, piece.file);
  };
  const auto required = [&](vtkDataArray* array, Index n_tuples) {
    const std::optional<DataArray> loaded = loaded_array(array, n_tuples);
    if (!loaded) Place{piece.file}.fail("the coordinates do not match the dimensions. Is the file complete?");
    return *loaded;
  };
  if (auto* image = vtkImageData::SafeDownCast(&data)) {
    set_extent(image->GetExtent());
    piece.set_image(image->GetOrigin(), image->GetSpacing());
  } else if (auto* mesh = vtkRectilinearGrid::SafeDownCast(&data)) {
    set_extent(mesh->GetExtent());
    const std::array arrays{mesh->GetXCoordinates(), mesh->GetYCoordinates(), mesh->GetZCoordinates()};
    for (int axis = 0; axis < 3; ++axis)
      piece.set_line(axis, required(arrays[axis], piece.points[axis].size()));
  } else if (auto* curved = vtkStructuredGrid::SafeDownCast(&data)) {
    set_extent(curved->GetExtent());
    piece.set_points(required(curved->GetPoints() != nullptr ? curved->GetPoints()->GetData() : nullptr,
                              piece.points.n_cells()));
  } else {
    refuse_unstructured(piece.file, "an unstructured mesh");
  }
}

}  // namespace

Piece read_legacy(const fs::path& file) {
  check_legacy_size(file);
  const VtkErrors errors;
  const vtkNew<vtkDataSetReader> reader;
  reader->SetFileName(file.c_str());
  reader->ReadAllScalarsOn();
  reader->ReadAllVectorsOn();
  reader->ReadAllNormalsOn();
  reader->ReadAllTensorsOn();
  reader->ReadAllFieldsOn();
  reader->Update();
  vtkDataSet* data = reader->GetOutput();
  if (data == nullptr || !errors.first().empty()) {
    Place{file}.fail(fmt::format("cannot read it ({}). Is the file complete?", errors.first()));
  }
  if (reader->GetFileType() == VTK_ASCII) check_last_number(file);
  Piece piece{file};
  read_legacy_grid(*data, piece);
  for (const bool at_cells : {false, true}) {
    vtkFieldData* arrays = at_cells ? static_cast<vtkFieldData*>(data->GetCellData()) : data->GetPointData();
    for (int i = 0; i < arrays->GetNumberOfArrays(); ++i) {
      auto array =
          loaded_array(arrays->GetArray(i), at_cells ? data->GetNumberOfCells() : data->GetNumberOfPoints());
      if (!array) continue;
      array->at_cells = at_cells;
      array->is_text = reader->GetFileType() == VTK_ASCII;
      piece.arrays.push_back(std::move(*array));
    }
  }
  for (int i = 0; i < data->GetFieldData()->GetNumberOfArrays(); ++i) {
    vtkDataArray* stored = data->GetFieldData()->GetArray(i);
    const Index n_tuples = stored != nullptr ? stored->GetNumberOfTuples() : 0;
    if (const auto array = loaded_array(stored, n_tuples)) piece.note_field_data(*array, n_tuples);
  }
  return piece;
}

}  // namespace flamebrush::io::vtk
