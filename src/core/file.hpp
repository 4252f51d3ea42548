#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string_view>

namespace flamebrush {

/// An open file, read and written at explicit offsets, so that threads can share it.
/// Failures to open or read an input are InputErrors, all others RunErrors; each names the file.
class File {
 public:
  /// An existing file, read-only.
  static File open(const std::filesystem::path& path);
  /// A new or emptied file.
  static File create(const std::filesystem::path& path);
  /// A file without a name, which disappears however the process ends.
  static File scratch(const std::filesystem::path& folder);

  File(File&& other) noexcept;
  File& operator=(File&& other) noexcept;
  ~File();

  const std::filesystem::path& path() const { return path_; }
  std::uint64_t size() const;
  void read(std::uint64_t offset, void* data, std::size_t n_bytes) const;
  void write(std::uint64_t offset, const void* data, std::size_t n_bytes) const;
  /// Asks the system to start reading these bytes in the background.
  void prefetch(std::uint64_t offset, std::size_t n_bytes) const;
  /// Returns once the contents are on the device.
  void sync() const;

 private:
  enum class Role { input, output, scratch };
  File(int descriptor, std::filesystem::path path, Role role);
  [[noreturn]] void fail(std::string_view action) const;

  int descriptor_;
  std::filesystem::path path_;
  Role role_;
};

/// Creates a folder and its parents, or throws RunError with advice.
void create_folder(const std::filesystem::path& folder);

/// Has `write` fill a temporary beside `target`, then renames it, so that `target` is never half written.
void replace_file(const std::filesystem::path& target,
                  const std::function<void(const std::filesystem::path& temporary)>& write);
void replace_file(const std::filesystem::path& target, std::string_view contents);

}  // namespace flamebrush
