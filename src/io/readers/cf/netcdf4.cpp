// NetCDF-4 is HDF5 in which each dimension is a dimension scale. Its own library would bring a second HDF5.
#include "io/readers/cf/netcdf4.hpp"

#include "core/text.hpp"
#include "io/dataset/source.hpp"
#include "io/wrappers/hdf5_handle.hpp"

namespace flamebrush::io::cf {
namespace {

namespace fs = std::filesystem;
using hdf5::Handle;

/// Adds those that are one text, or a few numbers.
void add_attributes(const hdf5::Object& object, Attributes& attributes) {
  const Handle& handle = object.handle();
  std::vector<std::string> names;
  const auto add = [](hid_t, const char* name, const H5A_info_t*, void* list) -> herr_t {
    static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    return 0;
  };
  handle.check(H5Aiterate2(handle, H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, add, &names));
  for (const std::string& name : names) {
    const Handle attribute = handle.own(H5Aopen(handle, name.c_str(), H5P_DEFAULT));
    const H5T_class_t kind = H5Tget_class(handle.own(H5Aget_type(attribute)));
    const hssize_t count = H5Sget_simple_extent_npoints(handle.own(H5Aget_space(attribute)));
    if (kind == H5T_STRING && count == 1) attributes.texts[name] = object.text(name);
    if ((kind == H5T_FLOAT || kind == H5T_INTEGER) && count <= max_attribute_values)
      attributes.numbers[name] = object.attribute_numbers(name);
  }
}

/// The names of the scales that are attached to a dataset's dimensions. `known` spares the search for each.
std::vector<std::string> attached_scales(const hdf5::Dataset& dataset,
                                         std::map<hobj_ref_t, std::string>& known) {
  std::vector<std::string> names(dataset.shape().size());
  if (!dataset.has_attribute("DIMENSION_LIST")) return names;
  const Handle& handle = dataset.handle();
  const Handle attribute = handle.own(H5Aopen(handle, "DIMENSION_LIST", H5P_DEFAULT));
  if (H5Sget_simple_extent_npoints(handle.own(H5Aget_space(attribute))) != std::ssize(names)) return names;
  std::vector<hvl_t> lists(names.size());
  handle.check(H5Aread(attribute, handle.own(H5Tvlen_create(H5T_STD_REF_OBJ)), lists.data()));
  for (std::size_t d = 0; d < names.size(); ++d) {
    if (lists[d].len == 0) continue;
    const hobj_ref_t scale = *static_cast<const hobj_ref_t*>(lists[d].p);
    H5free_memory(lists[d].p);
    if (!known.contains(scale)) {
      std::array<char, 1024> path{};
      handle.check(H5Rget_name(handle, H5R_OBJECT, &scale, path.data(), path.size()));
      known[scale] = fs::path(path.data()).filename();
    }
    names[d] = known[scale];
  }
  return names;
}

bool grows(const Handle& dataset) {
  std::array<hsize_t, H5S_MAX_RANK> limits{};
  dataset.check(H5Sget_simple_extent_dims(dataset.own(H5Dget_space(dataset)), nullptr, limits.data()));
  return limits[0] == H5S_UNLIMITED;
}

/// A line of strings, or rows of letters.
void add_labels(const hdf5::Dataset& dataset, Variable& variable) {
  const std::vector<Index> extents = variable.stored.extents;
  const Handle type = dataset.handle().own(H5Dget_type(dataset.handle()));
  if (H5Tget_class(type) != H5T_STRING || H5Tget_size(type) > max_label_bytes || extents.empty() ||
      extents.size() > 2 || extents[0] > max_labels || (extents.size() == 2 && extents[1] > max_label_bytes))
    return;
  variable.dimensions.resize(1);
  variable.labels = [dataset, n = extents[0]] {
    const std::vector<std::string> pieces = dataset.strings();
    std::vector<std::string> labels(n);
    for (std::size_t i = 0; i < pieces.size(); ++i) labels[i * n / pieces.size()] += pieces[i];
    return labels;
  };
}

}  // namespace

bool is_netcdf4(const fs::path& file) {
  const hdf5::Group root = hdf5::open_file(file);
  if (root.has_attribute("_NCProperties")) return true;
  // Libraries before 4.4.1 leave no mark.
  if (extension_of(file) != ".nc" && extension_of(file) != ".nc4") return false;
  const std::vector<std::string> names = root.names();
  return std::any_of(names.begin(), names.end(), [&](const std::string& name) {
    return root.has_dataset(name) && root.dataset(name).has_attribute("DIMENSION_LIST");
  });
}

Group read_netcdf4(const fs::path& file, const std::string& group, const std::vector<std::string>& paths) {
  const auto held = hdf5::lock();
  const hdf5::Group root = hdf5::open_file(file);
  Group found;
  add_attributes(root, found.attributes);
  if (!group.empty()) add_attributes(root.group(group), found.attributes);
  std::map<hobj_ref_t, std::string> scales;
  for (const std::string& path : paths) {
    const hdf5::Dataset dataset = root.dataset(path);
    Variable variable{path, attached_scales(dataset, scales), {}, {dataset.shape()}};
    add_attributes(dataset, variable.attributes);
    const std::vector<Index> extents = variable.stored.extents;
    if (variable.attributes.text("CLASS") == "DIMENSION_SCALE" && !extents.empty()) {
      variable.dimensions[0] = fs::path(path).filename();
      if (grows(dataset.handle())) found.unlimited = variable.dimensions[0];
      if (variable.attributes.text("NAME").starts_with("This is a netCDF dimension but not")) continue;
    }
    // So is a variable stored that bears the name of a dimension, but is not its coordinate.
    constexpr std::string_view prefix = "_nc4_non_coord_";
    if (const std::size_t at = path.find(prefix); at != std::string::npos)
      variable.name.erase(at, prefix.size());
    if (!dataset.is_numeric()) {
      add_labels(dataset, variable);
    } else if (std::count(extents.begin(), extents.end(), 0) == 0) {
      const auto [stored, packing] = hdf5::packed_array(dataset);
      variable.stored = stored;
      variable.integer_size = packing.integer_size;
      variable.fills = packing.fills;
    }
    found.variables.push_back(std::move(variable));
  }
  shorten_names(found, file);
  return found;
}

}  // namespace flamebrush::io::cf
