#pragma once

#include <optional>

#include "io/arrays/transfer.hpp"
#include "io/readers/cf/variable.hpp"

/// The JSON documents of Zarr, by its specifications for versions 2 and 3.
namespace flamebrush::io::zarr {

/// What a chunk's bytes went through.
struct Step {
  enum class Kind { blosc, zstd, deflate, sized_lz4, checksum, shuffle };
  Kind kind;
  Index item_size = 0;  ///< Of a shuffle [bytes].
};

/// How an array lies in its folder.
struct Layout {
  enum class Elements { numbers, bytes, utf32, utf8_list, other };
  Elements elements = Elements::other;
  NumberType type;
  Index item_size = 1;  ///< [bytes]
  double fill = 0;      ///< Stands in every chunk that has no file.
  std::vector<Index> extents;
  std::vector<Index> chunk;
  std::vector<Index> strides;  ///< Within a chunk [bytes].
  Index chunk_bytes = 0;
  std::vector<Step> steps;  ///< In the order of writing.
  std::string obstacle;     ///< What keeps it from being read, such as "the codec 'bz2'".

  std::string prefix;  ///< Of a chunk's key.
  char separator = '.';

  /// Several chunks in one file, with an index.
  struct Shards {
    std::vector<Index> n_chunks;  ///< In a file, by dimension.
    bool has_index_first = false;
    bool has_checksum = false;
  };
  std::optional<Shards> shards;
};

struct Node {
  cf::Variable variable;         ///< A group has only the attributes.
  std::optional<Layout> layout;  ///< None for a group.
};

inline constexpr Index max_document_bytes = Index{1} << 26;

/// Each throws InputError naming `source`. In version 2, `array` is empty for a group.
Node parse_version_2(std::string_view array, std::string_view attributes, const std::string& source);
Node parse_version_3(std::string_view document, const std::string& source);

}  // namespace flamebrush::io::zarr
