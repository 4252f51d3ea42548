// Plain HDF5: numeric datasets at any depth.
#include <fmt/core.h>

#include <cmath>
#include <map>

#include "core/log.hpp"
#include "core/text.hpp"
#include "io/arrays/binary.hpp"
#include "io/dataset/coordinates.hpp"
#include "io/readers/axis_units.hpp"
#include "io/readers/named_arrays.hpp"
#include "io/readers/stacked_times.hpp"
#include "io/readers/unit_attribute.hpp"
#include "io/wrappers/hdf5_contents.hpp"
#include "io/wrappers/hdf5_handle.hpp"

namespace flamebrush::io {
namespace plain_hdf5 {
namespace {

namespace fs = std::filesystem;
using hdf5::Contents;

/// From an attribute such as time_units, of a snapshot's group or else of the file.
std::string unit_beside(const std::string& name, const hdf5::Group& holder, const hdf5::Group& root) {
  for (const hdf5::Group* group : {&holder, &root}) {
    for (const char* suffix : {"_units", "_unit", "_Units", "_Unit", "Units", "Unit", " units", " unit"}) {
      if (!group->has_attribute(name + suffix)) continue;
      try {
        return std::string(trim(group->text(name + suffix)));
      } catch (const InputError&) {
        // A bare factor does not say to which unit it leads.
        const double factor = group->number(name + suffix);
        return factor == 1 ? "" : fmt::format("{}", factor);
      }
    }
  }
  return "";
}

/// [s]
double time_attribute(const hdf5::Group& holder, const hdf5::Group& root, const Setting& input) {
  for (const char* name : {"time", "Time", "t", "time_s", "time_ms", "time_us", "time_ns", "simTime"}) {
    if (!holder.has_attribute(name)) continue;
    std::string unit = unit_beside(name, holder, root);
    if (unit.empty() && std::string_view(name).find('_') == std::string_view::npos)
      unit = unit_beside("time", holder, root);
    return holder.number(name) * time_to_si(name, unit, input);
  }
  return NAN;
}

/// `file` is for their stamps.
std::vector<NamedArray> read_arrays(const hdf5::Group& root, const hdf5::Group& holder,
                                    const std::vector<std::string>& paths, const fs::path& file) {
  std::map<std::string, int> n_named;
  for (const std::string& path : paths) ++n_named[fs::path(path).filename()];
  std::vector<NamedArray> arrays;
  for (const std::string& path : paths) {
    const hdf5::Dataset dataset = root.dataset(path);
    const std::vector<Index> shape = dataset.shape();
    if (std::find(shape.begin(), shape.end(), 0) != shape.end()) continue;
    const std::vector<NdArray> members = hdf5::member_arrays(dataset);
    if (members.empty()) {
      if (shape.size() > 1)
        log::note(fmt::format("'{}' is left out, since its elements are neither numbers nor arrays of them.",
                              path));
      continue;
    }
    std::string name = fs::path(path).filename();
    if (n_named[name] > 1) {
      log::warning(
          "several datasets share a name, so they keep their paths.",
          "If each group is a snapshot, choose them with 'group' under 'input', such as group: step_*.");
      name = path;
    }
    if (n_named[fs::path(path).filename()] == 1) name = name_in_group(path);
    std::string unit = unit_attribute(dataset);
    if (unit.empty()) unit = unit_beside(name, holder, root);
    if (unit.empty() && name == "t" && shape.size() <= 1) unit = unit_beside("time", holder, root);
    if (unit.empty() && (name == "x" || name == "y" || name == "z"))
      unit = unit_beside("length", holder, root);
    const std::vector<std::string> suffixes = component_suffixes(std::ssize(members));
    for (std::size_t i = 0; i < members.size(); ++i)
      arrays.push_back({name, unit, members[i], file, suffixes[i]});
  }
  return arrays;
}

/// The datasets of one group, or of the whole file if it is empty, and the coordinates that lie outside all
/// snapshots.
Frame read_frame(const fs::path& file, const std::string& group, const std::vector<std::string>& paths,
                 const Setting& input) {
  const hdf5::Group root = hdf5::open_file(file);
  const hdf5::Group holder = group.empty() ? root : root.group(group);
  Frame frame = frame_of_arrays(read_arrays(root, holder, paths, group.empty() ? file : ""), input, file);
  if (std::isnan(frame.time)) frame.time = time_attribute(holder, root, input);
  return frame;
}

/// Adds the quick way to a snapshot's time: its attribute, unless a dataset beside the fields overrides that.
Source with_times(Source source, const fs::path& file, const Setting& input) {
  source.time = [file, input, labels = source.labels, frame = source.frame](std::size_t index) {
    const hdf5::Group root = hdf5::open_file(file);
    const hdf5::Group holder = labels[index].empty() ? root : root.group(labels[index]);
    const double time = time_attribute(holder, root, input);
    return std::isnan(time) || holder.has("time") || holder.has("Time") || holder.has("t") ? frame(index).time
                                                                                           : time;
  };
  return source;
}

/// The snapshots of a file whose fields run along a line of times, if they do.
std::optional<Source> open_stacked(const fs::path& path, const Setting& input) {
  const hdf5::Group root = hdf5::open_file(path);
  const std::vector<std::string> names = root.names();
  const auto is_line = [&](const std::string& name) {
    return is_time(name) && root.has_dataset(name) && root.dataset(name).shape().size() == 1;
  };
  if (std::none_of(names.begin(), names.end(), is_line)) return std::nullopt;
  const auto arrays = [path] {
    const hdf5::Group top = hdf5::open_file(path);
    return read_arrays(top, top, Contents(top).datasets, "");
  };
  return stacked_source(arrays, input, path);
}

bool detect(const fs::path& path, std::string_view head) {
  return head.starts_with("\x89HDF") || hdf5::is_hdf5(path);
}

Source open(const fs::path& path, const Setting& input) {
  const Setting& pattern = input["group"];
  if (!pattern) {
    if (std::optional<Source> stacked = open_stacked(path, input)) return *stacked;
    return with_times({.frame =
                           [=](std::size_t) {
                             return read_frame(path, "", Contents(hdf5::open_file(path)).datasets, input);
                           }},
                      path, input);
  }
  const Contents contents(hdf5::open_file(path));
  const std::vector<std::string> labels = contents.groups_matching(pattern, path);
  std::map<std::string, std::vector<std::string>> members;
  for (const std::string& group : labels) members[group];
  std::vector<std::string> shared;
  for (const std::string& dataset : contents.datasets) {
    fs::path group = fs::path(dataset).parent_path();
    while (!group.empty() && !members.contains(group)) group = group.parent_path();
    if (!group.empty()) {
      members[group].push_back(dataset);
    } else if (coordinate_axis(dataset) >= 0 || faces_axis(dataset) >= 0 ||
               axis_by_key(fs::path(dataset).filename(), input) >= 0) {
      shared.push_back(dataset);
    }
  }
  return with_times({labels,
                     [=](std::size_t index) {
                       std::vector<std::string> paths = members.at(labels[index]);
                       const auto is_coordinate = [](const std::string& name) {
                         return coordinate_axis(name) == 0;
                       };
                       if (std::none_of(paths.begin(), paths.end(), is_coordinate))
                         paths.insert(paths.end(), shared.begin(), shared.end());
                       return read_frame(path, labels[index], paths, input);
                     }},
                    path, input);
}

}  // namespace
}  // namespace plain_hdf5

Format hdf5_format() {
  return {"hdf5", "plain HDF5: a dataset for each variable", {"group"}, plain_hdf5::detect, plain_hdf5::open};
}

}  // namespace flamebrush::io
