#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "flamebrush/core/box.hpp"

/// HDF5 files, with every call checked and under one process-wide lock, so any thread may use them.
/// Failures name the file and the object: InputError when reading, RunError when writing.
namespace flamebrush::io::hdf5 {

class Handle;

/// A group or a dataset, with its attributes. Copies refer to the same object, and keep its file open.
class Object {
 public:
  explicit Object(std::shared_ptr<const Handle> handle) : handle_(std::move(handle)) {}

  bool has_attribute(const std::string& name) const;
  double number(const std::string& attribute) const;
  /// All its values. Text counts if it spells a number.
  std::vector<double> attribute_numbers(const std::string& attribute) const;
  std::int64_t integer(const std::string& attribute) const;
  std::vector<std::int64_t> attribute_integers(const std::string& attribute) const;
  std::string text(const std::string& attribute) const;
  std::vector<std::string> texts(const std::string& attribute) const;

  void set_number(const std::string& attribute, double value) const;
  void set_integer(const std::string& attribute, std::int64_t value) const;
  void set_integers(const std::string& attribute, std::span<const std::int64_t> values) const;
  void set_text(const std::string& attribute, const std::string& value) const;
  void set_texts(const std::string& attribute, const std::vector<std::string>& values) const;

  /// Such as "table.h5:/grid/x".
  const std::string& where() const;
  const Handle& handle() const { return *handle_; }

 private:
  std::shared_ptr<const Handle> handle_;
};

class Dataset : public Object {
 public:
  using Object::Object;

  /// Slowest dimension first; empty for a scalar.
  std::vector<Index> shape() const;
  bool is_numeric() const;
  /// All values, last dimension fastest.
  std::vector<double> numbers() const;
  std::vector<std::int64_t> integers() const;
  std::vector<std::string> strings() const;
};

/// Names may be paths, such as "grid/x". Pass users' names through link_name.
class Group : public Object {
 public:
  using Object::Object;

  bool has(const std::string& name) const;
  bool has_group(const std::string& name) const;
  bool has_dataset(const std::string& name) const;
  /// The members, in alphabetical order.
  std::vector<std::string> names() const;
  Group group(const std::string& name) const;
  Dataset dataset(const std::string& name) const;

  Group create_group(const std::string& name) const;
  /// An array, last dimension fastest. Without a shape it is 1D.
  Dataset write(const std::string& name, std::span<const double> values, std::vector<Index> shape = {}) const;
  Dataset write(const std::string& name, std::span<const std::int64_t> values,
                std::vector<Index> shape = {}) const;
  Dataset write(const std::string& name, const std::vector<std::string>& values) const;
  void remove(const std::string& name) const;
};

/// Whether the file has HDF5's signature.
bool is_hdf5(const std::filesystem::path& file);
/// The root group of a file, read-only. Takes no file lock, so it works on any file system.
Group open_file(const std::filesystem::path& file);

/// The bytes of a file that `fill` builds in memory. `fill` must keep no object.
std::string file_image(const std::filesystem::path& file, const std::function<void(const Group& root)>& fill);
/// Puts those bytes in place atomically.
void write_file(const std::filesystem::path& file, const std::function<void(const Group& root)>& fill);
/// The same, but starting from the file's present contents, which must fit in memory.
void update_file(const std::filesystem::path& file, const std::function<void(const Group& root)>& change);

/// Marks a file as being of one of our formats, with the attributes `format` and `version`.
void set_format(const Object& object, const std::string& format, int version);
/// Throws InputError unless the object is so marked, with at most this version.
void check_format(const Object& object, const std::string& format, int newest_version);

/// Any text as the name of a member: / : % | < > &, outer blanks and a leading dot are written as %2F and so
/// on.
std::string link_name(std::string_view text);

}  // namespace flamebrush::io::hdf5
