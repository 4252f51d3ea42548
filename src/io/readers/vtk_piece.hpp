#pragma once

#include <filesystem>
#include <optional>

#include "io/arrays/binary.hpp"

namespace flamebrush::io::vtk {

/// An array of a VTK file: tuples without gaps, x fastest.
struct DataArray {
  std::string name;
  bool at_cells = false;
  Index n_components = 1;
  NumberType type;
  BytesPtr bytes;
  Index offset = 0;
  bool is_text = false;
  std::string unit;  ///< Its information key UNITS_LABEL.

  ArrayPtr component(Index index, const Index3& shape) const;
};

/// A block of a structured VTK dataset.
struct Piece {
  std::filesystem::path file;
  Box points;
  std::array<std::vector<double>, 3> coordinates;  ///< Of its points.
  std::optional<std::array<double, 3>> spacing;    ///< Of image data.
  double precision = float64.precision();          ///< Of the coordinates.
  std::vector<DataArray> arrays;
  std::vector<std::string> length_units;  ///< Of the arrays of coordinates.
  std::optional<double> time;
  std::string time_unit;
  std::optional<double> fill_value;
  std::optional<int> n_flow_dimensions;
  std::array<std::vector<double>, 3> faces;  ///< Of the whole grid, around its points, if they are stored.

  /// Sets the coordinates of image data.
  void set_image(const double* origin, const double* steps);
  /// Sets the coordinates along one axis of a rectilinear grid.
  void set_line(int axis, const DataArray& line);
  /// Takes the time, the fill value, the flow's dimensions or faces from an array of field data, if its name
  /// says so.
  void note_field_data(const DataArray& array, Index n_tuples);
  /// Sets the coordinates from those of every point, or refuses a curvilinear grid.
  void set_points(const DataArray& positions);
};

/// For a piece's points or cells: 1 where its ghost arrays mark a copy or something hidden, else 0. Null if
/// it has none.
ArrayPtr ghost_marks(const Piece& piece, bool at_cells);

struct Contents {
  std::vector<Piece> pieces;
  std::optional<Box> whole;  ///< The points that a parallel file declares.
};

/// A serial or parallel XML file. Its arrays are read box by box, unless they are ASCII.
Contents read_xml(const std::filesystem::path& file);
/// A legacy file, which the library can only read whole.
Piece read_legacy(const std::filesystem::path& file);

/// The type of one of VTK's codes, such as VTK_FLOAT, in this machine's byte order; none if it is not a
/// number.
std::optional<NumberType> number_type(int vtk_type);
/// The points of VTK's six inclusive bounds. Refuses an absurd extent.
Box extent_box(const std::vector<Index>& extent, const std::filesystem::path& file);
[[noreturn]] void refuse_unstructured(const std::filesystem::path& file, std::string_view kind);

}  // namespace flamebrush::io::vtk
