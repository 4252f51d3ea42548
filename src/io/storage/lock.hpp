#pragma once

#include <filesystem>
#include <string>

namespace flamebrush::io {

/// The sole right to write an output. It is the system's lock on a small file that names its holder, so it
/// ends with the process, however that ends.
class Lock {
 public:
  /// Throws InputError, naming the holder, if another job has it. Messages call what it guards `output`.
  Lock(std::filesystem::path file, std::string output);
  Lock(const Lock&) = delete;
  Lock& operator=(const Lock&) = delete;
  ~Lock();

  /// Throws RunError if another job has taken over, which it can where locks do not reach between hosts.
  void confirm() const;

 private:
  /// Returns false if the file was removed meanwhile, by a holder that left.
  bool acquire();
  [[noreturn]] void refuse(const std::string& holder) const;

  std::filesystem::path file_;
  std::string output_;
  std::string holder_;
  int descriptor_ = -1;
};

}  // namespace flamebrush::io
