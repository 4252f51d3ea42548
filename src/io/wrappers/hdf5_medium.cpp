// A virtual file driver, as the library calls it.
#include "io/wrappers/hdf5_medium.hpp"

#include <limits>

#if H5_VERSION_GE(1, 13, 2)
#include <H5FDdevelop.h>
#endif

namespace flamebrush::io::hdf5 {
namespace {

struct OpenFile : H5FD_t {
  Medium* medium;
};

Medium& medium_of(const H5FD_t* file) { return *static_cast<const OpenFile*>(file)->medium; }

template <class Work>
herr_t status_of(const Work& work) noexcept {
  try {
    work();
    return 0;
  } catch (...) {
    return -1;
  }
}

hid_t register_driver() {
  H5FD_class_t driver{};
#if H5_VERSION_GE(1, 13, 2)
  driver.version = H5FD_CLASS_VERSION;
  driver.value = H5_VFD_RESERVED + 1;
#endif
  driver.name = "flamebrush";
  driver.maxaddr = std::numeric_limits<std::int64_t>::max();
  driver.fc_degree = H5F_CLOSE_WEAK;
  driver.fapl_size = sizeof(void*);
  driver.open = [](const char*, unsigned, hid_t access, haddr_t) -> H5FD_t* {
    return new (std::nothrow) OpenFile{{}, *static_cast<Medium* const*>(H5Pget_driver_info(access))};
  };
  driver.close = [](H5FD_t* file) -> herr_t {
    delete static_cast<OpenFile*>(file);
    return 0;
  };
  driver.get_eoa = [](const H5FD_t* file, H5FD_mem_t) -> haddr_t { return medium_of(file).end; };
  driver.set_eoa = [](H5FD_t* file, H5FD_mem_t, haddr_t end) -> herr_t {
    medium_of(file).end = end;
    return 0;
  };
  driver.get_eof = driver.get_eoa;
  driver.read = [](H5FD_t* file, H5FD_mem_t, hid_t, haddr_t offset, std::size_t count, void* bytes) {
    return status_of([&] { medium_of(file).read(offset, {static_cast<char*>(bytes), count}); });
  };
  driver.write = [](H5FD_t* file, H5FD_mem_t, hid_t, haddr_t offset, std::size_t count, const void* bytes) {
    return status_of([&] { medium_of(file).write(offset, {static_cast<const char*>(bytes), count}); });
  };
  return H5FDregister(&driver);
}

}  // namespace

Handle create_on(Medium& medium, const std::filesystem::path& shown,
                 const std::function<void(const Handle&)>& configure) {
  const auto held = lock();
  static const hid_t driver = register_driver();
  const Handle access(H5Pcreate(H5P_FILE_ACCESS), shown, shown, true);
  const Medium* const pointer = &medium;
  access.check(H5Pset_driver(access, access.check(driver), static_cast<const void*>(&pointer)));
  configure(access);
  const Handle creation = timeless(access, H5P_FILE_CREATE);
  return access.own(H5Fcreate(shown.c_str(), H5F_ACC_TRUNC, creation, access));
}

}  // namespace flamebrush::io::hdf5
