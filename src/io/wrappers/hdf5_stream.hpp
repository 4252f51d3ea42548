#pragma once

#include "io/wrappers/hdf5.hpp"

namespace flamebrush::io::hdf5 {

class Target;

/// A file that goes to disk while it is built, so that its size takes no memory.
class Stream {
 public:
  Stream(Group root, const Target& target) : root_(std::move(root)), target_(target) {}

  const Group& root() const { return root_; }
  /// A 1D dataset of double, std::int64_t or std::string, to be filled in parts.
  template <class Value>
  Dataset create(const Group& group, const std::string& name, std::size_t size) const;
  template <class Value>
  void write(const Dataset& dataset, std::size_t first, const std::vector<Value>& values) const;

 private:
  Group root_;
  const Target& target_;
};

/// Has `fill` build a file, then puts it in place atomically. `fill` must keep no object.
void stream_file(const std::filesystem::path& file, const std::function<void(const Stream&)>& fill);

}  // namespace flamebrush::io::hdf5
