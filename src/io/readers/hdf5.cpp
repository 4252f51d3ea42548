// Plain HDF5: numeric datasets at any depth.
#include <fmt/core.h>

#include <cmath>
#include <map>

#include "core/log.hpp"
#include "core/text.hpp"
#include "io/arrays/binary.hpp"
#include "io/dataset/coordinates.hpp"
#include "io/dataset/paths.hpp"
#include "io/readers/axis_units.hpp"
#include "io/readers/named_arrays.hpp"
#include "io/readers/unit_attribute.hpp"
#include "io/wrappers/hdf5_handle.hpp"

namespace flamebrush::io {
namespace plain_hdf5 {
namespace {

namespace fs = std::filesystem;

/// The paths of a file's groups and datasets, in natural order. Each object is visited once, whatever its
/// links.
struct Contents {
  std::vector<std::string> groups;
  std::vector<std::string> datasets;

  explicit Contents(const hdf5::Group& root) {
    const auto held = hdf5::lock();
    std::vector<std::string> links;
    const auto add = [](hid_t, const char* name, const H5L_info_t*, void* list) -> herr_t {
      static_cast<std::vector<std::string>*>(list)->emplace_back(name);
      return 0;
    };
    root.handle().check(H5Lvisit(root.handle(), H5_INDEX_NAME, H5_ITER_INC, add, &links));
    std::sort(links.begin(), links.end(), natural_less);
    for (const std::string& path : links) {
      if (root.has_dataset(path)) {
        datasets.push_back(path);
      } else if (root.has_group(path)) {
        groups.push_back(path);
      }
    }
  }
};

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
  for (const char* name : {"time", "Time", "t", "time_s", "time_ms", "time_us", "time_ns"}) {
    if (!holder.has_attribute(name)) continue;
    std::string unit = unit_beside(name, holder, root);
    if (unit.empty() && std::string_view(name).find('_') == std::string_view::npos)
      unit = unit_beside("time", holder, root);
    return holder.number(name) * time_to_si(name, unit, input);
  }
  return NAN;
}

/// The datasets of one group, or of the whole file if it is empty, and the coordinates that lie outside all
/// snapshots.
Frame read_frame(const fs::path& file, const std::string& group, const std::vector<std::string>& paths,
                 const Setting& input) {
  const hdf5::Group root = hdf5::open_file(file);
  const hdf5::Group holder = group.empty() ? root : root.group(group);
  std::map<std::string, int> n_named;
  for (const std::string& path : paths) ++n_named[fs::path(path).filename()];
  std::vector<NamedArray> arrays;
  for (const std::string& path : paths) {
    const hdf5::Dataset dataset = root.dataset(path);
    const std::vector<Index> shape = dataset.shape();
    if (!dataset.is_numeric() || std::find(shape.begin(), shape.end(), 0) != shape.end()) continue;
    std::string name = fs::path(path).filename();
    if (n_named[name] > 1) {
      log::warning(
          "several datasets share a name, so they keep their paths.",
          "If each group is a snapshot, choose them with 'group' under 'input', such as group: step_*.");
      name = path;
    }
    // Such as Y/H2.
    const std::string qualified = fs::path(path).parent_path().filename().string() + "_" + name;
    if (is_formula(name) && !standard_unit(interpret(qualified).name).empty()) name = qualified;
    std::string unit = unit_attribute(dataset);
    if (unit.empty()) unit = unit_beside(name, holder, root);
    if (unit.empty() && name == "t" && shape.size() <= 1) unit = unit_beside("time", holder, root);
    if (unit.empty() && (name == "x" || name == "y" || name == "z"))
      unit = unit_beside("length", holder, root);
    arrays.push_back({name, unit, hdf5::nd_array(dataset), group.empty() ? file : ""});
  }
  Frame frame = frame_of_arrays(arrays, input, file);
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

bool detect(const fs::path& path, std::string_view head) {
  return head.starts_with("\x89HDF") || hdf5::is_hdf5(path);
}

Source open(const fs::path& path, const Setting& input) {
  const Setting& pattern = input["group"];
  if (!pattern) {
    return with_times({.frame =
                           [=](std::size_t) {
                             return read_frame(path, "", Contents(hdf5::open_file(path)).datasets, input);
                           }},
                      path, input);
  }
  const Contents contents(hdf5::open_file(path));
  const std::string wanted = fs::path(pattern.text()).relative_path();
  const auto depth = [](const std::string& name) { return std::count(name.begin(), name.end(), '/'); };
  std::map<std::string, std::vector<std::string>> members;
  std::vector<std::string> labels;
  for (const std::string& group : contents.groups) {
    if (depth(group) != depth(wanted) || !glob_matches(wanted, group)) continue;
    labels.push_back(group);
    members[group];
  }
  if (labels.empty())
    pattern.fail(
        fmt::format("no group of {} matches. It has: {}.", path.string(), brief_list(contents.groups)));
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
