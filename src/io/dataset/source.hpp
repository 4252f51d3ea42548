#pragma once

#include <filesystem>
#include <limits>
#include <optional>

#include "io/arrays/array.hpp"
#include "io/dataset/resolver.hpp"

/// What a reader provides. It describes one file or folder as it is; globs, the user's overrides and the
/// conversion to SI are applied to every format alike (dataset.cpp, overrides.cpp).
namespace flamebrush::io {

struct StoredField {
  StoredName stored;
  ArrayPtr array;
  /// Text that changes when the values do. It is computed only if asked for.
  std::function<std::string()> stamp;
  Meaning meaning;  ///< Set by the resolver, not by readers.
};

/// The levels of a refined mesh, whose finest is the frame's grid.
struct StoredLevels {
  std::vector<Index3> ratios;  ///< Of each level but the coarsest, to the one before it.
  std::function<std::vector<Box>(int level)> blocks;
  /// By level, an array for each of the frame's fields as the reader listed them. See
  /// RefinedSnapshot::levels.
  std::function<std::vector<std::vector<ArrayPtr>>(const std::array<bool, 3>& periodic)> arrays;
};

/// One snapshot as it is stored.
struct Frame {
  Index3 shape{1, 1, 1};
  std::array<std::optional<Axis>, 3> axes;  ///< Empty where the file gives no usable coordinates.
  std::array<bool, 3> descends{};           ///< Where the arrays run from an axis' last point to its first.
  std::string grid_problem;                 ///< Why an axis is empty, if the file should have given it.
  std::optional<double> length_to_si;       ///< If the unit of the coordinates is stated.
  Convention convention;
  AxisMap order{0, 1, 2};  ///< The axes as the reader took them to be stored, slowest first.
  bool periodicity_known = false;
  double time = std::numeric_limits<double>::quiet_NaN();
  std::vector<StoredField> fields;
  std::optional<int> n_flow_dimensions;  ///< If it is a plane or line of a flow that has more.
  Geometry geometry = Geometry::planar;  ///< As the file states it.
  /// The share of a box's cells that is interpolated from a coarser grid; null if none can be.
  std::function<double(const Box&)> interpolated_share;
  std::optional<StoredLevels> levels;
  int level = 0;  ///< Of a refined mesh, that the grid is.
};

/// A date, in two parts so that it keeps fractions of a microsecond.
struct Epoch {
  Index day;
  double second;

  double seconds_after(const Epoch& other) const {
    return 86400 * static_cast<double>(day - other.day) + (second - other.second);
  }
};

/// The snapshots under one path.
struct Source {
  /// One for each snapshot. A file that can hold only one snapshot leaves its label empty.
  std::vector<std::string> labels{""};
  std::function<Frame(std::size_t index)> frame;
  ChemistrySource chemistry;
  std::optional<double> ambient_pressure;  ///< [Pa]
  /// A snapshot's time, if that is quicker to learn than its frame.
  std::function<double(std::size_t index)> time;
  bool lies_in_files = true;
  /// For a refined mesh, as in StoredLevels. The series may add finer levels, which its frames then have too.
  std::shared_ptr<std::vector<Index3>> ratios;
  std::optional<Epoch> epoch;  ///< From which its times count, if it says so.
};

struct Format {
  std::string name;
  std::string about;
  std::vector<std::string> keys;  ///< Its own keys under `input:`.
  /// `head` is the start of the file, and empty for a folder.
  std::function<bool(const std::filesystem::path& path, std::string_view head)> detect;
  std::function<Source(const std::filesystem::path& path, const Setting& input)> open;
};

/// Every format, in the order of detection.
const std::vector<Format>& registry();
/// Adds a format from outside the tree, ahead of the others. Call it while no dataset is open.
void add_format(Format format);

/// The dataset of a source that lies in no file, under the keys of `input` that serve every format.
std::unique_ptr<Dataset> open_source(const std::string& name, const Source& source, const Setting& input);

/// Such as "T_K_id000.dat, 1340000 bytes, modified 2026-01-05 10:00:00.123456789".
std::string file_stamp(const std::filesystem::path& file);
/// A checksum of a few cells, for arrays in a file that grows as snapshots are added.
std::string sample_stamp(const Array& array);
/// A field whose stamp is that of its file.
StoredField field_in_file(StoredName stored, ArrayPtr array, const std::filesystem::path& file);

/// Whether the values keep increasing or keep decreasing.
bool is_monotonic(const std::vector<double>& values);
/// Reverses coordinates that keep decreasing, and returns whether it did. See Frame::descends.
bool make_ascending(std::vector<double>& points);
/// An axis through stored coordinates whose relative rounding is `precision`. Errors name `source`.
Axis axis_through(std::vector<double> points, double precision, const std::string& source);
/// An axis through exactly these points, however evenly they lie.
Axis stretched_axis(std::vector<double> points);
/// The same points in cells with these faces. Throws InputError unless they lie between them.
Axis axis_with_faces(const Axis& points, const std::vector<double>& faces);
/// Such as "x_faces", under which our own files store them.
inline std::string faces_name(int axis) { return axis_names[axis] + std::string("_faces"); }
/// Every face of an axis' cells.
std::vector<double> faces_of(const Axis& axis);

/// The key `shape`: one to three counts, along x, y and z.
Index3 read_shape(const Setting& shape);
/// The key `axis_order`, such as "zyx". Axes that it leaves out come last.
AxisMap read_axis_order(const Setting& axis_order);

/// Nothing for one component, _x _y _z for two or three, _xx _xy ... _zz for nine, else _0 _1 ...
std::vector<std::string> component_suffixes(Index n_components);

/// Whether to read the cell data of a file that has these arrays at points and at cells: the key `location`,
/// or else whichever are more.
bool choose_cell_data(const std::vector<std::string>& at_points, const std::vector<std::string>& at_cells,
                      const Setting& input);
/// The cells between these faces, with a point at each centre.
Axis cell_centres(const Axis& faces);

/// "id000", "id001" and so on, for a file's snapshots. Throws InputError, naming `source`, beyond the limit.
std::vector<std::string> numbered_labels(Index count, const std::string& source);

/// Such as ".h5", in lower case.
std::string extension_of(const std::filesystem::path& path);
/// Such as "a, b, c and 12 more".
std::string brief_list(const std::vector<std::string>& names);

}  // namespace flamebrush::io
