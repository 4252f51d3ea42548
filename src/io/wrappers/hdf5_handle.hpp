#pragma once

#include <hdf5.h>

#include <mutex>
#include <optional>

#include "io/arrays/packing.hpp"
#include "io/wrappers/hdf5.hpp"

/// The HDF5 library itself, for the files of this module that need more than hdf5.hpp offers.
namespace flamebrush::io::hdf5 {

/// Must be held around every call into the library. It may be taken again by the thread that holds it.
std::unique_lock<std::recursive_mutex> lock();

/// Owns an identifier of any kind, and knows what to say when a call on it fails.
class Handle {
 public:
  /// Throws if `id` signals a failure.
  Handle(hid_t id, std::filesystem::path file, std::string where, bool writing);
  Handle(Handle&& other) noexcept;
  Handle& operator=(Handle&&) = delete;
  ~Handle();

  operator hid_t() const { return id_; }
  const std::filesystem::path& file() const { return file_; }
  const std::string& where() const { return where_; }

  /// Owns the result of a call about this object, such as a dataspace.
  Handle own(hid_t id) const { return {id, file_, where_, writing_}; }
  /// Owns the result of opening or creating a member of this group.
  std::shared_ptr<const Handle> member(hid_t id, const std::string& name) const;

  template <class Status>
  Status check(Status status) const {
    if (status < 0) fail();
    return status;
  }
  /// Closes now, so that a failure is reported.
  void close();

 private:
  [[noreturn]] void fail() const;

  hid_t id_;
  std::filesystem::path file_;
  std::string where_;
  bool writing_;
};

/// Opens a file, after `configure` has set its access properties. Messages call it `shown`.
Handle open_handle(const std::filesystem::path& file, const std::filesystem::path& shown, bool writing,
                   const std::function<herr_t(hid_t access)>& configure);
Group root_of(const Handle& file);
/// A dataspace of this shape; a scalar one if it is empty.
Handle make_space(const Handle& owner, const std::vector<Index>& shape);
/// Creation properties that leave times out of the file, so that equal contents give equal bytes.
Handle timeless(const Handle& owner, hid_t property_class);

/// The type of text, and texts as the library takes them.
Handle text_type(const Handle& owner);
std::vector<const char*> pointers_to(const std::vector<std::string>& texts);

/// The address of a dataset's first chunk, if all follow it in order.
std::optional<Index> chunk_row_offset(const Handle& dataset);

/// A numeric dataset, read in parts. Where its place in the file is regular, reads bypass the library.
NdArray nd_array(const Dataset& dataset);
/// The same as it is stored, and how its attributes say to unpack it.
std::pair<NdArray, Packing> packed_array(const Dataset& dataset);
/// One for each number in a dataset's elements: several if their type is an array, and none for text or a
/// compound.
std::vector<NdArray> member_arrays(const Dataset& dataset);

}  // namespace flamebrush::io::hdf5
