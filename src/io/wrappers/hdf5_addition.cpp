#include "io/wrappers/hdf5_addition.hpp"

#include "core/boxes.hpp"
#include "io/wrappers/hdf5_medium.hpp"

namespace flamebrush::io::hdf5 {

/// A list of the library's writes.
struct Addition::Memory final : Medium {
  struct Write {
    Index address;
    std::string bytes;
    Range range() const { return {address, address + std::ssize(bytes)}; }
  };
  std::vector<Write> writes;  ///< In their order.

  void read(std::uint64_t offset, std::span<char> bytes) override {
    const Range wanted = shift(Range{0, std::ssize(bytes)}, static_cast<Index>(offset));
    std::fill(bytes.begin(), bytes.end(), 0);
    for (const Write& one : writes) {
      if (const Range part = intersect(wanted, one.range()); !part.empty())
        one.bytes.copy(&bytes[part.begin - wanted.begin], part.size(), part.begin - one.address);
    }
  }
  void write(std::uint64_t offset, std::string_view bytes) override {
    writes.push_back({static_cast<Index>(offset), std::string(bytes)});
  }
};

Addition::Addition(const std::filesystem::path& file, Index start)
    : memory_(std::make_unique<Memory>()),
      file_(create_on(*memory_, file,
                      [](const Handle& access) {
                        // This layout keeps unfiltered chunks in a row, without an index.
                        access.check(H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110));
                      })),
      start_(std::max(start, end())) {
  const auto held = lock();
  memory_->end = start_;
  const Handle creation = timeless(file_, H5P_GROUP_CREATE);
  const Group& added =
      group_.emplace(file_.member(H5Gcreate_anon(file_, creation, H5P_DEFAULT), "the new snapshot"));
  file_.check(H5Oincr_refcount(added.handle()));
  file_.check(H5Rcreate(&group_address_, added.handle(), ".", H5R_OBJECT, -1));
}

Addition::~Addition() = default;

const Group& Addition::group() const { return *group_; }
Index Addition::group_address() const { return static_cast<Index>(group_address_); }
Index Addition::end() const { return static_cast<Index>(memory_->end); }

Index Addition::add_dataset(const std::string& name, hid_t type, const std::vector<Index>& shape,
                            const std::vector<Index>& chunk) {
  const auto held = lock();
  const Handle& parent = group().handle();
  const Handle creation = timeless(parent, H5P_DATASET_CREATE);
  const std::vector<hsize_t> extents(chunk.begin(), chunk.end());
  parent.check(H5Pset_chunk(creation, static_cast<int>(extents.size()), extents.data()));
  parent.check(H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY));
  parent.check(H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER));
  const Handle space = make_space(parent, shape);
  const Handle dataset =
      parent.own(H5Dcreate2(parent, name.c_str(), type, space, H5P_DEFAULT, creation, H5P_DEFAULT));
  const Index address = chunk_row_offset(dataset).value();
  auto n_bytes = static_cast<Index>(H5Tget_size(type));
  for (std::size_t i = 0; i < shape.size(); ++i) n_bytes *= divide_up(shape[i], chunk[i]) * chunk[i];
  values_.push_back({address, address + n_bytes});
  return address;
}

void Addition::write_to(const File& file) {
  group_.reset();
  file_.close();
  Memory::Write run{};
  for (const Memory::Write& write : memory_->writes) {
    // What the library wrote where values now lie, it has since freed.
    const auto is_met = [&](Range values) { return !intersect(values, write.range()).empty(); };
    if (write.address < start_ || std::any_of(values_.begin(), values_.end(), is_met)) continue;
    if (write.address != run.range().end) {
      file.write(run.address, run.bytes.data(), run.bytes.size());
      run = {write.address, {}};
    }
    run.bytes += write.bytes;
  }
  file.write(run.address, run.bytes.data(), run.bytes.size());
}

}  // namespace flamebrush::io::hdf5
