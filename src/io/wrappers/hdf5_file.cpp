// Handles, and whole HDF5 files.
#include <fmt/core.h>

#include <utility>

#include "core/file.hpp"
#include "core/text.hpp"
#include "flamebrush/core/error.hpp"
#include "io/wrappers/hdf5_handle.hpp"

namespace flamebrush::io::hdf5 {
namespace {

namespace fs = std::filesystem;

/// The innermost cause on the library's error stack.
std::string last_error() {
  std::string cause = "unknown cause";
  const auto take_first = [](unsigned depth, const H5E_error2_t* error, void* text) -> herr_t {
    if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(text) = error->desc;
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, take_first, &cause);
  // Failures of the system come with a dump of the call, of which only the system's message helps.
  constexpr std::string_view mark = "error message = '";
  const std::size_t at = cause.find(mark);
  return at == std::string::npos ? cause : split(cause.substr(at + mark.size()), '\'')[0];
}

herr_t keep_in_memory(hid_t access) {
  return H5Pset_fapl_core(access, std::size_t{1} << 20, /*backing_store=*/false);
}

/// The library does not recover from a failed write, so the bytes go to disk through our own calls.
std::string filled_image(const Handle& memory, const std::function<void(const Group&)>& fill) {
  fill(root_of(memory));
  const auto held = lock();
  memory.check(H5Fflush(memory, H5F_SCOPE_GLOBAL));
  std::string image(memory.check(H5Fget_file_image(memory, nullptr, 0)), '\0');
  memory.check(H5Fget_file_image(memory, image.data(), image.size()));
  return image;
}

}  // namespace

std::unique_lock<std::recursive_mutex> lock() {
  static std::recursive_mutex mutex;
  std::unique_lock held(mutex);
  // Nothing is left to flush at exit, and the library's own clean-up crashes after a failed write.
  [[maybe_unused]] static const bool prepared =
      (H5dont_atexit(), H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr), true);
  return held;
}

Handle::Handle(hid_t id, fs::path file, std::string where, bool writing)
    : id_(id), file_(std::move(file)), where_(std::move(where)), writing_(writing) {
  check(id);
}

Handle::Handle(Handle&& other) noexcept
    : id_(std::exchange(other.id_, -1)),
      file_(std::move(other.file_)),
      where_(std::move(other.where_)),
      writing_(other.writing_) {}

Handle::~Handle() {
  const auto held = lock();
  if (id_ >= 0) H5Idec_ref(id_);
}

void Handle::close() {
  const auto held = lock();
  check(H5Idec_ref(std::exchange(id_, -1)));
}

std::shared_ptr<const Handle> Handle::member(hid_t id, const std::string& name) const {
  const char* separator = where_ == file_.string() ? ":" : "";
  return std::make_shared<Handle>(id, file_, where_ + separator + (name.starts_with('/') ? "" : "/") + name,
                                  writing_);
}

void Handle::fail() const {
  if (writing_) {
    throw RunError(fmt::format("cannot write {}: {}. Check that the folder is writable and has free space.",
                               where_, last_error()));
  }
  throw InputError(fmt::format("cannot read {}: {}. Is the file complete?", where_, last_error()));
}

Handle open_handle(const fs::path& file, const fs::path& shown, bool writing,
                   const std::function<herr_t(hid_t)>& configure) {
  const auto held = lock();
  const Handle access(H5Pcreate(H5P_FILE_ACCESS), file, shown, writing);
  access.check(H5Pset_file_locking(access, false, true));
  if (configure) access.check(configure(access));
  return access.own(H5Fopen(file.c_str(), writing ? H5F_ACC_RDWR : H5F_ACC_RDONLY, access));
}

Group root_of(const Handle& file) {
  const auto held = lock();
  return Group(std::make_shared<Handle>(file.own(H5Gopen2(file, "/", H5P_DEFAULT))));
}

Handle make_space(const Handle& owner, const std::vector<Index>& shape) {
  const std::vector<hsize_t> extents(shape.begin(), shape.end());
  return owner.own(shape.empty()
                       ? H5Screate(H5S_SCALAR)
                       : H5Screate_simple(static_cast<int>(extents.size()), extents.data(), nullptr));
}

Handle timeless(const Handle& owner, hid_t property_class) {
  Handle properties = owner.own(H5Pcreate(property_class));
  owner.check(H5Pset_obj_track_times(properties, false));
  return properties;
}

bool is_hdf5(const fs::path& file) {
  const auto held = lock();
  return fs::is_regular_file(file) && H5Fis_hdf5(file.c_str()) > 0;
}

Group open_file(const fs::path& file) {
  const File plain = File::open(file);  // For the system's own words on a file that is missing or forbidden.
  // The library takes the size before it reads the superblock, and sees a file that grew in between as cut
  // short.
  for (std::uint64_t size = plain.size();;) {
    try {
      return root_of(open_handle(file, file, false, nullptr));
    } catch (const InputError&) {
      if (size == plain.size()) throw;
      size = plain.size();
    }
  }
}

std::string file_image(const fs::path& file, const std::function<void(const Group&)>& fill) {
  auto held = lock();
  const Handle access(H5Pcreate(H5P_FILE_ACCESS), file, file, true);
  access.check(keep_in_memory(access));
  const Handle creation = timeless(access, H5P_FILE_CREATE);
  // The library would first load any file of the same name, and none can have this one.
  const Handle memory = access.own(H5Fcreate((file / "in memory").c_str(), H5F_ACC_TRUNC, creation, access));
  held.unlock();
  return filled_image(memory, fill);
}

void write_file(const fs::path& file, const std::function<void(const Group&)>& fill) {
  replace_file(file, file_image(file, fill));
}

void update_file(const fs::path& file, const std::function<void(const Group&)>& change) {
  replace_file(file, filled_image(open_handle(file, file, true, keep_in_memory), change));
}

}  // namespace flamebrush::io::hdf5
