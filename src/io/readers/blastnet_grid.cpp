// The coordinates of a BLASTNet dataset.
#include <fmt/core.h>

#include <cmath>

#include "core/log.hpp"
#include "io/arrays/binary.hpp"
#include "io/readers/blastnet_info.hpp"

namespace flamebrush::io::blastnet {
namespace {

namespace fs = std::filesystem;

/// The `n` coordinates of a file that steps through them every `stride` values, if it does so throughout.
std::optional<std::vector<double>> coordinates_at_stride(const fs::path& file, Index n, Index stride) {
  const Index n_values = file_size_of(file) / float32.size;
  if (n_values == 0 || n_values % (n * stride) != 0) return std::nullopt;
  const Index3 shape{n_values / (n * stride), n, stride};
  const ArrayPtr array = binary_array(file_bytes(file), Layout::packed(float32, 0, shape, z_fastest), shape);
  const auto line = [&](Index i, Index k) {
    return read_values(*array, {{{{i, i + 1}, {0, n}, {k, k + 1}}}});
  };
  std::vector<double> first = line(0, 0);
  if (!is_monotonic(first)) return std::nullopt;
  for (const std::vector<double>& other : {line(shape[0] / 2, stride / 2), line(shape[0] - 1, stride - 1)}) {
    for (Index i = 0; i < n; ++i) {
      const double cell = i > 0 ? first[i] - first[i - 1] : first[1] - first[0];
      if (!(std::abs(other[i] - first[i]) < 0.05 * std::abs(cell))) return std::nullopt;
    }
  }
  return first;
}

/// Grid files hold a line, a plane or the whole grid, and some have their axes or their names swapped.
std::vector<double> read_coordinates(const std::array<fs::path, 3>& files, const Index3& shape, int axis) {
  const Index n = shape[axis];
  const auto attempt = [&](const fs::path& file, Index stride) -> std::optional<std::vector<double>> {
    const Index n_values = file_size_of(file) / float32.size;
    if (n_values == n) return coordinates_at_stride(file, n, 1);
    if (n_values == Box::of_shape(shape).n_cells()) return coordinates_at_stride(file, n, stride);
    const bool plane = axis < 2 && n_values == shape[0] * shape[1] && stride % shape[2] == 0;
    return plane ? coordinates_at_stride(file, n, stride / shape[2]) : std::nullopt;
  };
  const Index proper_stride = Layout::packed(float32, 0, shape, z_fastest).strides[axis] / float32.size;
  if (auto points = attempt(files[axis], proper_stride)) return *points;

  const Index a = shape[(axis + 1) % 3];
  const Index b = shape[(axis + 2) % 3];
  std::vector<std::pair<int, Index>> candidates{{axis, 1}, {axis, a}, {axis, b}, {axis, a * b}};
  for (const int other : {(axis + 1) % 3, (axis + 2) % 3}) {
    if (fs::is_regular_file(files[other])) candidates.emplace_back(other, proper_stride);
  }
  for (const auto& [file, stride] : candidates) {
    if (auto points = attempt(files[file], stride)) {
      log::warning(fmt::format("the grid files have their axes swapped: {} is taken from {}, and the fields "
                               "as 'Nxyz' with z fastest.",
                               axis_names[axis], files[file].string()),
                   "Look at a slice, and if it is wrong, give 'grid' under 'input'.");
      return *points;
    }
  }
  throw InputError(
      fmt::format("{} ({} bytes) does not hold {} ordered {} coordinates of a rectilinear {} grid.",
                  files[axis].string(), file_size_of(files[axis]), n, axis_names[axis], shape_text(shape)));
}

/// Whether lengths run from the first point to the last, or a cell further: whichever makes cells more cubic.
bool lengths_end_at_points(const Info& info, const Index3& shape) {
  const auto anisotropy = [&](Index missing) {
    double least = INFINITY;
    double most = 0;
    for (int axis = 0; axis < 3; ++axis) {
      if (!info.lengths[axis] || shape[axis] == 1) continue;
      const double spacing = *info.lengths[axis] / static_cast<double>(shape[axis] - missing);
      least = std::min(least, spacing);
      most = std::max(most, spacing);
    }
    return most / least;
  };
  return std::abs(anisotropy(1) - anisotropy(0)) > 1e-9 ? anisotropy(1) < anisotropy(0) : shape[0] % 2 == 1;
}

}  // namespace

void read_grid(const Info& info, const fs::path& folder, Frame& frame) {
  std::array<fs::path, 3> files;
  for (int axis = 0; axis < 3; ++axis) {
    files[axis] = (folder / info.grid_files[axis]).lexically_normal();
    const fs::path usual = folder / "grid" / fmt::format("{}_m.dat", "XYZ"[axis]);
    if (info.grid_files[axis].empty() || (!fs::exists(files[axis]) && fs::exists(usual))) files[axis] = usual;
  }
  for (int axis = 0; axis < 3; ++axis) {
    const Index n = frame.shape[axis];
    const bool has_file = fs::is_regular_file(files[axis]);
    try {
      if (n == 1) {
        float position = 0;
        if (has_file && file_size_of(files[axis]) >= float32.size)
          file_bytes(files[axis])->read(0, &position, sizeof position);
        frame.axes[axis] = Axis::uniform(1, position, 1);
      } else if (!has_file && info.lengths[axis]) {
        const bool at_points = lengths_end_at_points(info, frame.shape);
        frame.axes[axis] =
            Axis::uniform(n, 0, *info.lengths[axis] / static_cast<double>(n - (at_points ? 1 : 0)));
        log::note(
            fmt::format("info.json gives only the domain's lengths, so the spacing is taken as L/{}. "
                        "Set 'grid.spacing' under 'input' to change that.",
                        at_points ? "(N-1)" : "N"));
      } else if (!has_file) {
        throw InputError(fmt::format("{} is missing.", files[axis].string()));
      } else {
        std::vector<double> points = read_coordinates(files, frame.shape, axis);
        frame.descends[axis] = make_ascending(points);
        frame.axes[axis] = axis_through(std::move(points), float32.precision(), files[axis]);
      }
    } catch (const InputError& error) {
      if (frame.grid_problem.empty())
        frame.grid_problem = fmt::format("{} The coordinates are unknown.", error.what());
    }
  }
}

}  // namespace flamebrush::io::blastnet
