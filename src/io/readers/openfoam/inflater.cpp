#include "io/readers/openfoam/inflater.hpp"

#include <fmt/core.h>

#include "flamebrush/core/error.hpp"

namespace flamebrush::io::openfoam {

Inflater::Inflater(std::string name, BytesPtr bytes, Index n_bytes)
    : name_(std::move(name)), bytes_(std::move(bytes)), n_bytes_(n_bytes) {
  constexpr int expect_gzip = 16;
  if (inflateInit2(&stream_, MAX_WBITS + expect_gzip) != Z_OK) throw std::bad_alloc();
}

Inflater::~Inflater() { inflateEnd(&stream_); }

Index Inflater::read(char* data, Index count) {
  stream_.next_out = reinterpret_cast<unsigned char*>(data);
  stream_.avail_out = static_cast<unsigned>(count);
  while (stream_.avail_out > 0) {
    if (stream_.avail_in == 0) {
      if (n_taken_ == n_bytes_ && member_has_ended_) break;
      if (n_taken_ == n_bytes_)
        throw InputError(fmt::format("{} ends within its gzip data. Is the file complete?", name_));
      // Most files are opened for their first lines alone.
      packed_.resize(std::min(n_bytes_ - n_taken_, std::clamp<Index>(n_taken_, 1 << 12, 1 << 16)));
      bytes_->read(n_taken_, packed_.data(), std::ssize(packed_));
      n_taken_ += std::ssize(packed_);
      stream_.next_in = packed_.data();
      stream_.avail_in = static_cast<unsigned>(packed_.size());
    }
    if (member_has_ended_) inflateReset(&stream_);
    const int status = inflate(&stream_, Z_NO_FLUSH);
    member_has_ended_ = status == Z_STREAM_END;
    if (status != Z_OK && !member_has_ended_) {
      throw InputError(fmt::format("{} cannot be unpacked: {}. Is it damaged?", name_,
                                   stream_.msg != nullptr ? stream_.msg : "it is no gzip data"));
    }
  }
  return count - stream_.avail_out;
}

}  // namespace flamebrush::io::openfoam
