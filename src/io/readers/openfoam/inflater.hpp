#pragma once

#include <zlib.h>

#include "io/arrays/binary.hpp"

namespace flamebrush::io::openfoam {

/// Unpacks a gzipped file from its start. Failures are InputErrors that name it.
class Inflater {
 public:
  Inflater(std::string name, BytesPtr bytes, Index n_bytes);
  Inflater(const Inflater&) = delete;
  Inflater& operator=(const Inflater&) = delete;
  ~Inflater();

  /// Up to `count` further bytes; fewer only at the end, where the checksum is tested.
  Index read(char* data, Index count);

 private:
  std::string name_;
  BytesPtr bytes_;
  Index n_bytes_;
  Index n_taken_ = 0;
  std::vector<unsigned char> packed_;
  z_stream stream_{};
  bool member_has_ended_ = false;
};

}  // namespace flamebrush::io::openfoam
