#include "io/wrappers/hdf5_contents.hpp"

#include <fmt/core.h>

#include "io/dataset/paths.hpp"
#include "io/dataset/source.hpp"
#include "io/wrappers/hdf5_handle.hpp"

namespace flamebrush::io::hdf5 {

Contents::Contents(const Group& root) {
  const auto held = lock();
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

std::vector<std::string> Contents::groups_matching(const Setting& pattern,
                                                   const std::filesystem::path& file) const {
  const std::string wanted = std::filesystem::path(pattern.text()).relative_path();
  const auto depth = [](const std::string& name) { return std::count(name.begin(), name.end(), '/'); };
  std::vector<std::string> found;
  for (const std::string& group : groups) {
    if (depth(group) == depth(wanted) && glob_matches(wanted, group)) found.push_back(group);
  }
  if (found.empty())
    pattern.fail(fmt::format("no group of {} matches. It has: {}.", file.string(), brief_list(groups)));
  return found;
}

}  // namespace flamebrush::io::hdf5
