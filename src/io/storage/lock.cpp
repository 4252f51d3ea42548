#include "io/storage/lock.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <thread>

#include "core/communicator.hpp"
#include "core/log.hpp"
#include "core/text.hpp"
#include "flamebrush/core/error.hpp"

namespace flamebrush::io {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view holder_start = "process ";

std::string on_this_host() {
  std::array<char, 256> name{};
  ::gethostname(name.data(), name.size() - 1);
  return fmt::format(" on {}", name.data());
}

std::string this_process() { return fmt::format("{}{}{}", holder_start, ::getpid(), on_this_host()); }

/// Empty if the file names nobody.
std::string holder_in(const fs::path& file) {
  // Opening it anew makes a network file system fetch what other hosts wrote.
  const int descriptor = ::open(file.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return "";
  std::array<char, 320> text{};
  const bool is_read = ::pread(descriptor, text.data(), text.size() - 1, 0) > 0;
  ::close(descriptor);
  const std::string line = split(text.data(), '\n')[0];
  return is_read && line.starts_with(holder_start) ? line : "";
}

bool is_running_here(const std::string& holder) {
  if (!holder.ends_with(on_this_host())) return false;
  const int process = std::atoi(holder.c_str() + holder_start.size());
  return process > 0 && (::kill(process, 0) == 0 || errno == EPERM);
}

bool is_same_file(int descriptor, const fs::path& file) {
  struct stat held {};
  struct stat named {};
  return ::fstat(descriptor, &held) == 0 && ::stat(file.c_str(), &named) == 0 && held.st_ino == named.st_ino;
}

fs::path folder_of(const fs::path& file) { return file.has_parent_path() ? file.parent_path() : "."; }

[[noreturn]] void fail_gone(const fs::path& file, const std::string& output) {
  throw RunError(
      fmt::format("{} is gone, so {} was moved or removed, or taken over, while this job wrote it. "
                  "Continue with --resume where it lies now.",
                  file.string(), output));
}

void confirm_holder(const fs::path& file, const std::string& output, const std::string& expected) {
  const std::string holder = holder_in(file);
  if (holder == expected) return;
  if (holder.empty()) fail_gone(file, output);
  throw RunError(
      fmt::format("{} has been taken over by {}, so this job stops. Let that one finish.", output, holder));
}

}  // namespace

Lock::Lock(fs::path file, std::string output)
    : file_(std::move(file)), output_(std::move(output)), holder_(this_process()) {
  WriteGuard::check(file_);
  try {
    while (!acquire()) ::close(descriptor_);
  } catch (...) {
    if (descriptor_ >= 0) ::close(descriptor_);
    throw;
  }
  guard_.emplace(folder_of(file_), [this] { confirm(); });
}

bool Lock::acquire() {
  const auto fail = [&] {
    const bool full = errno == ENOSPC || errno == EDQUOT || errno == EFBIG;
    throw RunError(fmt::format("cannot write {}: {}. {}", file_.string(), std::strerror(errno),
                               full ? "Free some disk space." : "Choose a writable place."));
  };
  descriptor_ = ::open(file_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (descriptor_ < 0) fail();
  // Unlike a plain POSIX lock, this kind also parts two writers within one process.
  struct flock whole {};
  whole.l_type = F_WRLCK;
  const int error = ::fcntl(descriptor_, F_OFD_SETLK, &whole) == 0 ? 0 : errno;
  if (error == EAGAIN || error == EACCES) {
    // A job that started in the same instant has yet to write its name.
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
    if (!is_same_file(descriptor_, file_)) return false;
    refuse(holder_in(file_));
  }
  if (!is_same_file(descriptor_, file_)) return false;
  if (error != 0) {
    const std::string earlier = holder_in(file_);
    if (is_running_here(earlier)) refuse(earlier);
    log::note(
        fmt::format("the file system of {} has no locks ({}). A second job on another host is not refused; "
                    "it takes over, and this one stops before it next saves.",
                    output_, std::strerror(error)));
    if (!earlier.empty() && !earlier.ends_with(on_this_host())) {
      log::warning(fmt::format("{} was being written by {}, which may still be running.", output_, earlier),
                   "Make sure that it has ended.");
    }
  }
  const std::string line = holder_ + '\n';
  if (::pwrite(descriptor_, line.data(), line.size(), 0) != std::ssize(line)) fail();
  // Other hosts see the name only once it has left this one's cache.
  if (::fdatasync(descriptor_) != 0 && errno != EINVAL) fail();
  return true;
}

void Lock::refuse(const std::string& holder) const {
  throw InputError(
      fmt::format("{} is being written by another job{}. Wait for it or stop it, or choose another "
                  "output.",
                  output_, holder.empty() ? "" : ": " + holder));
}

Lock::~Lock() {
  guard_.reset();
  if (holder_in(file_) == holder_) ::unlink(file_.c_str());
  ::close(descriptor_);
}

void Lock::confirm() const {
  confirm_holder(file_, output_, holder_);
  // A copy of the folder that was put in its place names this job too.
  if (!is_same_file(descriptor_, file_)) fail_gone(file_, output_);
}

LockWatch::LockWatch(const fs::path& file, const std::string& output, const Communicator& comm) {
  const std::string holder = comm.broadcast(this_process());
  // A rank whose host does not show the file yet must not take that for its loss.
  if (!comm.is_root() && holder_in(file) == holder)
    guard_.emplace(folder_of(file), [=] { confirm_holder(file, output, holder); });
}

}  // namespace flamebrush::io
