#include "io/wrappers/hdf5_addition.hpp"

#include <cstring>
#include <optional>

#include "core/boxes.hpp"

#if H5_VERSION_GE(1, 13, 2)
#include <H5FDdevelop.h>
#endif

namespace flamebrush::io::hdf5 {

struct Addition::Memory {
  struct Write {
    Index address;
    std::string bytes;
    Range range() const { return {address, address + std::ssize(bytes)}; }
  };
  std::vector<Write> writes;  ///< In their order.
  haddr_t end = 0;
  Index start = 0;
  std::vector<Range> values;
  std::optional<Handle> file;
  std::optional<Group> group;
  hobj_ref_t group_address = 0;
};

namespace {

using Memory = Addition::Memory;

/// What the library calls a virtual file driver: here, a list of the writes.
struct DriverFile {
  H5FD_t base;
  Memory* memory;
};

Memory& memory_of(const H5FD_t* file) { return *reinterpret_cast<const DriverFile*>(file)->memory; }

hid_t register_driver() {
  H5FD_class_t driver{};
#if H5_VERSION_GE(1, 13, 2)
  driver.version = H5FD_CLASS_VERSION;
  driver.value = 511;  // The last of those that are free for private drivers.
#endif
  driver.name = "flamebrush addition";
  driver.maxaddr = haddr_t{1} << 62;
  driver.fc_degree = H5F_CLOSE_WEAK;
  driver.fapl_size = sizeof(void*);
  driver.open = [](const char*, unsigned, hid_t access, haddr_t) {
    return &(new DriverFile{{}, *static_cast<Memory* const*>(H5Pget_driver_info(access))})->base;
  };
  driver.close = [](H5FD_t* file) {
    delete reinterpret_cast<DriverFile*>(file);
    return 0;
  };
  driver.get_eoa = [](const H5FD_t* file, H5FD_mem_t) { return memory_of(file).end; };
  driver.get_eof = driver.get_eoa;
  driver.set_eoa = [](H5FD_t* file, H5FD_mem_t, haddr_t end) {
    memory_of(file).end = end;
    return 0;
  };
  driver.read = [](H5FD_t* file, H5FD_mem_t, hid_t, haddr_t address, std::size_t size, void* out) {
    const Range wanted{static_cast<Index>(address), static_cast<Index>(address + size)};
    std::memset(out, 0, size);
    for (const Memory::Write& write : memory_of(file).writes) {
      if (const Range part = intersect(wanted, write.range()); !part.empty())
        write.bytes.copy(static_cast<char*>(out) + (part.begin - wanted.begin), part.size(),
                         part.begin - write.address);
    }
    return 0;
  };
  driver.write = [](H5FD_t* file, H5FD_mem_t, hid_t, haddr_t address, std::size_t size, const void* in) {
    memory_of(file).writes.push_back({static_cast<Index>(address), {static_cast<const char*>(in), size}});
    return 0;
  };
  return H5FDregister(&driver);
}

}  // namespace

Addition::Addition(const std::filesystem::path& file, Index start) : memory_(std::make_unique<Memory>()) {
  const auto held = lock();
  static const hid_t driver = register_driver();
  const Handle access(H5Pcreate(H5P_FILE_ACCESS), file, file, true);
  const Memory* const memory = memory_.get();
  access.check(H5Pset_driver(access, access.check(driver), &memory));
  // This layout keeps unfiltered chunks in a row, without an index.
  access.check(H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110));
  const Handle& root = memory_->file.emplace(
      access.own(H5Fcreate((file / "in memory").c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access)));
  memory_->start = std::max(start, static_cast<Index>(memory_->end));
  memory_->end = memory_->start;
  const Handle creation = timeless(root, H5P_GROUP_CREATE);
  const Group& added =
      memory_->group.emplace(root.member(H5Gcreate_anon(root, creation, H5P_DEFAULT), "the new snapshot"));
  root.check(H5Oincr_refcount(added.handle()));
  root.check(H5Rcreate(&memory_->group_address, added.handle(), ".", H5R_OBJECT, -1));
}

Addition::~Addition() = default;

const Group& Addition::group() const { return *memory_->group; }
Index Addition::group_address() const { return static_cast<Index>(memory_->group_address); }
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
  memory_->values.push_back({address, address + n_bytes});
  return address;
}

void Addition::write_to(const File& file) {
  memory_->group.reset();
  memory_->file->close();
  Memory::Write run{};
  for (const Memory::Write& write : memory_->writes) {
    // What the library wrote where values now lie, it has since freed.
    const auto is_met = [&](Range values) { return !intersect(values, write.range()).empty(); };
    if (write.address < memory_->start || std::any_of(memory_->values.begin(), memory_->values.end(), is_met))
      continue;
    if (write.address != run.range().end) {
      file.write(run.address, run.bytes.data(), run.bytes.size());
      run = {write.address, {}};
    }
    run.bytes += write.bytes;
  }
  file.write(run.address, run.bytes.data(), run.bytes.size());
}

}  // namespace flamebrush::io::hdf5
