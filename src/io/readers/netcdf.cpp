// NetCDF: the classic formats, and version 4.
#include <fmt/core.h>

#include "io/arrays/binary.hpp"
#include "io/dataset/coordinates.hpp"
#include "io/readers/cf/classic_header.hpp"
#include "io/readers/cf/group.hpp"
#include "io/readers/cf/netcdf4.hpp"
#include "io/wrappers/hdf5_contents.hpp"

namespace flamebrush::io {
namespace netcdf {
namespace {

namespace fs = std::filesystem;

cf::ClassicHeader read_header(const fs::path& file) {
  for (Index n_bytes = Index{1} << 14; n_bytes <= cf::max_classic_header; n_bytes *= 4) {
    const std::string head = head_of(file, n_bytes);
    if (auto header = cf::parse_classic_header(head, file_size_of(file), file)) return std::move(*header);
  }
  Place{file}.fail("its header is over the limit of 64 MiB. Is the file damaged?");
}

cf::Group read_classic(const fs::path& file) {
  cf::ClassicHeader header = read_header(file);
  const BytesPtr bytes = file_bytes(file);
  cf::Group group{{}, header.attributes, header.unlimited};
  for (cf::ClassicHeader::Entry& entry : header.entries) {
    cf::Variable& variable = group.variables.emplace_back(std::move(entry.variable));
    const std::vector<Index> extents = variable.stored.extents;
    if (!entry.is_text) {
      variable.stored = binary_nd_array(bytes, entry.type, entry.offset, extents, entry.strides, file);
    } else if (extents.size() == 2 && extents[0] <= cf::max_labels && extents[1] <= cf::max_label_bytes) {
      variable.dimensions.pop_back();
      variable.labels = [bytes, extents, offset = entry.offset, stride = entry.strides[0]] {
        std::vector<std::string> labels(extents[0], std::string(extents[1], '\0'));
        for (Index i = 0; i < extents[0]; ++i) bytes->read(offset + i * stride, labels[i].data(), extents[1]);
        return labels;
      };
    }
  }
  return group;
}

/// The variables in a group, and the coordinates of the groups above it that it does not have itself.
std::vector<std::string> members_of(const std::string& group, const std::vector<std::string>& datasets) {
  std::vector<std::string> members;
  for (const std::string& path : datasets) {
    const std::string parent = path.substr(0, path.rfind('/') + 1);
    const bool is_hidden =
        std::count(datasets.begin(), datasets.end(), group + "/" + path.substr(parent.size())) > 0;
    if (path.starts_with(group + "/") ||
        (group.starts_with(parent) && (coordinate_axis(path) >= 0 || faces_axis(path) >= 0) && !is_hidden))
      members.push_back(path);
  }
  return members;
}

/// The snapshots of each group that the key chooses, one group after the other.
Source open_groups(const fs::path& path, const Setting& input) {
  const hdf5::Contents contents(hdf5::open_file(path));
  std::vector<std::function<Frame()>> frames;
  Source all{{}};
  for (const std::string& group : contents.groups_matching(input["group"], path)) {
    const auto read = [=, members = members_of(group, contents.datasets)] {
      return cf::read_netcdf4(path, group, members);
    };
    const Source one = cf::source_of(read, path, input, true);
    if (!all.epoch) all.epoch = one.epoch;
    const double delay = one.epoch ? one.epoch->seconds_after(*all.epoch) : 0;
    for (std::size_t index = 0; index < one.labels.size(); ++index) {
      all.labels.push_back(one.labels[index].empty() ? group : group + "/" + one.labels[index]);
      frames.emplace_back([make = one.frame, index, delay] {
        Frame frame = make(index);
        frame.time += delay;
        return frame;
      });
    }
  }
  all.frame = [frames](std::size_t index) { return frames[index](); };
  return all;
}

bool detect(const fs::path& path, std::string_view head) {
  try {
    return cf::is_classic(head) || (head.starts_with("\x89HDF") && cf::is_netcdf4(path));
  } catch (const InputError&) {
    return extension_of(path) == ".nc";  // It is damaged, but the rest of its series may not be.
  }
}

Source open(const fs::path& path, const Setting& input) {
  if (head_of(path, 3) == "CDF") {
    if (input["group"]) input["group"].fail("a classic NetCDF file has no groups. Remove 'group'.");
    return cf::source_of([path] { return read_classic(path); }, path, input);
  }
  if (input["group"]) return open_groups(path, input);
  const auto read = [path, datasets = hdf5::Contents(hdf5::open_file(path)).datasets] {
    return cf::read_netcdf4(path, "", datasets);
  };
  return cf::source_of(read, path, input);
}

}  // namespace
}  // namespace netcdf

Format netcdf_format() {
  return {"netcdf",
          "NetCDF, classic or version 4, by the CF conventions",
          {"group"},
          netcdf::detect,
          netcdf::open};
}

}  // namespace flamebrush::io
