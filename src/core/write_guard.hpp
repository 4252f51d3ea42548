#pragma once

#include <filesystem>
#include <functional>

namespace flamebrush {

/// While one lives, each function of core/file.hpp that creates, edits, moves or removes something within its
/// folder first asks whether the folder is still this job's. A job whose folder was removed under it would
/// otherwise reach its successor's files, which have the same paths.
class WriteGuard {
 public:
  /// `confirm` throws RunError if the folder is lost. Paths are matched as they are spelt.
  WriteGuard(const std::filesystem::path& folder, std::function<void()> confirm);
  WriteGuard(const WriteGuard&) = delete;
  WriteGuard& operator=(const WriteGuard&) = delete;
  ~WriteGuard();

  /// Asks every guard whose folder holds this path.
  static void check(const std::filesystem::path& path);

 private:
  std::filesystem::path folder_;
  std::function<void()> confirm_;
};

}  // namespace flamebrush
