#include "core/file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <utility>

#include "core/input_files.hpp"
#include "core/write_guard.hpp"
#include "flamebrush/core/error.hpp"

namespace flamebrush {

namespace fs = std::filesystem;

namespace {

[[noreturn]] void fail_output(std::string_view action, const std::string& what, int code,
                              std::string_view option = "--output") {
  const bool full = code == ENOSPC || code == EDQUOT || code == EFBIG;
  throw RunError(fmt::format("cannot {} {}: {}. {} or choose another folder with {}.", action, what,
                             std::strerror(code),
                             full ? "Free some disk space" : "Check that the folder is writable", option));
}

}  // namespace

File::File(int descriptor, fs::path path, Role role)
    : descriptor_(descriptor), path_(std::move(path)), role_(role) {
  if (descriptor_ < 0) fail(role == Role::input ? "open" : "create");
}

File File::open(const fs::path& path) {
  std::error_code ignored;
  if (fs::is_directory(path, ignored))
    throw InputError(fmt::format("{} is a folder, but a file is needed.", path.string()));
  InputFiles::witness(path);
  return {::open(path.c_str(), O_RDONLY | O_CLOEXEC), path, Role::input};
}

File File::create(const fs::path& path) {
  WriteGuard::check(path);
  return {::open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666), path, Role::output};
}

File File::edit(const fs::path& path) {
  WriteGuard::check(path);
  return {::open(path.c_str(), O_RDWR | O_CLOEXEC), path, Role::output};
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
  if (role_ == Role::input) {
    throw InputError(fmt::format("cannot {} {}: {}. Check the path and its permissions.", action,
                                 path_.string(), std::strerror(code)));
  }
  if (role_ == Role::scratch) fail_output(action, "a scratch file in " + path_.string(), code, "--scratch");
  fail_output(action, path_, code);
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

void File::resize(std::uint64_t n_bytes) const {
  if (::ftruncate(descriptor_, static_cast<off_t>(n_bytes)) != 0) fail("write");
}

void File::reserve(std::uint64_t n_bytes) const {
  const std::uint64_t before = size();
  if (n_bytes <= before) return;
  if (::fallocate(descriptor_, 0, static_cast<off_t>(before), static_cast<off_t>(n_bytes - before)) == 0)
    return;
  if (errno != EOPNOTSUPP && errno != ENOSYS) fail("write");
  resize(n_bytes);
}

void File::sync() const {
  if (::fdatasync(descriptor_) != 0 && errno != EINVAL) fail("write");
}

void create_folder(const fs::path& folder) {
  std::error_code error;
  if (folder.empty() || fs::is_directory(folder, error)) return;
  if (!fs::exists(folder.parent_path(), error)) create_folder(folder.parent_path());
  WriteGuard::check(folder);
  fs::create_directory(folder, error);
  if (error) {
    throw RunError(fmt::format("cannot create the folder {}: {}. Choose a writable place.", folder.string(),
                               error.message()));
  }
  sync_folder(folder.parent_path());
}

void sync_folder(const fs::path& folder) {
  const int descriptor = ::open(folder.empty() ? "." : folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) return;  // A folder may be writable and yet not readable.
  const int code = ::fsync(descriptor) == 0 ? 0 : errno;
  ::close(descriptor);
  if (code != 0 && code != EINVAL && code != EOPNOTSUPP) fail_output("write", folder, code);
}

void move_file(const fs::path& from, const fs::path& to) {
  WriteGuard::check(to);
  if (::rename(from.c_str(), to.c_str()) != 0) fail_output("write", to, errno);
}

void remove_tree(const fs::path& path) {
  WriteGuard::check(path);
  std::error_code error;
  fs::remove_all(path, error);
  if (error && error != std::errc::not_a_directory) fail_output("remove", path, error.value());
}

fs::path partial_path(const fs::path& target) {
  return target.parent_path() / (std::string(partial_prefix) + target.filename().string());
}

void replace_file(const fs::path& target, const std::function<void(const fs::path&)>& write) {
  const fs::path temporary = partial_path(target);
  try {
    write(temporary);
    File::edit(temporary).sync();
    move_file(temporary, target);
  } catch (...) {
    WriteGuard::check(temporary);
    std::error_code ignored;
    fs::remove(temporary, ignored);
    throw;
  }
  sync_folder(target.parent_path());
}

void replace_file(const fs::path& target, std::string_view contents) {
  replace_file(target, [&](const fs::path& temporary) {
    File::create(temporary).write(0, contents.data(), contents.size());
  });
}

}  // namespace flamebrush
