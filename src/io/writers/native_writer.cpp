// Appends a snapshot to a native file in three steps. The root reserves disk space and lays out a group that
// has no name yet; all ranks fill its datasets collectively, which changes no metadata; the root then links
// it in. So a full disk shows before HDF5 meets it, and until the last step the old bytes are as they were,
// but for the length in the superblock.
#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cmath>
#include <cstring>
#include <fstream>

#include "core/buffer.hpp"
#include "core/file.hpp"
#include "core/units.hpp"
#include "flamebrush/core/error.hpp"
#include "io/arrays/binary.hpp"
#include "io/arrays/gather.hpp"
#include "io/dataset/source.hpp"
#include "io/native.hpp"
#include "io/wrappers/hdf5_handle.hpp"

namespace flamebrush::io {
namespace {

namespace fs = std::filesystem;
using hdf5::Handle;

/// Nearly cubic chunks of about a tile's cells, which divide the grid with little waste.
Index3 chunk_shape(const Index3& shape) {
  AxisMap shortest_first{0, 1, 2};
  std::stable_sort(shortest_first.begin(), shortest_first.end(),
                   [&](int a, int b) { return shape[a] < shape[b]; });
  Index3 chunk{};
  Index room = cells_per_tile;
  for (int i = 0; i < 3; ++i) {
    const Index n = shape[shortest_first[i]];
    const auto side = static_cast<Index>(std::pow(static_cast<double>(room), 1.0 / (3 - i)) + 1e-6);
    chunk[shortest_first[i]] = divide_up(n, divide_up(n, side));
    room /= chunk[shortest_first[i]];
  }
  return chunk;
}

std::array<hsize_t, 3> slowest_first(const Index3& values) {
  return {static_cast<hsize_t>(values[2]), static_cast<hsize_t>(values[1]), static_cast<hsize_t>(values[0])};
}

/// Faces that lie where the points would put them anyway are not kept.
bool is_stored_as(Grid grid, const Grid& stored) {
  for (Axis& axis : grid.axes) {
    if (axis.has_own_faces()) axis = stretched_axis(axis.points()).with_faces(faces_of(axis));
  }
  return grid == stored;
}

/// Lengthens a file by blocks that later writes are sure to get, where the file system can promise that.
void reserve(const fs::path& file, const fs::path& shown, Index n_bytes) {
  const auto size = static_cast<off_t>(fs::file_size(file));
  const int descriptor = ::open(file.c_str(), O_WRONLY | O_CLOEXEC);
  int error = descriptor < 0 || ::fallocate(descriptor, 0, size, n_bytes) != 0 ? errno : 0;
  if (descriptor >= 0) ::close(descriptor);
  if (error == EOPNOTSUPP)
    error = fs::space(file).available < static_cast<std::uintmax_t>(n_bytes) ? ENOSPC : 0;
  if (error == 0) return;
  std::error_code ignored;
  fs::resize_file(file, size, ignored);
  throw RunError(fmt::format("cannot add {} to {}: {}. Free some disk space or choose another folder.",
                             format_bytes(static_cast<double>(n_bytes)), shown.string(),
                             std::strerror(error)));
}

/// A sum over the cells that depends on each value and its place, but not on the order of the terms.
template <class T>
std::uint64_t checksum(BasicView<T> values, const Index3& shape) {
  std::uint64_t sum = 0;
  for_each_cell(values.box.with(0, {0, 1}), [&](Index, Index j, Index k) {
    const Index first = values.box[0].begin;
    const T* row = &values(first, j, k);
    std::uint64_t weight = 2 * ((k * shape[1] + j) * shape[0] + first) + 1;
    for (Index i = 0; i < values.box[0].size(); ++i, weight += 2) {
      std::uint64_t bits = 0;
      std::memcpy(&bits, row + i, sizeof(T));
      sum += (bits ^ (bits >> 32)) * weight;
    }
  });
  return sum;
}

class Appender {
 public:
  Appender(const fs::path& file, const Snapshot& snapshot, const Partition& partition,
           const WriteOptions& options)
      : file_(file),
        snapshot_(snapshot),
        partition_(partition),
        comm_(partition.comm),
        options_(options),
        item_size_(options.single_precision ? 4 : 8),
        shape_(snapshot.grid().shape()),
        chunk_(chunk_shape(shape_)),
        checksums_(snapshot.variables().size()) {}

  void run(const ChemistrySource& chemistry) {
    const bool is_new = comm_.broadcast(comm_.is_root() && !fs::exists(file_) ? "new" : "") == "new";
    working_ = is_new ? file_.parent_path() / (".partial-" + file_.filename().string()) : file_;
    try {
      comm_.guard([&] {
        if (comm_.is_root()) {
          if (is_new) create(chemistry);
          lay_out();
        }
        group_ = std::stoull(comm_.broadcast(std::to_string(group_)));
        fill();
        if (comm_.is_root()) commit();
      });
    } catch (...) {
      if (comm_.is_root()) undo(is_new);
      throw;
    }
    if (comm_.is_root()) native::write_sidecar(file_);
  }

 private:
  hid_t stored_type() const { return options_.single_precision ? H5T_NATIVE_FLOAT : H5T_NATIVE_DOUBLE; }

  void create(const ChemistrySource& chemistry) const {
    hdf5::write_file(working_, [&](const hdf5::Group& root) {
      native::write_header(root, snapshot_.grid(), chemistry, options_);
    });
  }

  /// Changes the file on this rank alone. The 1.10 layout keeps unfiltered chunks in a row, without an index.
  void edit(const std::function<void(const hdf5::Group&)>& change) const {
    const auto held = hdf5::lock();
    Handle file = hdf5::open_handle(working_, file_, true, [](hid_t access) {
      return H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110);
    });
    change(hdf5::root_of(file));
    file.close();
  }

  /// More than HDF5 needs to describe the snapshot [bytes].
  Index metadata_bytes() const {
    constexpr Index per_object = 4096;
    Index n_bytes = 16 * per_object + 64 * index_;
    for (const Variable& variable : snapshot_.variables())
      n_bytes += per_object + 4 * std::ssize(variable.name);
    return n_bytes;
  }

  void lay_out() {
    {
      const hdf5::Group root = native::open(working_);
      if (!is_stored_as(snapshot_.grid(), native::read_grid(root))) {
        throw InputError(
            fmt::format("{} holds snapshots on another grid. Choose another file.", file_.string()));
      }
      index_ = native::n_snapshots(root);
    }
    Index field_bytes = item_size_;
    for (int axis = 0; axis < 3; ++axis) field_bytes *= divide_up(shape_[axis], chunk_[axis]) * chunk_[axis];
    constexpr Index superblock_bytes = 256;
    before_ = {file_size_of(working_), head_of(working_, superblock_bytes)};
    reserve(working_, file_, metadata_bytes() + field_bytes * std::ssize(snapshot_.variables()));
    edit([&](const hdf5::Group& root) {
      const Handle& file = root.handle();
      const Handle creation = hdf5::timeless(file, H5P_GROUP_CREATE);
      const hdf5::Group group(
          file.member(H5Gcreate_anon(file, creation, H5P_DEFAULT), native::snapshot_path(index_)));
      file.check(H5Oincr_refcount(group.handle()));
      file.check(H5Rcreate(&group_, group.handle(), ".", H5R_OBJECT, -1));
      std::vector<std::string> names;
      for (const Variable& variable : snapshot_.variables()) {
        names.push_back(variable.name);
        create_field(group.handle(), variable);
      }
      group.set_texts("variables", names);
      group.set_number("time", snapshot_.time());
      group.set_integer("precision", item_size_);
    });
  }

  void create_field(const Handle& group, const Variable& variable) const {
    const Handle creation = hdf5::timeless(group, H5P_DATASET_CREATE);
    group.check(H5Pset_chunk(creation, 3, slowest_first(chunk_).data()));
    group.check(H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY));
    group.check(H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER));
    const Handle space = hdf5::make_space(group, {shape_[2], shape_[1], shape_[0]});
    const std::string name = hdf5::link_name(variable.name);
    const hdf5::Dataset field(group.member(
        H5Dcreate2(group, name.c_str(), stored_type(), space, H5P_DEFAULT, creation, H5P_DEFAULT), name));
    field.set_text("name", variable.name);
    field.set_text("unit", variable.unit);
    field.set_integer("checksum", 0);
    const Storage storage = snapshot_.storage(variable.name);
    if (storage.has_gaps) field.set_number("_FillValue", NAN);
    if (storage.rounding > (options_.single_precision ? float32 : float64).rounding())
      field.set_number("rounding", storage.rounding);
  }

  hdf5::Group open_group(const Handle& file) const {
    const auto held = hdf5::lock();
    return hdf5::Group(file.member(H5Rdereference2(file, H5P_DEFAULT, H5R_OBJECT, &group_), "snapshots"));
  }

  hdf5::Dataset open_field(const Handle& file, std::size_t variable) const {
    return open_group(file).dataset(hdf5::link_name(snapshot_.variables()[variable].name));
  }

  void fill() {
    File::open(working_);  // A rank that cannot see the file must fail before the collective open.
    comm_.barrier();
    Handle file = hdf5::open_handle(working_, file_, true, [&](hid_t access) {
      return comm_.size() > 1 ? H5Pset_fapl_mpio(access, MPI_Comm_f2c(comm_.handle()), MPI_INFO_NULL) : 0;
    });
    // Closing is collective too, so all ranks must learn of a failure while the file is still open.
    comm_.guard([&] {
      for (std::size_t variable = 0; variable < checksums_.size(); ++variable) {
        comm_.barrier();
        const hdf5::Dataset field = open_field(file, variable);
        comm_.guard([&] {
          options_.single_precision ? fill_field<float>(field.handle(), variable)
                                    : fill_field<double>(field.handle(), variable);
        });
      }
    });
    file.close();
    comm_.reduce(
        [&] { return std::string(reinterpret_cast<const char*>(checksums_.data()), 8 * checksums_.size()); },
        [&](const std::string& bytes) {
          for (std::size_t i = 0; i < checksums_.size(); ++i) {
            std::uint64_t other = 0;
            std::memcpy(&other, &bytes[8 * i], 8);
            checksums_[i] += other;
          }
        });
    comm_.barrier();
  }

  template <class T>
  void fill_field(const Handle& field, std::size_t variable) {
    // Pieces are whole chunks that cover the source's grain. On one rank they stay in cache if they can.
    Index3 grain = snapshot_.grain();
    for (int axis = 0; axis < 3; ++axis) grain[axis] = divide_up(grain[axis], chunk_[axis]) * chunk_[axis];
    const Index wanted =
        std::max((Index{comm_.size() > 1 ? 32 : 4} << 20) / item_size_, Box::of_shape(grain).n_cells());
    const Index room = options_.work_bytes / 2 / item_size_;  // The other half is for the libraries' buffers.
    const Tiling pieces = Tiling::of_at_most(partition_.block(), std::clamp<Index>(room, 1, wanted), grain);
    const auto n_rounds = static_cast<Index>(comm_.max(static_cast<double>(pieces.size())));
    const Buffer buffer(
        divide_up(Box::of_shape(pieces.piece_shape()).n_cells() * item_size_, sizeof(double)));
    for (Index round = 0; round < n_rounds; ++round) {
      const Box box = round < pieces.size() ? pieces[round] : Box{};
      const BasicView<T> values = x_fastest_view(reinterpret_cast<T*>(buffer.data()), box);
      gather(snapshot_, snapshot_.variables()[variable].name, values);
      checksums_[variable] += checksum(values, shape_);
      write_piece(field, box, buffer.data());
    }
  }

  void write_piece(const Handle& field, const Box& box, const void* values) const {
    const auto held = hdf5::lock();
    const Handle stored = field.own(H5Dget_space(field));
    const Handle memory = hdf5::make_space(field, {box[2].size(), box[1].size(), box[0].size()});
    field.check(box.empty()
                    ? H5Sselect_none(stored)
                    : H5Sselect_hyperslab(stored, H5S_SELECT_SET, slowest_first(corner_of(box)).data(),
                                          nullptr, slowest_first(box.shape()).data(), nullptr));
    if (box.empty()) field.check(H5Sselect_none(memory));
    const Handle transfer = field.own(H5Pcreate(H5P_DATASET_XFER));
    if (comm_.size() > 1) field.check(H5Pset_dxpl_mpio(transfer, H5FD_MPIO_COLLECTIVE));
    comm_.barrier();
    field.check(H5Dwrite(field, stored_type(), memory, stored, transfer, values));
  }

  void commit() {
    reserve(working_, file_, metadata_bytes());
    before_.reset();
    edit([&](const hdf5::Group& root) {
      const Handle& file = root.handle();
      for (std::size_t variable = 0; variable < checksums_.size(); ++variable) {
        open_field(file, variable).set_integer("checksum", static_cast<std::int64_t>(checksums_[variable]));
      }
      const std::string path = native::snapshot_path(index_);
      if (root.has(path)) root.remove(path);
      const hdf5::Group group = open_group(file);
      file.check(H5Olink(group.handle(), file, path.c_str(), H5P_DEFAULT, H5P_DEFAULT));
      file.check(H5Odecr_refcount(group.handle()));
      root.group("snapshots").set_integer("count", index_ + 1);
    });
    fs::rename(working_, file_);
  }

  void undo(bool is_new) const {
    std::error_code ignored;
    if (is_new) fs::remove(working_, ignored);
    if (is_new || !before_) return;
    std::fstream file(working_, std::ios::binary | std::ios::in | std::ios::out);
    if (file.write(before_->head.data(), std::ssize(before_->head)).flush())
      fs::resize_file(working_, before_->size, ignored);
  }

  /// What restores the file while the new group is not linked in.
  struct Before {
    Index size;
    std::string head;
  };

  const fs::path& file_;
  fs::path working_;  ///< The file itself, or a temporary if it is new.
  const Snapshot& snapshot_;
  const Partition& partition_;
  const Communicator& comm_;
  const WriteOptions& options_;
  Index item_size_;
  Index3 shape_;
  Index3 chunk_;
  Index index_ = 0;
  hobj_ref_t group_ = 0;
  std::optional<Before> before_;
  std::vector<std::uint64_t> checksums_;
};

}  // namespace

void append_native(const fs::path& file, const Snapshot& snapshot, const Partition& partition,
                   const ChemistrySource& chemistry, const WriteOptions& options) {
  partition.comm.guard([&] { Appender(file, snapshot, partition, options).run(chemistry); });
}

}  // namespace flamebrush::io
