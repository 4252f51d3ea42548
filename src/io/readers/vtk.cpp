// VTK: image data and rectilinear grids, in pieces or not, and .pvd series of them.
#include <fmt/core.h>

#include <cmath>
#include <map>
#include <set>

#include "core/boxes.hpp"
#include "core/hash.hpp"
#include "core/input_files.hpp"
#include "core/log.hpp"
#include "core/markup.hpp"
#include "core/text.hpp"
#include "io/arrays/gaps.hpp"
#include "io/dataset/source.hpp"
#include "io/readers/axis_units.hpp"
#include "io/readers/vtk_piece.hpp"
#include "io/wrappers/vtk_support.hpp"
#include "io/wrappers/xml.hpp"

namespace flamebrush::io {
namespace vtk {

namespace fs = std::filesystem;

ArrayPtr DataArray::component(Index index, const Index3& shape) const {
  Layout layout = Layout::packed(type, offset + index * type.size, shape, x_fastest);
  for (Index& stride : layout.strides) stride *= n_components;
  const ArrayPtr array = binary_array(bytes, layout, shape);
  return is_text ? text_array(array) : array;
}

void Piece::set_image(const double* origin, const double* steps) {
  spacing = {steps[0], steps[1], steps[2]};
  for (int axis = 0; axis < 3; ++axis) {
    for (Index i = points[axis].begin; i < points[axis].end; ++i)
      coordinates[axis].push_back(origin[axis] + static_cast<double>(i) * steps[axis]);
  }
}

void Piece::set_line(int axis, const DataArray& line) {
  const Index3 shape{points[axis].size(), 1, 1};
  coordinates[axis] = read_values(*line.component(0, shape), Box::of_shape(shape));
  precision = std::max(precision, line.type.precision());
  length_units.push_back(line.unit);
}

void Piece::note_field_data(const DataArray& array, Index n_tuples) {
  const auto values = [&](Index n) {
    check_shape({n, 1, 1}, file);
    return read_values(*array.component(0, {n, 1, 1}), Box::of_shape({n, 1, 1}));
  };
  if (n_tuples == 0) return;
  if (to_lower(array.name) == "time" || array.name == "TimeValue") {
    time = values(1)[0];
    time_unit = array.unit;
  }
  if (array.name == "_FillValue") fill_value = values(1)[0];
  if (array.name == "flow_dimensions") n_flow_dimensions = values(1)[0] < 2 ? 1 : values(1)[0] < 3 ? 2 : 3;
  for (int axis = 0; axis < 3; ++axis) {
    if (array.name == faces_name(axis)) faces[axis] = values(n_tuples);
  }
}

void Piece::set_points(const DataArray& positions) {
  const Index3 n = points.shape();
  precision = positions.type.precision();
  length_units = {positions.unit};
  for (int axis = 0; axis < 3; ++axis) {
    const ArrayPtr array = positions.component(axis, n);
    const auto line = [&](Index a, Index b) {
      return read_values(*array,
                         Box::of_shape(n).with((axis + 1) % 3, {a, a + 1}).with((axis + 2) % 3, {b, b + 1}));
    };
    const std::vector<double>& first = coordinates[axis] = line(0, 0);
    const double tolerance = 1e-3 * std::abs(first.back() - first[0]) / static_cast<double>(n[axis]) +
                             4 * precision * std::max(std::abs(first[0]), std::abs(first.back()));
    // Sixteen lines, from edge to edge.
    for (Index sample = 1; sample < 16; ++sample) {
      const std::vector<double> other =
          line((n[(axis + 1) % 3] - 1) * (sample / 4) / 3, (n[(axis + 2) % 3] - 1) * (sample % 4) / 3);
      const auto near = [&](double a, double b) { return std::abs(a - b) <= tolerance; };
      if (!std::equal(first.begin(), first.end(), other.begin(), near))
        refuse_unstructured(file, "a curvilinear grid");
    }
  }
}

Box extent_box(const std::vector<Index>& extent, const fs::path& file) {
  if (extent.size() != 6) Place{file}.fail("an extent needs six numbers. Is the file damaged?");
  const Box box{{{{extent[0], extent[1] + 1}, {extent[2], extent[3] + 1}, {extent[4], extent[5] + 1}}}};
  check_shape(box.shape(), file);
  return box;
}

void refuse_unstructured(const fs::path& file, std::string_view kind) {
  throw InputError(
      fmt::format("{} holds {}, but only rectilinear grids are supported. Resample it first, as with "
                  "ParaView's Resample To Image.",
                  file.string(), kind));
}

namespace {

Box cells_of(Box points, const Box& whole) {
  for (int axis = 0; axis < 3; ++axis) points[axis].end -= whole[axis].size() > 1 ? 1 : 0;
  return points;
}

/// With whether they descend.
std::pair<Axis, bool> join_coordinates(const std::vector<Piece>& pieces, const Box& whole, int axis) {
  std::vector<double> points(whole[axis].size(), NAN);
  for (const Piece& piece : pieces) {
    const std::vector<double>& own = piece.coordinates[axis];
    for (Index i = 0; i < std::ssize(own); ++i) {
      double& point = points[piece.points[axis].begin - whole[axis].begin + i];
      if (own.size() > 1 && std::abs(point - own[i]) > 0.01 * std::abs(own[1] - own[0])) {
        Place{piece.file}.fail(
            "this piece disagrees with the others on where its points lie. Join the blocks into one grid "
            "first.");
      }
      point = own[i];
    }
  }
  if (std::any_of(points.begin(), points.end(), [](double point) { return std::isnan(point); }))
    Place{pieces[0].file}.fail("the pieces do not cover the grid. Is one missing?");
  const bool descends = make_ascending(points);
  const Axis joined = axis_through(std::move(points), pieces[0].precision, pieces[0].file);
  return {pieces[0].spacing && joined.is_uniform()
              ? Axis::uniform(joined.size(), joined[0], std::abs((*pieces[0].spacing)[axis]))
              : joined,
          descends};
}

/// The pieces of one snapshot, as places in its points or its cells.
class Assembly {
 public:
  Assembly(const std::vector<Piece>& pieces, const Box& whole, bool at_cells)
      : at_cells_(at_cells),
        shape_((at_cells ? cells_of(whole, whole) : whole).shape()),
        holes_{{Box::of_shape(shape_)}} {
    std::vector<fs::path> files;
    for (const Piece& piece : pieces) {
      const Box box =
          shift(at_cells ? cells_of(piece.points, whole) : piece.points, negated(corner_of(whole)));
      if (box.empty()) continue;
      parts_.emplace_back(&piece, box);
      ghosts_.push_back(ghost_marks(piece, at_cells));
      files.push_back(piece.file);
      std::vector<Box> left;
      for (const Box& hole : holes_.boxes) {
        for (const Box& rest : subtract(hole, box)) left.push_back(rest);
      }
      holes_.boxes = std::move(left);
    }
    if (parts_.empty()) Place{pieces[0].file}.fail("the pieces do not cover the grid. Is one missing?");
    holes_.warnings = {{Diagnostic::Kind::warning, pieces[0].file,
                        "the pieces do not cover the grid, so the rest is left out.",
                        "If one is missing, restore it."}};
    for (const fs::path& file : files) InputFiles::witness(file);
    stamp_ = [files = std::make_shared<const std::vector<fs::path>>(std::move(files))] {
      std::string stamps;
      for (const fs::path& file : *files) stamps += file_stamp(file);
      return files->size() == 1
                 ? stamps
                 : fmt::format("{} pieces, sizes and times {:016x}", files->size(), stable_hash(stamps));
    };
  }

  const Index3& shape() const { return shape_; }

  void add_fields(const DataArray& first, Frame& frame) const {
    const std::vector<std::string> suffixes =
        first.n_components == 6 ? std::vector<std::string>{"_xx", "_yy", "_zz", "_xy", "_yz", "_xz"}
                                : component_suffixes(first.n_components);
    for (Index c = 0; c < first.n_components; ++c) {
      std::vector<MosaicPiece> mosaic;
      for (const auto& [piece, box] : parts_)
        mosaic.push_back({corner_of(box), like(first, *piece).component(c, box.shape())});
      ArrayPtr array = joined(std::move(mosaic));
      if (const std::optional<double>& fill = parts_[0].first->fill_value)
        array = filled_array(array, {*fill});
      frame.fields.push_back({{first.name, first.unit, suffixes[c]}, array, stamp_});
    }
  }

  /// Adds the marks of what no piece has a real value for, if any piece has marks.
  void add_ghosts(Frame& frame) const {
    if (std::count(ghosts_.begin(), ghosts_.end(), nullptr) == std::ssize(ghosts_)) return;
    std::vector<MosaicPiece> mosaic;
    for (std::size_t i = 0; i < parts_.size(); ++i) {
      const Box& box = parts_[i].second;
      mosaic.push_back({corner_of(box), ghosts_[i] ? ghosts_[i] : constant_array(box.shape(), 0)});
    }
    frame.fields.push_back({{"vtkGhostType"}, joined(std::move(mosaic)), stamp_});
  }

 private:
  const DataArray& like(const DataArray& first, const Piece& piece) const {
    for (const DataArray& array : piece.arrays) {
      if (array.name == first.name && array.at_cells == at_cells_ && array.n_components == first.n_components)
        return array;
    }
    Place{piece.file}.fail(fmt::format("this piece lacks the array '{}'. Is it of another run?", first.name));
  }

  ArrayPtr joined(std::vector<MosaicPiece> mosaic) const {
    const ArrayPtr array = ghosted_mosaic_array(shape_, std::move(mosaic), ghosts_);
    return holes_.boxes.empty() ? array : holed_array(array, [holes = holes_] { return holes; });
  }

  bool at_cells_;
  Index3 shape_;
  Holes holes_;
  std::vector<std::pair<const Piece*, Box>> parts_;
  std::vector<ArrayPtr> ghosts_;  ///< Of each part.
  std::function<std::string()> stamp_;
};

/// A series lists a time twice if a restart wrote it again. The later files then cover the earlier ones.
void note_repeated_pieces(const std::vector<Piece>& pieces) {
  std::set<std::pair<Index3, Index3>> seen;
  for (const Piece& piece : pieces) {
    if (seen.emplace(corner_of(piece.points), piece.points.shape()).second) continue;
    log::warning(
        "the series lists several files for the same time and the same cells. Only the last of them counts.",
        "If a restart did not write them again, correct their times in the .pvd file; if it did, remove the "
        "earlier ones.");
  }
}

Frame read_frame(const std::vector<fs::path>& files, const Setting& input) {
  std::vector<Piece> pieces;
  std::optional<Box> declared;
  for (const fs::path& file : files) {
    Contents contents = head_of(file, 5) == "# vtk" ? Contents{{read_legacy(file)}} : read_xml(file);
    pieces.insert(pieces.end(), contents.pieces.begin(), contents.pieces.end());
    if (contents.whole) declared = contents.whole;
  }
  const std::string source = files[0];
  if (pieces.empty()) Place{source}.fail("there is no piece. Is the file complete?");
  Box whole = declared.value_or(pieces[0].points);
  for (const Piece& piece : pieces) {
    for (int axis = 0; axis < 3; ++axis) whole[axis] = hull(whole[axis], piece.points[axis]);
  }
  check_shape(whole.shape(), source);
  std::array<std::vector<std::string>, 2> names;
  if (files.size() > 1) note_repeated_pieces(pieces);
  std::vector<DataArray> arrays = pieces[0].arrays;
  std::erase_if(arrays, [](const DataArray& array) { return array.name.starts_with("vtkGhost"); });
  const auto is_mark = [](const DataArray& array) {
    return array.at_cells && array.name == axisymmetric_mark;
  };
  const bool is_axisymmetric = std::erase_if(arrays, is_mark) > 0;
  for (const DataArray& array : arrays) names[array.at_cells].push_back(array.name);
  const bool at_cells = choose_cell_data(names[0], names[1], input);
  const Assembly assembly(pieces, whole, at_cells);

  Frame frame{assembly.shape()};
  frame.order = x_fastest;
  frame.time = pieces[0].time.value_or(NAN) * time_to_si("TimeValue", pieces[0].time_unit, input);
  frame.length_to_si = common_length_to_si(pieces[0].length_units, input);
  frame.convention.location = at_cells           ? Location::cells
                              : names[1].empty() ? Location::points
                                                 : Location::vertices;
  if (is_axisymmetric) frame.geometry = Geometry::axisymmetric;
  frame.n_flow_dimensions = pieces[0].n_flow_dimensions;
  for (int axis = 0; axis < 3; ++axis) {
    const auto joined = join_coordinates(pieces, whole, axis);
    const Axis& points = joined.first;
    frame.descends[axis] = joined.second;
    frame.axes[axis] = at_cells ? cell_centres(points) : points;
    std::vector<double> faces = pieces[0].faces[axis];
    make_ascending(faces);
    if (!at_cells && std::ssize(faces) == points.size() + 1)
      frame.axes[axis] = at_place({source}, [&] { return axis_with_faces(points, faces); });
  }
  for (const DataArray& array : arrays) {
    if (array.at_cells == at_cells) assembly.add_fields(array, frame);
  }
  assembly.add_ghosts(frame);
  return frame;
}

Source open_series(const fs::path& file, const Setting& input) {
  pugi::xml_document document;
  load_xml(file, document);
  std::map<double, std::vector<fs::path>> by_time;
  bool has_times = true;
  for (const pugi::xml_node entry : document.child("VTKFile").child("Collection").children("DataSet")) {
    const std::vector<double> time = parse_numbers(entry.attribute("timestep").value(), file);
    has_times = has_times && !time.empty() && std::isfinite(time[0]);
    by_time[has_times ? time[0] : static_cast<double>(by_time.size())].push_back(
        file.parent_path() / entry.attribute("file").value());
  }
  Source source{
      {},
      [steps = std::vector<std::pair<double, std::vector<fs::path>>>(by_time.begin(), by_time.end()),
       has_times, input](std::size_t index) {
        Frame frame = read_frame(steps[index].second, input);
        if (has_times) frame.time = steps[index].first;
        return frame;
      }};
  std::vector<double> times;
  for (const auto& [time, files] : by_time) {
    source.labels.push_back(relative_to(file, files[0]));
    times.push_back(time);
  }
  if (has_times) source.time = [times](std::size_t index) { return times[index]; };
  if (std::set(source.labels.begin(), source.labels.end()).size() < source.labels.size()) {
    log::warning(fmt::format("{} lists one file for several times, so it counts for each.", file.string()),
                 "If a restart overwrote it, remove its earlier entries.");
  }
  return source;
}

bool detect(const fs::path& path, std::string_view head) {
  return head.starts_with("# vtk DataFile") || head.find("<VTKFile") != std::string_view::npos ||
         extension_of(path) == ".pvd";
}

Source open(const fs::path& path, const Setting& input) {
  if (extension_of(path) == ".pvd") return open_series(path, input);
  return {.frame = [=](std::size_t) { return read_frame({path}, input); }};
}

}  // namespace
}  // namespace vtk

Format vtk_format() {
  return {"vtk",
          "VTK: .vti, .vtr, their parallel forms, .pvd and legacy files",
          {"location"},
          vtk::detect,
          vtk::open};
}

}  // namespace flamebrush::io
