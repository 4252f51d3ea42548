#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "core/write_guard.hpp"

namespace flamebrush {
class Communicator;
}

namespace flamebrush::io {

/// The sole right to write an output. It is the system's lock on a small file that names its holder, so it
/// ends with the process, however that ends. Once it is lost, this process can change nothing in that file's
/// folder.
class Lock {
 public:
  /// Throws InputError, naming the holder, if another job has it. Messages call what it guards `output`.
  Lock(std::filesystem::path file, std::string output);
  Lock(const Lock&) = delete;
  Lock& operator=(const Lock&) = delete;
  ~Lock();

  /// Throws RunError if another job has taken over, which it can where locks do not reach between hosts, or
  /// if the file is gone.
  void confirm() const;

 private:
  /// Returns false if the file was removed meanwhile, by a holder that left.
  bool acquire();
  [[noreturn]] void refuse(const std::string& holder) const;

  std::filesystem::path file_;
  std::string output_;
  std::string holder_;
  int descriptor_ = -1;
  std::optional<WriteGuard> guard_;
};

/// Binds the other ranks to the Lock that the first holds, so that they too change nothing once it is lost.
class LockWatch {
 public:
  /// Collective.
  LockWatch(const std::filesystem::path& file, const std::string& output, const Communicator& comm);

 private:
  std::optional<WriteGuard> guard_;
};

}  // namespace flamebrush::io
