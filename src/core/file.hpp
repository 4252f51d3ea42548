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
  /// An existing file, to be read and written in place.
  static File edit(const std::filesystem::path& path);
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
  void resize(std::uint64_t n_bytes) const;
  /// Lengthens the file to this size, by blocks that later writes are sure to get where the file system can
  /// promise that.
  void reserve(std::uint64_t n_bytes) const;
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

/// Each of these throws RunError with advice.
/// Creates a folder and its parents, which outlast a crash of the machine.
void create_folder(const std::filesystem::path& folder);
/// Returns once the folder's list of names is on the device.
void sync_folder(const std::filesystem::path& folder);
/// Renames a file or a folder, replacing any file there.
void move_file(const std::filesystem::path& from, const std::filesystem::path& to);
/// Removes a file or a whole folder, if there is one.
void remove_tree(const std::filesystem::path& path);

/// What stands before the name of a file or folder that is still being written.
inline constexpr std::string_view partial_prefix = ".partial-";
std::filesystem::path partial_path(const std::filesystem::path& target);

/// Has `write` fill a temporary beside `target`, then renames it, so that `target` is never half written.
/// Returns once it is on the device.
void replace_file(const std::filesystem::path& target,
                  const std::function<void(const std::filesystem::path& temporary)>& write);
void replace_file(const std::filesystem::path& target, std::string_view contents);

}  // namespace flamebrush
