#include "core/file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <utility>

#include "flamebrush/core/error.hpp"

namespace flamebrush {

namespace fs = std::filesystem;

File::File(int descriptor, fs::path path, Role role)
    : descriptor_(descriptor), path_(std::move(path)), role_(role) {
  if (descriptor_ < 0) fail(role == Role::input ? "open" : "create");
}

File File::open(const fs::path& path) {
  std::error_code ignored;
  if (fs::is_directory(path, ignored))
    throw InputError(fmt::format("{} is a folder, but a file is needed.", path.string()));
  return {::open(path.c_str(), O_RDONLY | O_CLOEXEC), path, Role::input};
}

File File::create(const fs::path& path) {
  return {::open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666), path, Role::output};
}

File File::scratch(const fs::path& folder) {
  std::string name = folder / "flamebrush-scratch-XXXXXX";
  File file(::mkostemp(name.data(), O_CLOEXEC), folder, Role::scratch);
  ::unlink(name.c_str());
  return file;
}

File::File(File&& other) noexcept
    : descriptor_(std::exchange(other.descriptor_, -1)), path_(std::move(other.path_)), role_(other.role_) {}

File& File::operator=(File&& other) noexcept {
  std::swap(descriptor_, other.descriptor_);
  std::swap(path_, other.path_);
  std::swap(role_, other.role_);
  return *this;
}

File::~File() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

void File::fail(std::string_view action) const {
  const int code = errno;
  const std::string what =
      fmt::format("cannot {} {}{}: {}.", action, role_ == Role::scratch ? "a scratch file in " : "",
                  path_.string(), std::strerror(code));
  if (role_ == Role::input) throw InputError(what + " Check the path and its permissions.");
  const bool full = code == ENOSPC || code == EDQUOT || code == EFBIG;
  throw RunError(fmt::format("{} {} or choose another folder with {}.", what,
                             full ? "Free some disk space" : "Check that the folder is writable",
                             role_ == Role::scratch ? "--scratch" : "--output"));
}

std::uint64_t File::size() const {
  struct stat status {};
  if (::fstat(descriptor_, &status) != 0) fail("examine");
  return status.st_size;
}

void File::read(std::uint64_t offset, void* data, std::size_t n_bytes) const {
  for (std::size_t done = 0; done < n_bytes;) {
    const ssize_t count = ::pread(descriptor_, static_cast<char*>(data) + done, n_bytes - done,
                                  static_cast<off_t>(offset + done));
    if (count == 0) {
      throw InputError(fmt::format("{} holds {} bytes, but at least {} are needed. Is the file complete?",
                                   path_.string(), size(), offset + n_bytes));
    }
    if (count < 0 && errno != EINTR) fail("read");
    if (count > 0) done += count;
  }
}

void File::write(std::uint64_t offset, const void* data, std::size_t n_bytes) const {
  for (std::size_t done = 0; done < n_bytes;) {
    const ssize_t count = ::pwrite(descriptor_, static_cast<const char*>(data) + done, n_bytes - done,
                                   static_cast<off_t>(offset + done));
    if (count < 0 && errno != EINTR) fail("write");
    if (count > 0) done += count;
  }
}

void File::prefetch(std::uint64_t offset, std::size_t n_bytes) const {
  ::posix_fadvise(descriptor_, static_cast<off_t>(offset), static_cast<off_t>(n_bytes), POSIX_FADV_WILLNEED);
}

void File::sync() const {
  if (::fdatasync(descriptor_) != 0 && errno != EINVAL) fail("write");
}

void create_folder(const fs::path& folder) {
  std::error_code error;
  if (!folder.empty()) fs::create_directories(folder, error);
  if (error) {
    throw RunError(fmt::format("cannot create the folder {}: {}. Choose a writable place.", folder.string(),
                               error.message()));
  }
}

void replace_file(const fs::path& target, const std::function<void(const fs::path&)>& write) {
  const fs::path temporary = target.parent_path() / fmt::format(".partial-{}", target.filename().string());
  try {
    write(temporary);
    fs::rename(temporary, target);
  } catch (...) {
    std::error_code ignored;
    fs::remove(temporary, ignored);
    throw;
  }
}

void replace_file(const fs::path& target, std::string_view contents) {
  replace_file(target, [&](const fs::path& temporary) {
    const File file = File::create(temporary);
    file.write(0, contents.data(), contents.size());
    file.sync();
  });
}

}  // namespace flamebrush
