#pragma once

#include <mutex>

#include "core/file.hpp"
#include "io/readers/openfoam/list.hpp"

namespace flamebrush::io::openfoam {

/// Text and gzipped lists cannot be read by offset, so each is turned into float64 once. The large ones of a
/// snapshot share a temporary file without a name.
class Unpacked {
 public:
  /// Of a whole field; a larger one goes to the file.
  static constexpr Index most_bytes_in_memory = Index{1} << 20;

  /// Reads the list to its end. May be called from several threads at once.
  BytesPtr add(List& list, int n_components, bool in_memory);

 private:
  std::mutex mutex_;
  std::shared_ptr<const File> file_;
  Index n_bytes_ = 0;
};

}  // namespace flamebrush::io::openfoam
