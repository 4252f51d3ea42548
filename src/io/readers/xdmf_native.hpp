#pragma once

#include <map>

#include "io/dataset/source.hpp"

namespace flamebrush::io::xdmf {

/// The HDF5 dataset that a DataItem names. Both are empty for any other item.
struct Link {
  std::filesystem::path file;
  std::string path;

  bool operator==(const Link&) const = default;
};

/// What one grid of an XDMF file points to.
struct Links {
  std::vector<Link> axes;
  std::map<std::string, Link> fields;  ///< By the attribute's name.
};

/// An XDMF file that shows native files to viewers cannot say all that they record, so they are asked.
class NativeFiles {
 public:
  NativeFiles(std::size_t n_grids, const std::function<Links(std::size_t)>& links_of);

  bool empty() const { return !first_; }
  /// Adds the chemistry and the ambient pressure.
  void add_conditions(Source& source) const;
  /// The frame of the XDMF file's grid at this position, with what its native file knows.
  Frame completed(Frame shown, const Links& links, std::size_t position) const;

 private:
  std::filesystem::path first_file_;
  std::optional<Source> first_;
};

}  // namespace flamebrush::io::xdmf
