#include "io/dataset/source.hpp"

#include <fmt/core.h>
#include <sys/stat.h>

#include <cmath>
#include <ctime>

#include "core/hash.hpp"
#include "core/input_files.hpp"
#include "core/log.hpp"
#include "core/text.hpp"

namespace flamebrush::io {

std::string file_stamp(const std::filesystem::path& file) {
  struct stat status {};
  if (::stat(file.c_str(), &status) != 0) return file.filename().string() + ", missing";
  std::tm moment{};
  ::gmtime_r(&status.st_mtim.tv_sec, &moment);
  char date[32];
  std::strftime(date, sizeof date, "%F %T", &moment);
  return fmt::format("{}, {} bytes, modified {}.{:09}", file.filename().string(), status.st_size, date,
                     status.st_mtim.tv_nsec);
}

std::string sample_stamp(const Array& array) {
  std::vector<double> sample;
  for (const Index eighth : {1, 4, 6}) {
    Box box;
    for (int axis = 0; axis < 3; ++axis) {
      const Index n = array.shape()[axis];
      box[axis] = {n * eighth / 8, std::min(n * eighth / 8 + 4, n)};
    }
    const std::vector<double> values = read_values(array, box);
    sample.insert(sample.end(), values.begin(), values.end());
  }
  return fmt::format("{} cells, sample {:016x}", shape_text(array.shape()), stable_hash(sample));
}

StoredField field_in_file(StoredName stored, ArrayPtr array, const std::filesystem::path& file) {
  InputFiles::witness(file);
  return {std::move(stored), std::move(array), [file] { return file_stamp(file); }};
}

bool is_monotonic(const std::vector<double>& values) {
  return std::adjacent_find(values.begin(), values.end(), std::greater_equal<>()) == values.end() ||
         std::adjacent_find(values.begin(), values.end(), std::less_equal<>()) == values.end();
}

bool make_ascending(std::vector<double>& points) {
  if (points.empty() || !(points.front() > points.back()) || !is_monotonic(points)) return false;
  std::reverse(points.begin(), points.end());
  return true;
}

Axis axis_through(std::vector<double> points, double precision, const std::string& source) {
  if (!is_monotonic(points)) {
    const bool rises = points.back() > points.front();
    const auto turn = std::adjacent_find(points.begin(), points.end(),
                                         [&](double a, double b) { return rises ? b <= a : b >= a; });
    Place{source}.fail(
        fmt::format("coordinates must keep increasing or decreasing, but point {} is at {} after {}",
                    turn - points.begin() + 1, turn[1], turn[0]));
  }
  const double largest = points.empty() ? 0 : std::max(std::abs(points.front()), std::abs(points.back()));
  return at_place({source}, [&] { return Axis::from_points(std::move(points), false, precision * largest); });
}

Axis stretched_axis(std::vector<double> points) {
  return Axis::from_points(std::move(points), false, -std::numeric_limits<double>::infinity());
}

Axis axis_with_faces(const Axis& points, const std::vector<double>& faces) {
  Axis axis = points.with_faces(faces);
  return axis.has_own_faces() ? stretched_axis(points.points()).with_faces(faces) : axis;
}

std::vector<double> faces_of(const Axis& axis) {
  std::vector<double> faces;
  for (Index i = 0; i <= axis.size(); ++i) faces.push_back(axis.face(i));
  return faces;
}

Index3 read_shape(const Setting& shape) {
  const std::vector<Setting> counts = shape.items();
  if (counts.empty() || counts.size() > 3)
    shape.fail("'shape' needs the points along x, y and z, such as [256, 128, 128].");
  Index3 result{1, 1, 1};
  for (std::size_t axis = 0; axis < counts.size(); ++axis)
    result[axis] = counts[axis].integer(1, Index{1} << 40);
  check_shape(result, shape.place().to_string() + ": 'shape'");
  return result;
}

AxisMap read_axis_order(const Setting& axis_order) {
  std::string letters;
  for (const Setting& item : axis_order.items()) letters += to_lower(trim(item.text()));
  for (const char axis : {'x', 'y', 'z'}) {
    if (letters.find(axis) == std::string::npos) letters += axis;
  }
  if (letters.size() != 3) {
    axis_order.fail(
        "'axis_order' needs the stored axes from slowest to fastest, each once, such as xyz or zyx.");
  }
  return {letters[0] - 'x', letters[1] - 'x', letters[2] - 'x'};
}

std::vector<std::string> component_suffixes(Index n_components) {
  if (n_components == 1) return {""};
  std::vector<std::string> suffixes;
  for (Index i = 0; i < n_components; ++i) {
    suffixes.push_back(n_components <= 3   ? fmt::format("_{}", axis_names[i])
                       : n_components == 9 ? fmt::format("_{}{}", axis_names[i / 3], axis_names[i % 3])
                                           : fmt::format("_{}", i));
  }
  return suffixes;
}

bool choose_cell_data(const std::vector<std::string>& at_points, const std::vector<std::string>& at_cells,
                      const Setting& input) {
  if (input["location"]) return input["location"].choice({"points", "cells"}) == 1;
  const bool cells = at_cells.size() > at_points.size();
  if (!at_points.empty() && !at_cells.empty()) {
    log::warning(fmt::format("the data has arrays at both points and cells. Left out: {}.",
                             brief_list(cells ? at_points : at_cells)),
                 fmt::format("For those, add 'location: {}' under 'input'.", cells ? "points" : "cells"));
  }
  return cells;
}

Axis cell_centres(const Axis& faces) {
  if (faces.size() == 1) return faces;
  if (faces.is_uniform())
    return Axis::uniform(faces.size() - 1, faces[0] + faces.spacing() / 2, faces.spacing());
  std::vector<double> centres;
  for (Index i = 1; i < faces.size(); ++i) centres.push_back((faces[i - 1] + faces[i]) / 2);
  return axis_with_faces(Axis::from_points(std::move(centres)), faces.points());
}

std::string extension_of(const std::filesystem::path& path) { return to_lower(path.extension().string()); }

std::string brief_list(const std::vector<std::string>& names) {
  constexpr std::size_t n_shown = 10;
  if (names.size() <= n_shown) return join(names);
  return fmt::format("{} and {} more", join({names.begin(), names.begin() + n_shown}),
                     names.size() - n_shown);
}

}  // namespace flamebrush::io
