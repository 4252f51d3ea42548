#pragma once

#include <optional>

#include "core/buffer.hpp"
#include "core/file.hpp"
#include "flamebrush/core/view.hpp"

namespace flamebrush {

/// One rank's part of a scalar field, ghost cells included, in memory or in a scratch file.
/// Like a view, a const Field has a fixed box but writable values. Threads may work on disjoint boxes.
class Field {
 public:
  Field() = default;
  /// In memory, starting as zeros.
  explicit Field(const Box& box) : Field(box, Buffer(box.n_cells())) {}
  /// In memory that is at least large enough.
  Field(const Box& box, Buffer memory);
  /// In an empty file, starting as zeros.
  Field(const Box& box, File scratch);

  const Box& box() const { return box_; }
  bool in_memory() const { return !file_; }
  /// The values themselves; only in memory.
  View view() const;

  /// Copies the cells of a box inside this one. The view has z fastest.
  void read(View out) const;
  void write(ConstView in) const;
  /// A hint that this box will be read soon.
  void prefetch(const Box& box) const;

  /// Gives up the memory, for reuse.
  Buffer take_memory() && { return std::move(memory_); }

 private:
  Box box_;
  Buffer memory_;
  std::optional<File> file_;
};

}  // namespace flamebrush
