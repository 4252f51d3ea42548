#include <cmath>
#include <numeric>
#include <random>

#include "core/file.hpp"
#include "io/arrays/binary.hpp"
#include "io/dataset/dataset.hpp"
#include "io/wrappers/hdf5.hpp"
#include "io/writers/series_writer.hpp"
#include "support/support.hpp"

namespace flamebrush::io {
namespace {

using testing::refuses;
using testing::TemporaryFolder;

TEST(StridedArray, GivesAnyBoxOfAnyLayoutIntoAnyView) {
  const std::vector<Index> extents{40, 3, 30, 400};
  std::vector<double> values(40 * 3 * 30 * 400);
  std::iota(values.begin(), values.end(), 0);
  const NdArray stored = memory_nd_array(values, extents);
  const std::vector<Index> strides = packed_strides(extents, 1, "");
  std::mt19937 random(1);
  for (int trial = 0; trial < 40; ++trial) {
    std::array<int, 4> dimensions{0, 1, 2, 3};
    std::shuffle(dimensions.begin(), dimensions.end(), random);
    const ArrayPtr array = stored.slice(Slice::whole(extents, {dimensions[0], dimensions[1], dimensions[2]}));
    Box box = Box::of_shape(array->shape());
    for (Range& range : box.ranges) {
      if (random() % 2 == 0) range.begin = static_cast<Index>(random() % range.end);
      if (random() % 2 == 0) range.end -= static_cast<Index>(random() % range.size());
    }
    std::vector<double> memory(2 * box.n_cells(), -1);
    const View out =
        trial % 2 == 0 ? View(memory.data(), box)
                       : View(memory.data(), box, {2, 2 * box[0].size(), 2 * box[0].size() * box[1].size()});
    array->read(out);
    Index n_right = 0;
    for_each_cell(box, [&](Index i, Index j, Index k) {
      n_right += out(i, j, k) == static_cast<double>(i * strides[dimensions[0]] + j * strides[dimensions[1]] +
                                                     k * strides[dimensions[2]]);
    });
    EXPECT_EQ(n_right, box.n_cells());
    EXPECT_EQ(std::count(memory.begin(), memory.end(), -1), box.n_cells());
  }
}

TEST(FileBytes, ReadMoreFilesThanMayBeOpenAtOnce) {
  const TemporaryFolder folder;
  replace_file(folder.path() / "a", "xy");
  std::vector<BytesPtr> files;
  for (int i = 0; i < 600; ++i) files.push_back(file_bytes(folder.path() / "a"));
  std::string letters(2 * files.size(), ' ');
  for (std::size_t i = 0; i < letters.size(); ++i) files[i % files.size()]->read(1, &letters[i], 1);
  EXPECT_EQ(letters, std::string(letters.size(), 'y'));
  EXPECT_LT(std::distance(std::filesystem::directory_iterator("/proc/self/fd"), {}), 300);
}

class UniformSnapshot : public Snapshot {
 public:
  UniformSnapshot(Grid grid, double value) : grid_(std::move(grid)), value_(value) {}
  const Grid& grid() const override { return grid_; }
  double time() const override { return std::nan(""); }
  const std::vector<Variable>& variables() const override { return variables_; }
  void read(const std::string& /*variable*/, View out) const override {
    copy(ConstView(&value_, out.box, {0, 0, 0}), out);
  }

 private:
  Grid grid_;
  double value_;
  std::vector<Variable> variables_{{"temp", ""}, {"../a", "m^2*K"}, {"H2", "J/kg"}, {"T", "K"}};
};

std::unique_ptr<Dataset> open_path(const std::filesystem::path& file) {
  return open_dataset(Setting::parse("path: " + file.string(), "test"));
}

TEST(NativeFile, KeepsGridVariablesAndChemistryExactly) {
  const TemporaryFolder folder;
  const std::filesystem::path file = folder.path() / "a.h5";
  const Axis nearly_even = Axis::from_points({0, 1, 2.001, 3, 10}).subset({0, 4});
  const Grid grid{{Axis::uniform(9001, 0.1, 1e-5 / 3, true), nearly_even, Axis::uniform(1, 0.3, 1, true)}};
  const UniformSnapshot written(grid, 1.0 / 3);
  const ChemistrySource chemistry{"{transport: unity}", "h2.yaml", std::string(100'000, 'y')};
  append_native(file, written, Partition::balanced({}, grid.box()), chemistry, {.ambient_pressure = 2e5});
  hdf5::update_file(file, [](const hdf5::Group& root) { root.write("table/x", std::vector{1.0, 2.0}); });

  const auto dataset = open_path(file);
  const auto snapshot = dataset->snapshot(0);
  EXPECT_EQ(snapshot->grid(), grid);
  EXPECT_EQ(snapshot->variables(), written.variables());
  EXPECT_TRUE(std::isnan(snapshot->time()));
  EXPECT_TRUE(dataset->info().periodicity_known);
  EXPECT_EQ(dataset->info().ambient_pressure, 2e5);
  EXPECT_EQ(dataset->info().chemistry.settings, chemistry.settings);
  EXPECT_EQ(dataset->info().chemistry.mechanism_text, chemistry.mechanism_text);

  const std::string fingerprint = dataset->fingerprint(0, "T");
  append_native(file, UniformSnapshot(grid, 2), Partition::balanced({}, grid.box()), chemistry, {});
  EXPECT_EQ(open_path(file)->fingerprint(0, "T"), fingerprint);
  EXPECT_NE(open_path(file)->fingerprint(1, "T"), fingerprint);
  EXPECT_EQ(hdf5::open_file(file).dataset("table/x").numbers(), (std::vector{1.0, 2.0}));
  EXPECT_TRUE(refuses(
      [&] { append_native(file, UniformSnapshot({}, 2), Partition::balanced({}, Grid{}.box()), {}, {}); },
      "another grid"));
}

TEST(Hdf5, NamesTheFileAndTheObjectThatIsMissing) {
  const TemporaryFolder folder;
  const std::filesystem::path file = folder.path() / "a.h5";
  hdf5::write_file(file, [](const hdf5::Group& root) {
    root.write("g/m", std::vector<std::int64_t>{1, 2, 3, 4, 5, 6}, {2, 3});
  });
  const hdf5::Group group = hdf5::open_file(file).group("g");
  EXPECT_EQ(group.dataset("m").shape(), (std::vector<Index>{2, 3}));
  EXPECT_TRUE(refuses([&] { group.dataset("n"); }, "a.h5:/g/n"));
  EXPECT_TRUE(refuses([&] { group.number("size"); }, "a.h5:/g/@size"));
  EXPECT_TRUE(refuses([&] { group.dataset("m").strings(); }, "should hold text"));
  EXPECT_THROW(hdf5::write_file(folder.path() / "none/b.h5", [](const hdf5::Group&) {}), RunError);
}

}  // namespace
}  // namespace flamebrush::io
