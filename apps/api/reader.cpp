// An outside reader, as one of the formats. The keys under `input` then apply to it as to any other.
#include "api/names.hpp"
#include "core/input_files.hpp"
#include "flamebrush/extend.hpp"
#include "io/dataset/source.hpp"

namespace flamebrush {
namespace {

namespace fs = std::filesystem;
using SnapshotPtr = std::shared_ptr<const Snapshot>;

class SnapshotArray : public io::Array {
 public:
  SnapshotArray(const SnapshotPtr& snapshot, std::string variable)
      : Array(snapshot->grid().shape()), snapshot_(snapshot), variable_(std::move(variable)) {}

  void read(View out) const override {
    if (out.packed()) {
      snapshot_->read(variable_, {out.data, out.box});
    } else {
      copy(ConstView(io::read_values(*this, out.box).data(), out.box), out);
    }
  }
  void verify() const override { snapshot_->verify(variable_); }
  void prefetch(const Box& box) const override { snapshot_->prefetch(variable_, box); }
  Index3 grain() const override { return snapshot_->grain(); }
  Storage storage() const override { return snapshot_->storage(variable_); }

 private:
  SnapshotPtr snapshot_;
  std::string variable_;
};

/// `file` is empty unless it holds this snapshot alone.
io::Frame frame_of(const SnapshotPtr& snapshot, const fs::path& file) {
  io::Frame frame{.shape = snapshot->grid().shape(),
                  .length_to_si = 1,
                  .convention = {io::Dialect::exact, io::UnitSystem::si},
                  .periodicity_known = true,
                  .time = snapshot->time()};
  file.empty() ? InputFiles::witness_unknown() : InputFiles::witness(file);
  std::copy_n(snapshot->grid().axes.begin(), 3, frame.axes.begin());
  frame.geometry = snapshot->grid().geometry;
  for (const Variable& variable : snapshot->variables()) {
    const auto array = std::make_shared<SnapshotArray>(snapshot, variable.name);
    frame.fields.push_back({{variable.name, variable.unit}, array, [=] {
                              return file.empty() ? io::sample_stamp(*array) : io::file_stamp(file);
                            }});
  }
  return frame;
}

io::Source source_of(const std::vector<SnapshotPtr>& snapshots, const fs::path& path) {
  const bool alone = snapshots.size() == 1 && fs::is_regular_file(path);
  io::Source source{
      .frame = [=](std::size_t index) { return frame_of(snapshots.at(index), alone ? path : ""); }};
  if (alone) return source;
  source.labels.clear();
  for (std::size_t index = 0; index < snapshots.size(); ++index)
    source.labels.push_back(fmt::format("{:06}", index));
  return source;
}

}  // namespace

void add_reader(Reader reader) {
  api::check_new_name(reader.name, "format", io::registry());
  if (!reader.detect || !reader.open)
    throw InputError(fmt::format("the format '{}' needs `detect` and `open`.", reader.name));
  io::add_format(
      {reader.name,
       reader.about,
       {},
       [detect = std::move(reader.detect)](const fs::path& path, std::string_view) { return detect(path); },
       [open = std::move(reader.open)](const fs::path& path, const Setting&) {
         return source_of(open(path), path);
       }});
}

}  // namespace flamebrush
