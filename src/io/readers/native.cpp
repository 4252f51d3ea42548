// The native format.
#include "io/native.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/log.hpp"
#include "io/arrays/binary.hpp"
#include "io/arrays/checksum.hpp"
#include "io/dataset/source.hpp"
#include "io/wrappers/hdf5_handle.hpp"

namespace flamebrush::io {
namespace native {
namespace {

namespace fs = std::filesystem;

std::string label_of(Index index) { return fmt::format("id{:03}", index); }

/// A field has no checksum if the attribute is absent, or is a lone 0.
ArrayPtr with_checks(const ArrayPtr& array, const hdf5::Dataset& dataset, const fs::path& file, Index index,
                     const std::string& name, bool as_float32) {
  if (!dataset.has_attribute("checksum")) return array;
  Checksums checksums{chunk_shape(array->shape()), as_float32,
                      static_cast<std::uint64_t>(dataset.integer("checksum"))};
  if (dataset.has_attribute(chunk_checksums)) {
    checksums.of_chunks = [=] {
      return open(file)
          .dataset(snapshot_path(index) + "/" + hdf5::link_name(name))
          .attribute_integers(chunk_checksums);
    };
  } else if (checksums.whole == 0) {
    return array;
  }
  checksums.damage = fmt::format(
      "the field {} of the snapshot {} in {} no longer matches its checksum, so it is damaged. Restore the "
      "file "
      "from a copy. If you changed it on purpose, delete the attribute 'checksum' of {}.",
      name, label_of(index), file.string(), dataset.where());
  return checked_array(array, std::move(checksums));
}

// The file is open only while its headers are read, so that snapshots can be appended meanwhile.
Frame read_frame(const fs::path& file, Index index) {
  const hdf5::Group root = open(file);
  const Grid grid = read_grid(root);
  const hdf5::Group snapshot = root.group(snapshot_path(index));
  Frame frame{grid.shape(), {grid[0], grid[1], grid[2]}};
  frame.convention = {Dialect::exact, UnitSystem::si};
  frame.geometry = grid.geometry;
  frame.length_to_si = 1;
  frame.order = x_fastest;
  frame.periodicity_known = root.group("grid").integer("periodicity_known") != 0;
  frame.time = snapshot.number("time");
  for (const std::string& name : snapshot.texts("variables")) {
    const hdf5::Dataset dataset = snapshot.dataset(hdf5::link_name(name));
    const NdArray stored = hdf5::nd_array(dataset);
    if (stored.extents != std::vector{frame.shape[2], frame.shape[1], frame.shape[0]}) {
      throw InputError(
          fmt::format("{} does not have the shape of the grid. Is the file damaged?", dataset.where()));
    }
    const ArrayPtr array = stored.slice(Slice::whole(stored.extents, x_fastest));
    const Index sum = dataset.has_attribute("checksum") ? dataset.integer("checksum") : 0;
    const auto stamp = [array, sum] {
      return fmt::format("checksum {:016x}, {}", static_cast<std::uint64_t>(sum), sample_stamp(*array));
    };
    const ArrayPtr checked =
        with_checks(array, dataset, file, index, name, stored.precision == float32.precision());
    const double rounding = dataset.has_attribute("rounding") ? dataset.number("rounding") : 0;
    frame.fields.push_back({{name, dataset.text("unit")}, scaled_array(checked, 1, 0, rounding), stamp});
  }
  return frame;
}

double read_time(const hdf5::Group& root, Index index) {
  try {
    return root.group(snapshot_path(index)).number("time");
  } catch (const InputError&) {
    return NAN;  // A damaged snapshot is reported when it is needed.
  }
}

/// The snapshots from which the last one does not follow.
std::vector<std::int64_t> read_strangers(const hdf5::Group& root) {
  const Index count = n_snapshots(root);
  try {
    return count > 0 && root.group(snapshot_path(count - 1)).has_attribute(other_attempt)
               ? root.group(snapshot_path(count - 1)).attribute_integers(other_attempt)
               : std::vector<std::int64_t>{};
  } catch (const InputError&) {
    return {};  // A damaged snapshot is reported when it is needed.
  }
}

void warn_of_strangers(const fs::path& file, const std::vector<std::int64_t>& strangers) {
  log::warning(
      fmt::format("{} of the snapshots in {}, from {} to {}, come from an earlier attempt at the run, so the "
                  "later ones do not follow from them.",
                  strangers.size(), file.string(), label_of(strangers.front()), label_of(strangers.back())),
      "Leave them out with `input.snapshots`.");
}

bool detect(const fs::path& path, std::string_view /*head*/) {
  if (!hdf5::is_hdf5(path)) return false;
  try {
    return hdf5::open_file(path).text("format") == format_name;
  } catch (const InputError&) {
    return false;
  }
}

Source open_source(const fs::path& path, const Setting& /*input*/) {
  const hdf5::Group root = open(path);
  std::optional<int> n_flow_dimensions;
  if (const hdf5::Group grid = root.group("grid"); grid.has_attribute("flow_dimensions"))
    n_flow_dimensions = static_cast<int>(std::clamp<Index>(grid.integer("flow_dimensions"), 0, 3));
  Source source{{},
                [path, n_flow_dimensions, strangers = read_strangers(root)](std::size_t index) {
                  if (std::count(strangers.begin(), strangers.end(), static_cast<std::int64_t>(index)) > 0)
                    warn_of_strangers(path, strangers);
                  Frame frame = read_frame(path, static_cast<Index>(index));
                  frame.n_flow_dimensions = n_flow_dimensions;
                  return frame;
                },
                read_chemistry(root)};
  std::vector<double> times;
  for (Index index = 0, count = n_snapshots(root); index < count; ++index) {
    source.labels.push_back(label_of(index));
    times.push_back(read_time(root, index));
  }
  source.time = [times](std::size_t index) { return times[index]; };
  if (root.has_attribute("ambient_pressure")) source.ambient_pressure = root.number("ambient_pressure");
  return source;
}

}  // namespace
}  // namespace native

Format native_format() {
  return {"native",
          "flamebrush's own HDF5 format, as `convert` and `simulate` write it",
          {},
          native::detect,
          native::open_source};
}

}  // namespace flamebrush::io
