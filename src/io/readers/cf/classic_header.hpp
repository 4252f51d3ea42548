#pragma once

#include <optional>

#include "io/arrays/transfer.hpp"
#include "io/readers/cf/variable.hpp"

namespace flamebrush::io::cf {

/// The header of a classic NetCDF file, CDF-1, 2 or 5, as "The NetCDF Classic Format Specification" and
/// PnetCDF's for CDF-5 give it.
struct ClassicHeader {
  struct Entry {
    Variable variable;  ///< With its extents, but no slices yet.
    NumberType type;
    bool is_text = false;
    Index offset = 0;            ///< [bytes]
    std::vector<Index> strides;  ///< [bytes]
  };
  std::vector<Entry> entries;
  Attributes attributes;
  std::string unlimited;
};

inline constexpr Index max_classic_header = Index{1} << 26;  ///< [bytes]

bool is_classic(std::string_view head);
/// From the start of a file of this size [bytes]; none if the header goes on beyond that start. Throws
/// InputError naming `source`.
std::optional<ClassicHeader> parse_classic_header(std::string_view head, Index file_size,
                                                  const std::string& source);

}  // namespace flamebrush::io::cf
