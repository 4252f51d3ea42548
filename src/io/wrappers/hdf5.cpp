// Groups, datasets and attributes.
#include <fmt/core.h>

#include <cassert>
#include <cstring>

#include "core/text.hpp"
#include "flamebrush/core/error.hpp"
#include "io/wrappers/hdf5_handle.hpp"

namespace flamebrush::io::hdf5 {
namespace {

/// The values of an attribute or a dataset.
struct Contents {
  Handle type;
  Handle space;
  std::function<herr_t(hid_t memory_type, void* values)> read;

  std::size_t count() const {
    constexpr hssize_t max_values = hssize_t{1} << 31;
    const hssize_t n = space.check(H5Sget_simple_extent_npoints(space));
    if (n > max_values)
      throw InputError(
          fmt::format("{} declares {} values, over the limit of 2^31. Is it damaged?", space.where(), n));
    return n;
  }

  template <class T>
  std::vector<T> numbers(hid_t memory_type) const {
    std::vector<T> values(count());
    if (!values.empty()) type.check(read(memory_type, values.data()));
    return values;
  }

  std::vector<std::string> strings() const {
    if (H5Tget_class(type) != H5T_STRING)
      throw InputError(fmt::format("{} should hold text, but does not.", type.where()));
    std::vector<std::string> values;
    if (count() == 0) return values;
    if (type.check(H5Tis_variable_str(type)) > 0) {
      for (char* text : numbers<char*>(type)) {
        values.emplace_back(text != nullptr ? text : "");
        H5free_memory(text);
      }
      return values;
    }
    const std::size_t size = H5Tget_size(type);
    std::string letters(count() * size, '\0');
    type.check(read(type, letters.data()));
    for (std::size_t at = 0; at < letters.size(); at += size)
      values.emplace_back(&letters[at], ::strnlen(&letters[at], size));
    return values;
  }
};

Contents attribute_contents(const Handle& object, const std::string& name) {
  const auto attribute = object.member(H5Aopen(object, name.c_str(), H5P_DEFAULT), "@" + name);
  return {attribute->own(H5Aget_type(*attribute)), attribute->own(H5Aget_space(*attribute)),
          [attribute](hid_t type, void* values) { return H5Aread(*attribute, type, values); }};
}

Contents dataset_contents(const Handle& dataset) {
  return {dataset.own(H5Dget_type(dataset)), dataset.own(H5Dget_space(dataset)),
          [&dataset](hid_t type, void* values) {
            return H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values);
          }};
}

template <class T>
T only(std::vector<T> values, const Object& object, const std::string& attribute) {
  if (values.size() == 1) return std::move(values[0]);
  throw InputError(fmt::format("{}: the attribute '{}' needs one value, but has {}.", object.where(),
                               attribute, values.size()));
}

void write_attribute(const Handle& object, const std::string& name, hid_t type,
                     const std::vector<Index>& shape, const void* values) {
  const Handle space = make_space(object, shape);
  if (object.check(H5Aexists(object, name.c_str())) > 0) object.check(H5Adelete(object, name.c_str()));
  const Handle attribute =
      object.own(H5Acreate2(object, name.c_str(), type, space, H5P_DEFAULT, H5P_DEFAULT));
  if (values != nullptr) object.check(H5Awrite(attribute, type, values));
}

Handle link_properties(const Handle& group) {
  Handle properties = group.own(H5Pcreate(H5P_LINK_CREATE));
  group.check(H5Pset_create_intermediate_group(properties, 1));
  return properties;
}

Dataset write_dataset(const Handle& group, const std::string& name, hid_t type, std::vector<Index> shape,
                      const void* values, std::size_t count) {
  if (shape.empty()) shape = {static_cast<Index>(count)};
  const Handle space = make_space(group, shape);
  assert(H5Sget_simple_extent_npoints(space) == static_cast<hssize_t>(count));
  const Handle links = link_properties(group);
  const Handle creation = timeless(group, H5P_DATASET_CREATE);
  Dataset dataset(
      group.member(H5Dcreate2(group, name.c_str(), type, space, links, creation, H5P_DEFAULT), name));
  if (count > 0)
    dataset.handle().check(H5Dwrite(dataset.handle(), type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values));
  return dataset;
}

H5I_type_t kind_of(const Handle& group, const std::string& name) {
  const auto held = lock();
  const hid_t id = H5Oopen(group, name.c_str(), H5P_DEFAULT);
  return id < 0 ? H5I_BADID : H5Iget_type(group.own(id));
}

}  // namespace

Handle text_type(const Handle& owner) {
  Handle type = owner.own(H5Tcopy(H5T_C_S1));
  type.check(H5Tset_size(type, H5T_VARIABLE));
  type.check(H5Tset_cset(type, H5T_CSET_UTF8));
  return type;
}

std::vector<const char*> pointers_to(const std::vector<std::string>& texts) {
  std::vector<const char*> pointers;
  for (const std::string& text : texts) pointers.push_back(text.c_str());
  return pointers;
}

const std::string& Object::where() const { return handle_->where(); }

bool Object::has_attribute(const std::string& name) const {
  const auto held = lock();
  return handle_->check(H5Aexists(*handle_, name.c_str())) > 0;
}

double Object::number(const std::string& attribute) const {
  const auto held = lock();
  return only(attribute_contents(*handle_, attribute).numbers<double>(H5T_NATIVE_DOUBLE), *this, attribute);
}

std::vector<double> Object::attribute_numbers(const std::string& attribute) const {
  const auto held = lock();
  const Handle stored = handle_->own(H5Aopen(*handle_, attribute.c_str(), H5P_DEFAULT));
  if (H5Tget_class(handle_->own(H5Aget_type(stored))) != H5T_STRING)
    return attribute_contents(*handle_, attribute).numbers<double>(H5T_NATIVE_DOUBLE);
  const std::optional<double> value = parse_number(text(attribute));
  return value ? std::vector{*value} : std::vector<double>{};
}

std::int64_t Object::integer(const std::string& attribute) const {
  return only(attribute_integers(attribute), *this, attribute);
}

std::vector<std::int64_t> Object::attribute_integers(const std::string& attribute) const {
  const auto held = lock();
  return attribute_contents(*handle_, attribute).numbers<std::int64_t>(H5T_NATIVE_INT64);
}

std::string Object::text(const std::string& attribute) const {
  return only(texts(attribute), *this, attribute);
}

std::vector<std::string> Object::texts(const std::string& attribute) const {
  const auto held = lock();
  return attribute_contents(*handle_, attribute).strings();
}

void Object::set_number(const std::string& attribute, double value) const {
  const auto held = lock();
  write_attribute(*handle_, attribute, H5T_NATIVE_DOUBLE, {}, &value);
}

void Object::set_integer(const std::string& attribute, std::int64_t value) const {
  const auto held = lock();
  write_attribute(*handle_, attribute, H5T_NATIVE_INT64, {}, &value);
}

void Object::set_integers(const std::string& attribute, std::span<const std::int64_t> values) const {
  const auto held = lock();
  write_attribute(*handle_, attribute, H5T_NATIVE_INT64, {std::ssize(values)}, values.data());
}

void Object::set_text(const std::string& attribute, const std::string& value) const {
  const auto held = lock();
  const char* pointer = value.c_str();
  write_attribute(*handle_, attribute, text_type(*handle_), {}, &pointer);
}

void Object::set_texts(const std::string& attribute, const std::vector<std::string>& values) const {
  const auto held = lock();
  write_attribute(*handle_, attribute, text_type(*handle_), {static_cast<Index>(values.size())},
                  pointers_to(values).data());
}

std::vector<Index> Dataset::shape() const {
  const auto held = lock();
  const Handle space = handle().own(H5Dget_space(handle()));
  std::vector<hsize_t> extents(space.check(H5Sget_simple_extent_ndims(space)));
  space.check(H5Sget_simple_extent_dims(space, extents.data(), nullptr));
  return {extents.begin(), extents.end()};
}

bool Dataset::is_numeric() const {
  const auto held = lock();
  const H5T_class_t kind = H5Tget_class(handle().own(H5Dget_type(handle())));
  return kind == H5T_FLOAT || kind == H5T_INTEGER;
}

std::vector<double> Dataset::numbers() const {
  const auto held = lock();
  return dataset_contents(handle()).numbers<double>(H5T_NATIVE_DOUBLE);
}

std::vector<std::int64_t> Dataset::integers() const {
  const auto held = lock();
  return dataset_contents(handle()).numbers<std::int64_t>(H5T_NATIVE_INT64);
}

std::vector<std::string> Dataset::strings() const {
  const auto held = lock();
  return dataset_contents(handle()).strings();
}

bool Group::has(const std::string& name) const { return kind_of(handle(), name) != H5I_BADID; }
bool Group::has_group(const std::string& name) const { return kind_of(handle(), name) == H5I_GROUP; }
bool Group::has_dataset(const std::string& name) const { return kind_of(handle(), name) == H5I_DATASET; }

std::vector<std::string> Group::names() const {
  const auto held = lock();
  std::vector<std::string> found;
  const auto add = [](hid_t, const char* name, const H5L_info_t*, void* list) -> herr_t {
    static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    return 0;
  };
  handle().check(H5Literate(handle(), H5_INDEX_NAME, H5_ITER_INC, nullptr, add, &found));
  return found;
}

Group Group::group(const std::string& name) const {
  const auto held = lock();
  return Group(handle().member(H5Gopen2(handle(), name.c_str(), H5P_DEFAULT), name));
}

Dataset Group::dataset(const std::string& name) const {
  const auto held = lock();
  return Dataset(handle().member(H5Dopen2(handle(), name.c_str(), H5P_DEFAULT), name));
}

Group Group::create_group(const std::string& name) const {
  const auto held = lock();
  const Handle links = link_properties(handle());
  const Handle creation = timeless(handle(), H5P_GROUP_CREATE);
  return Group(handle().member(H5Gcreate2(handle(), name.c_str(), links, creation, H5P_DEFAULT), name));
}

Dataset Group::write(const std::string& name, std::span<const double> values,
                     std::vector<Index> shape) const {
  const auto held = lock();
  return write_dataset(handle(), name, H5T_NATIVE_DOUBLE, std::move(shape), values.data(), values.size());
}

Dataset Group::write(const std::string& name, std::span<const std::int64_t> values,
                     std::vector<Index> shape) const {
  const auto held = lock();
  return write_dataset(handle(), name, H5T_NATIVE_INT64, std::move(shape), values.data(), values.size());
}

Dataset Group::write(const std::string& name, const std::vector<std::string>& values) const {
  const auto held = lock();
  return write_dataset(handle(), name, text_type(handle()), {}, pointers_to(values).data(), values.size());
}

void Group::remove(const std::string& name) const {
  const auto held = lock();
  handle().check(H5Ldelete(handle(), name.c_str(), H5P_DEFAULT));
}

void set_format(const Object& object, const std::string& format, int version) {
  object.set_text("format", format);
  object.set_integer("version", version);
}

void check_format(const Object& object, const std::string& format, int newest_version) {
  if (!object.has_attribute("format") || object.text("format") != format) {
    throw InputError(
        fmt::format("{} is not in the format '{}'. Is it the right file?", object.where(), format));
  }
  if (object.integer("version") > newest_version) {
    throw InputError(fmt::format(
        "{} has version {} of the format '{}', but this program reads up to version {}. Upgrade flamebrush.",
        object.where(), object.integer("version"), format, newest_version));
  }
}

std::string link_name(std::string_view text) {
  std::string name;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const auto letter = static_cast<unsigned char>(text[i]);
    const bool outer = i == 0 || i + 1 == text.size();
    const bool reserved = letter < 0x20 ||
                          std::string_view("/:%|<>&").find(text[i]) != std::string_view::npos ||
                          (letter == ' ' && outer) || (letter == '.' && i == 0);
    name += reserved ? fmt::format("%{:02X}", letter) : std::string(1, text[i]);
  }
  return name.empty() ? "%" : name;
}

}  // namespace flamebrush::io::hdf5
