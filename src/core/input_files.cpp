#include "core/input_files.hpp"

#include <fmt/core.h>
#include <sys/stat.h>

#include <ctime>
#include <utility>

#include "core/hash.hpp"

namespace flamebrush {
namespace {

thread_local InputFiles* innermost = nullptr;

/// Lustre and others keep dates in whole seconds [s].
constexpr std::time_t date_resolution = 2;

}  // namespace

InputFiles::InputFiles() : outer_(std::exchange(innermost, this)) {}
InputFiles::~InputFiles() { innermost = outer_; }

void InputFiles::witness(const std::filesystem::path& file) {
  for (InputFiles* files = innermost; files != nullptr; files = files->outer_)
    files->paths_.insert(file.native());
}

void InputFiles::witness_unknown() {
  for (InputFiles* files = innermost; files != nullptr; files = files->outer_) files->is_complete_ = false;
}

std::uint64_t InputFiles::seal() const {
  std::uint64_t sum = 0;
  bool has_file = false;
  const std::time_t now = std::time(nullptr);
  for (const std::string& path : paths_) {
    // No program can set the date of the last change of status, and every write moves it.
    struct stat status {};
    if (::stat(path.c_str(), &status) != 0 || status.st_ctim.tv_sec + date_resolution > now) return 0;
    has_file = has_file || S_ISREG(status.st_mode);
    sum += stable_hash(fmt::format("{} {} {} {}", status.st_ino, status.st_size, status.st_ctim.tv_sec,
                                   status.st_ctim.tv_nsec));
  }
  return has_file && is_complete_ ? sum : 0;
}

}  // namespace flamebrush
