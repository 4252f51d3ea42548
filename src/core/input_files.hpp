#pragma once

#include <cstdint>
#include <filesystem>
#include <set>

namespace flamebrush {

/// While it lives, learns of every input file that this thread opens or prepares to read.
class InputFiles {
 public:
  InputFiles();
  InputFiles(const InputFiles&) = delete;
  InputFiles& operator=(const InputFiles&) = delete;
  ~InputFiles();

  static void witness(const std::filesystem::path& file);
  /// For data that a library may take from files which nobody lists.
  static void witness_unknown();

  const std::set<std::string>& paths() const { return paths_; }
  /// A number that differs once any of the files has been written, replaced or copied. 0 if that cannot be
  /// promised: with no file, an unknown one, or one so new that another write might get the same date.
  std::uint64_t seal() const;

 private:
  InputFiles* outer_;
  std::set<std::string> paths_;
  bool is_complete_ = true;
};

}  // namespace flamebrush
