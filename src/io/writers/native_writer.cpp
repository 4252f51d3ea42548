// Appends a snapshot to a native file in three steps. The first rank lays out a group beyond the file's end,
// and reserves the disk space. All ranks fill its datasets. When all that is on the device, the first rank
// switches the file over to it with one small write. Until then, the old bytes are as they were.
#include <fmt/core.h>

#include <cmath>
#include <numeric>

#include "core/log.hpp"
#include "flamebrush/core/error.hpp"
#include "io/arrays/transfer.hpp"
#include "io/native.hpp"
#include "io/wrappers/hdf5_addition.hpp"
#include "io/wrappers/hdf5_growth.hpp"
#include "io/writers/chunk_writer.hpp"

namespace flamebrush::io {
namespace {

namespace fs = std::filesystem;

/// Gives the name a file of its own, so that growing it leaves a backup or a branch made of hard links alone.
void part_from_other_links(const fs::path& name) {
  if (fs::hard_link_count(name) == 1) return;
  const fs::path file = fs::is_symlink(name) ? fs::canonical(name) : name;
  if (fs::space(file).available / 2 < fs::file_size(file)) {
    log::warning(fmt::format("{} has other hard links, and there is little room for a copy, so they all gain "
                             "the new snapshots.",
                             name.string()),
                 "Resume only one of the folders that share it.");
    return;
  }
  log::note(fmt::format("{} has other hard links, so it is copied before it grows.", name.string()));
  replace_file(file, [&](const fs::path& temporary) {
    std::error_code error;
    fs::copy_file(file, temporary, fs::copy_options::overwrite_existing, error);
    if (error)
      throw RunError(fmt::format("cannot copy {}: {}. Mend that, or remove its other hard links.",
                                 name.string(), error.message()));
  });
}

std::vector<Index> slowest_first(const Index3& values) { return {values[2], values[1], values[0]}; }

class Appender {
 public:
  Appender(const fs::path& file, const Snapshot& snapshot, const Partition& partition,
           const WriteOptions& options)
      : path_(file),
        snapshot_(snapshot),
        partition_(partition),
        comm_(partition.comm),
        options_(options),
        is_new_(comm_.max(comm_.is_root() && !fs::exists(path_) ? 1 : 0) > 0),
        working_(is_new_ ? partial_path(path_) : path_),
        addresses_(snapshot.variables().size()) {}

  void run(const ChemistrySource& chemistry) {
    try {
      comm_.guard([&] {
        if (comm_.is_root()) {
          is_new_ ? create(chemistry) : check_fit();
          if (!is_new_) part_from_other_links(path_);
          lay_out();
        }
        comm_.max(addresses_);
        fill();
        if (comm_.is_root()) commit();
      });
    } catch (...) {
      if (comm_.is_root()) undo();
      throw;
    }
    if (comm_.is_root() && options_.with_sidecar) native::extend_sidecar(path_, index_);
  }

 private:
  void create(const ChemistrySource& chemistry) const {
    const std::string header = hdf5::file_image(path_, [&](const hdf5::Group& root) {
      native::write_header(root, snapshot_.grid(), chemistry, options_);
    });
    File::create(working_).write(0, header.data(), header.size());
  }

  void check_fit() {
    const hdf5::Group root = native::open(path_);
    if (!native::has_grid(root, snapshot_.grid()))
      throw InputError(
          fmt::format("{} holds snapshots on another grid. Choose another file.", path_.string()));
    index_ = native::n_snapshots(root);
    // What lies beyond the end is overwritten, so the last snapshot must lie before it.
    if (index_ > 0) root.group(native::snapshot_path(index_ - 1));
  }

  void lay_out() {
    const File& file = file_.emplace(File::edit(working_));
    const Index end = hdf5::end_of_contents(file);
    size_before_ = end;
    if (static_cast<Index>(file.size()) > end) file.resize(end);
    hdf5::Addition& addition = addition_.emplace(path_, end);
    const Index3 shape = snapshot_.grid().shape();
    std::vector<std::string> names;
    for (const Variable& variable : snapshot_.variables()) {
      addresses_[names.size()] = static_cast<double>(addition.add_dataset(
          hdf5::link_name(variable.name), options_.single_precision ? H5T_NATIVE_FLOAT : H5T_NATIVE_DOUBLE,
          slowest_first(shape), slowest_first(native::chunk_shape(shape))));
      names.push_back(variable.name);
    }
    addition.group().set_texts("variables", names);
    addition.group().set_number("time", snapshot_.time());
    addition.group().set_integer("precision", options_.single_precision ? 4 : 8);
    if (!options_.other_attempt.empty())
      addition.group().set_integers(native::other_attempt, options_.other_attempt);
    file.reserve(addition.end());
  }

  void fill() {
    if (!file_) file_ = File::edit(working_);
    for (std::size_t i = 0; i < addresses_.size(); ++i) {
      const Variable& variable = snapshot_.variables()[i];
      const std::vector<std::uint64_t> sums = write_chunks(*file_, static_cast<Index>(addresses_[i]),
                                                           snapshot_, variable.name, partition_, options_);
      // This completes the check of a source whose parts several ranks have read.
      if (static_cast<int>(i) % comm_.size() == comm_.rank()) snapshot_.verify(variable.name);
      if (comm_.is_root()) describe(variable, sums);
    }
    if (!comm_.is_root()) file_->sync();
    comm_.barrier();
  }

  void describe(const Variable& variable, const std::vector<std::uint64_t>& sums) const {
    const hdf5::Dataset field = addition_->group().dataset(hdf5::link_name(variable.name));
    field.set_text("name", variable.name);
    field.set_text("unit", variable.unit);
    field.set_integer("checksum",
                      static_cast<std::int64_t>(std::accumulate(sums.begin(), sums.end(), std::uint64_t{0})));
    field.set_integers(native::chunk_checksums, std::vector<std::int64_t>(sums.begin(), sums.end()));
    const Storage storage = snapshot_.storage(variable.name);
    if (storage.has_gaps) field.set_number("_FillValue", NAN);
    if (storage.rounding > (options_.single_precision ? float32 : float64).rounding())
      field.set_number("rounding", storage.rounding);
  }

  void commit() {
    addition_->write_to(*file_);
    const hdf5::Switch last = hdf5::prepare_link(
        *file_, addition_->end(),
        {"snapshots", native::snapshot_name(index_), addition_->group_address(),
         [&](Index later) { return native::snapshot_name(index_ + later); }, "count", index_ + 1});
    if (!is_new_) file_->sync();
    file_->write(last.offset, last.bytes.data(), last.bytes.size());
    size_before_.reset();
    file_->sync();
    if (!is_new_) return;
    move_file(working_, path_);
    sync_folder(path_.parent_path());
  }

  void undo() const {
    try {
      if (is_new_) {
        remove_tree(working_);
      } else if (size_before_) {
        file_->resize(*size_before_);
      }
    } catch (const RunError&) {
      return;  // The next append overwrites the remains, and the first error says more.
    }
  }

  const fs::path& path_;
  const Snapshot& snapshot_;
  const Partition& partition_;
  const Communicator& comm_;
  const WriteOptions& options_;
  bool is_new_;
  fs::path working_;  ///< The file itself, or a temporary if it is new.
  std::optional<File> file_;
  std::vector<double> addresses_;  ///< Of each variable's values; exact up to 2^53.
  Index index_ = 0;
  std::optional<hdf5::Addition> addition_;
  std::optional<Index> size_before_;  ///< While the snapshot is not yet part of the file.
};

}  // namespace

void append_native(const fs::path& file, const Snapshot& snapshot, const Partition& partition,
                   const ChemistrySource& chemistry, const WriteOptions& options) {
  partition.comm.guard([&] { Appender(file, snapshot, partition, options).run(chemistry); });
}

}  // namespace flamebrush::io
