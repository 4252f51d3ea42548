// Preloaded into the real program, this numbers every call that changes something under FAULT_ROOT.
//   FAULT_LOG   a file that gets a line for each, with the rank appended to its name
//   FAULT_AT    the call, from 1, that goes wrong on the rank FAULT_RANK
//   FAULT       kill: the process dies instead of making it; full: the disk is full from then on;
//               stop: the process is suspended before it
//   FAULT_LOCKS none: the file system has no locks
#undef _FORTIFY_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdarg>
#include <cstdio>
#include <cstdlib>
#include <string>

namespace {

std::string setting(const char* name, const char* otherwise = "") {
  const char* value = std::getenv(name);
  return value != nullptr ? value : otherwise;
}

struct Plan {
  std::string root = setting("FAULT_ROOT", "nowhere");
  std::string kind = setting("FAULT");
  std::string rank = setting("OMPI_COMM_WORLD_RANK", "0");
  long at = rank == setting("FAULT_RANK", "0") ? std::atol(setting("FAULT_AT").c_str()) : 0;
  int log = setting("FAULT_LOG").empty() ? -1
                                         : ::open((setting("FAULT_LOG") + rank).c_str(),
                                                  O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  std::atomic<long> n_calls = 0;
};

Plan& plan() {
  static Plan& only = *new Plan;  // Calls go on while the process exits.
  return only;
}

/// The programs that this one starts are left alone.
[[gnu::constructor]] void spare_children() { ::unsetenv("LD_PRELOAD"); }

std::string path_of(int descriptor) {
  std::array<char, 4096> path{};
  const std::string link = "/proc/self/fd/" + std::to_string(descriptor);
  return ::readlink(link.c_str(), path.data(), path.size() - 1) > 0 ? path.data() : "";
}

/// Whether the call is to fail for lack of space.
bool fails(const std::string& call, const std::string& path, bool needs_space = true) {
  Plan& faults = plan();
  if (!path.starts_with(faults.root)) return false;
  const long number = ++faults.n_calls;
  const std::string line = call + " " + path.substr(faults.root.size()) + "\n";
  if (faults.log >= 0) ::syscall(SYS_write, faults.log, line.data(), line.size());
  if (number == faults.at && faults.kind == "kill") std::raise(SIGKILL);
  if (number == faults.at && faults.kind == "stop") std::raise(SIGSTOP);
  const bool is_full = faults.kind == "full" && faults.at > 0 && number >= faults.at && needs_space;
  if (is_full) errno = ENOSPC;
  return is_full;
}

template <class Function>
Function* real(const char* name) {
  return reinterpret_cast<Function*>(::dlsym(RTLD_NEXT, name));
}

}  // namespace

#define REAL(function) real<decltype(function)>(#function)

extern "C" {

ssize_t write(int file, const void* data, size_t size) {
  return fails("write", path_of(file)) ? -1 : REAL(write)(file, data, size);
}

ssize_t writev(int file, const iovec* parts, int count) {
  return fails("write", path_of(file)) ? -1 : REAL(writev)(file, parts, count);
}

ssize_t pwrite(int file, const void* data, size_t size, off_t offset) {
  if (!fails("write at " + std::to_string(offset), path_of(file)))
    return REAL(pwrite)(file, data, size, offset);
  // The disk fills up in the middle of a long write.
  if (size > 4096 && plan().n_calls == plan().at) return REAL(pwrite)(file, data, size / 2, offset);
  return -1;
}

int fallocate(int file, int mode, off_t offset, off_t size) {
  return fails("reserve", path_of(file)) ? -1 : REAL(fallocate)(file, mode, offset, size);
}

int ftruncate(int file, off_t size) noexcept {
  fails("truncate", path_of(file), false);
  return REAL(ftruncate)(file, size);
}

int fsync(int file) { return fails("sync", path_of(file)) ? -1 : REAL(fsync)(file); }
int fdatasync(int file) { return fails("sync", path_of(file)) ? -1 : REAL(fdatasync)(file); }

int rename(const char* from, const char* to) noexcept {
  return fails("rename", to) ? -1 : REAL(rename)(from, to);
}

int mkdir(const char* path, mode_t mode) noexcept {
  return fails("mkdir", path) ? -1 : REAL(mkdir)(path, mode);
}

int remove(const char* path) noexcept {
  if (::access(path, F_OK) == 0) fails("remove", path, false);
  return REAL(remove)(path);
}

int unlinkat(int folder, const char* name, int flags) noexcept {
  const bool is_there = ::faccessat(folder, name, F_OK, 0) == 0;
  if (is_there) fails("remove", name[0] == '/' ? name : path_of(folder) + "/" + name, false);
  return REAL(unlinkat)(folder, name, flags);
}

int fcntl(int file, int command, ...) {
  va_list rest;
  va_start(rest, command);
  void* argument = va_arg(rest, void*);
  va_end(rest);
  if (command != F_OFD_SETLK || setting("FAULT_LOCKS") != "none") return REAL(fcntl)(file, command, argument);
  errno = ENOLCK;
  return -1;
}

}  // extern "C"
