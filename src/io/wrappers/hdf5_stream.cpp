#include "io/wrappers/hdf5_stream.hpp"

#include <algorithm>
#include <cstring>
#include <exception>

#include "core/file.hpp"
#include "io/wrappers/hdf5_medium.hpp"

namespace flamebrush::io::hdf5 {

namespace fs = std::filesystem;

/// A file that is being built. Its writes always seem to succeed: a failure is kept, and thrown from outside
/// the library.
class Target final : public Medium {
 public:
  explicit Target(const fs::path& path) : out_(File::create(path)) {}

  void write(std::uint64_t offset, std::string_view bytes) override {
    size_ = std::max(size_, offset + bytes.size());
    if (offset < head_bytes) {
      const std::size_t count = std::min(bytes.size(), head_bytes - offset);
      head_.resize(std::max(head_.size(), offset + count));
      head_.replace(offset, count, bytes.substr(0, count));
      bytes.remove_prefix(count);
      offset += count;
    }
    if (bytes.empty()) return;
    try {
      if (!failure_) out_.write(offset, bytes.data(), bytes.size());
    } catch (...) {
      failure_ = std::current_exception();
    }
    if (failure_) {
      unwritten_.emplace_back(offset, bytes);
    } else {
      n_on_disk_ = std::max(n_on_disk_, offset + bytes.size());
    }
  }

  void read(std::uint64_t offset, std::span<char> bytes) override {
    std::fill(bytes.begin(), bytes.end(), 0);
    if (offset < n_on_disk_) {
      if (!in_) in_ = File::open(out_.path());
      in_->read(offset, bytes.data(), std::min(bytes.size(), n_on_disk_ - offset));
    }
    const auto overlay = [&](std::uint64_t start, const std::string& newer) {
      const std::uint64_t begin = std::max(start, offset);
      const std::uint64_t stop = std::min(start + newer.size(), offset + bytes.size());
      if (begin < stop) std::memcpy(&bytes[begin - offset], &newer[begin - start], stop - begin);
    };
    overlay(0, head_);
    for (const auto& [start, newer] : unwritten_) overlay(start, newer);
  }

  void throw_if_failed() const {
    if (failure_) std::rethrow_exception(failure_);
  }

  void finish() {
    if (size_ < end) write(end - 1, std::string(1, '\0'));
    throw_if_failed();
    out_.write(0, head_.data(), head_.size());
  }

 private:
  /// The start waits in memory, so that a small file takes a single write.
  static constexpr std::uint64_t head_bytes = 1 << 20;

  File out_;
  std::optional<File> in_;
  std::string head_;
  std::uint64_t size_ = 0;
  std::uint64_t n_on_disk_ = 0;
  std::exception_ptr failure_;
  std::vector<std::pair<std::uint64_t, std::string>>
      unwritten_;  ///< Since the failure, for the library to read back.
};

namespace {

/// The cache of metadata holds the texts too. Left alone, it would grow to 32 MiB.
void limit_cache(const Handle& access) {
  H5AC_cache_config_t cache{};
  cache.version = H5AC__CURR_CACHE_CONFIG_VERSION;
  access.check(H5Pget_mdc_config(access, &cache));
  cache.set_initial_size = true;
  cache.initial_size = cache.min_size = cache.max_size = 1 << 19;
  access.check(H5Pset_mdc_config(access, &cache));
}

template <class Value>
Handle type_of(const Handle& owner) {
  if constexpr (std::is_same_v<Value, std::string>) {
    return text_type(owner);
  } else {
    return owner.own(H5Tcopy(std::is_same_v<Value, double> ? H5T_NATIVE_DOUBLE : H5T_NATIVE_INT64));
  }
}

}  // namespace

template <class Value>
Dataset Stream::create(const Group& group, const std::string& name, std::size_t size) const {
  const auto held = lock();
  const Handle& parent = group.handle();
  const Handle type = type_of<Value>(parent);
  const Handle space = make_space(parent, {static_cast<Index>(size)});
  const Handle creation = timeless(parent, H5P_DATASET_CREATE);
  return Dataset(
      parent.member(H5Dcreate2(parent, name.c_str(), type, space, H5P_DEFAULT, creation, H5P_DEFAULT), name));
}

template <class Value>
void Stream::write(const Dataset& dataset, std::size_t first, const std::vector<Value>& values) const {
  const auto held = lock();
  const Handle& handle = dataset.handle();
  const Handle type = type_of<Value>(handle);
  const Handle memory = make_space(handle, {std::ssize(values)});
  const Handle stored = handle.own(H5Dget_space(handle));
  const hsize_t start = first;
  const hsize_t count = values.size();
  handle.check(H5Sselect_hyperslab(stored, H5S_SELECT_SET, &start, nullptr, &count, nullptr));
  if constexpr (std::is_same_v<Value, std::string>) {
    handle.check(H5Dwrite(handle, type, memory, stored, H5P_DEFAULT, pointers_to(values).data()));
  } else {
    handle.check(H5Dwrite(handle, type, memory, stored, H5P_DEFAULT, values.data()));
  }
  target_.throw_if_failed();
}

template Dataset Stream::create<double>(const Group&, const std::string&, std::size_t) const;
template Dataset Stream::create<std::int64_t>(const Group&, const std::string&, std::size_t) const;
template Dataset Stream::create<std::string>(const Group&, const std::string&, std::size_t) const;
template void Stream::write(const Dataset&, std::size_t, const std::vector<double>&) const;
template void Stream::write(const Dataset&, std::size_t, const std::vector<std::int64_t>&) const;
template void Stream::write(const Dataset&, std::size_t, const std::vector<std::string>&) const;

void stream_file(const fs::path& file, const std::function<void(const Stream&)>& fill) {
  replace_file(file, [&](const fs::path& temporary) {
    Target target(temporary);
    Handle opened = create_on(target, file, limit_cache);
    fill(Stream(root_of(opened), target));
    opened.close();
    target.finish();
  });
}

}  // namespace flamebrush::io::hdf5
