#pragma once

#include <deque>

#include "io/readers/openfoam/mesh.hpp"
#include "io/readers/openfoam/times.hpp"

namespace flamebrush::io::openfoam {

/// Reads each mesh of a case once, and keeps the last few.
class Meshes {
 public:
  struct Known {
    std::shared_ptr<const Mesh> mesh;
    std::string stamp;  ///< Changes when its files do.
  };

  /// Throws InputError.
  Known at(const Time& time);

 private:
  std::deque<std::shared_ptr<const Mesh>> recent_;
  std::map<std::string, std::string> failures_;
};

}  // namespace flamebrush::io::openfoam
