// Zarr, versions 2 and 3: a folder of arrays, or one array.
#include <fmt/core.h>

#include "io/arrays/binary.hpp"
#include "io/dataset/paths.hpp"
#include "io/readers/cf/group.hpp"
#include "io/readers/cf/zarr_array.hpp"

namespace flamebrush::io {
namespace zarr {
namespace {

namespace fs = std::filesystem;

bool is_file(const fs::path& path) {
  std::error_code ignored;
  return fs::is_regular_file(path, ignored);
}

bool is_node(const fs::path& folder) {
  return is_file(folder / "zarr.json") || is_file(folder / ".zarray") || is_file(folder / ".zgroup");
}

/// Empty if there is no such file.
std::string document(const fs::path& file) {
  if (!is_file(file)) return "";
  const Index size = file_size_of(file);
  if (size == 0 || size > max_document_bytes)
    Place{file}.fail(fmt::format("it holds {} bytes, but must hold 1 to 2^26. Is it damaged?", size));
  return head_of(file, size);
}

Node read_node(const fs::path& folder) {
  if (is_file(folder / "zarr.json"))
    return parse_version_3(document(folder / "zarr.json"), folder / "zarr.json");
  return parse_version_2(document(folder / ".zarray"), document(folder / ".zattrs"), folder);
}

/// Adds the array in a folder, or all below it. `name` is its path in the store.
void add_arrays(const fs::path& folder, const fs::path& name, int depth, Index& n_nodes, cf::Group& group) {
  constexpr int max_depth = 16;
  if (depth > max_depth || ++n_nodes > cf::max_variables) {
    Place{folder}.fail(
        fmt::format("the limits are {} arrays, in groups {} deep. Does a link lead in a circle?",
                    cf::max_variables, max_depth));
  }
  Node node = read_node(folder);
  if (node.layout) {
    node.variable.name = depth == 0 ? folder.stem() : name;
    group.variables.push_back(variable_in(folder, std::move(node)));
    return;
  }
  if (depth == 0) group.attributes = node.variable.attributes;
  for (const fs::path& entry : list_folder(folder)) {
    if (is_node(entry)) add_arrays(entry, name / entry.filename(), depth + 1, n_nodes, group);
  }
}

cf::Group read_group(const fs::path& path) {
  cf::Group group;
  Index n_nodes = 0;
  add_arrays(path, "", 0, n_nodes, group);
  cf::shorten_names(group, path);
  return group;
}

bool detect(const fs::path& path, std::string_view head) { return head.empty() && is_node(path); }

Source open(const fs::path& path, const Setting& input) {
  if (!is_node(path)) Place{path}.fail("there is no zarr.json, .zgroup or .zarray. Is it complete?");
  return cf::source_of([path] { return read_group(path); }, path, input);
}

}  // namespace
}  // namespace zarr

Format zarr_format() {
  return {"zarr", "Zarr, version 2 or 3, as xarray and zarr write it", {}, zarr::detect, zarr::open};
}

}  // namespace flamebrush::io
