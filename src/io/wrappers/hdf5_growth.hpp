#pragma once

#include <string>

#include "core/file.hpp"
#include "flamebrush/core/box.hpp"

/// Adds a link to an HDF5 file without rewriting any structure that the file already uses. The library
/// cannot: it edits a group's index in place, with many writes and no journal.
///
/// The nodes of the index from the root to the new link are copied to the file's end, and changed there. One
/// write within the file's first sector then makes the copies current. Before it, every reader sees the old
/// file whole; one that opened the file earlier goes on seeing that.
///
/// This follows the HDF5 File Format Specification 3.0: superblock 0 (II.A), version 1 B-trees (III.A.1),
/// symbol table nodes (III.B), local heaps (III.D) and version 1 object headers (IV.A.1.a).
namespace flamebrush::io::hdf5 {

/// Where the file's contents end. Anything beyond is the remains of a failed addition.
/// Throws InputError if the file does not have the structures above.
Index end_of_contents(const File& file);

struct NewLink {
  std::string group;  ///< A member of the root.
  std::string name;   ///< Replaces any link of this name.
  Index target = 0;   ///< The address of an object.
  /// Names that later links are likely to have, from 1 on. Their room is set aside, so that the group's list
  /// of names is copied only as it doubles.
  std::function<std::string(Index)> later_name;
  std::string counter;  ///< A 64-bit attribute of the group,
  Index count = 0;      ///< and its new value.
};

/// The write that switches a file to its next state.
struct Switch {
  Index offset = 0;
  std::string bytes;
};

/// Writes the copies from `end` on, and changes nothing before it.
Switch prepare_link(const File& file, Index end, const NewLink& link);

}  // namespace flamebrush::io::hdf5
