#include <rapidcheck.h>

#include "core/boxes.hpp"
#include "core/exchange.hpp"
#include "flamebrush/core/grid.hpp"
#include "support/support.hpp"

namespace flamebrush {
namespace {

Box random_box() {
  return Box::of_shape({*rc::gen::inRange(1, 12), *rc::gen::inRange(1, 12), *rc::gen::inRange(1, 12)});
}

bool tile_exactly(const std::vector<Box>& pieces, const Box& whole) {
  const Field counts(whole);
  for (const Box& piece : pieces) {
    if (!contains(whole, piece)) return false;
    for_each_cell(piece, [&](Index i, Index j, Index k) { ++counts.view()(i, j, k); });
  }
  return std::all_of(counts.view().data, counts.view().data + whole.n_cells(),
                     [](double n) { return n == 1; });
}

TEST(Boxes, BlocksPencilsAndTilesCoverEachCellOnce) {
  EXPECT_TRUE(rc::check([] {
    const Box domain = random_box();
    const Partition partition{
        {}, domain, balanced_blocks(*rc::gen::inRange(1, 30), domain, {true, true, true})};
    RC_ASSERT(tile_exactly(partition.blocks, domain));
    for (int axis = 0; axis < 3; ++axis) {
      RC_ASSERT(tile_exactly(partition.pencils(axis), domain));
      RC_ASSERT((Partition{{}, domain, partition.pencils(axis)}.is_whole(axis)));
    }
    const Index max_cells = *rc::gen::inRange(1, 200);
    const Tiling tiling = Tiling::of_at_most(domain, max_cells, random_box().shape());
    std::vector<Box> tiles;
    for (Index i = 0; i < tiling.size(); ++i) tiles.push_back(tiling[i]);
    RC_ASSERT(tile_exactly(tiles, domain));
    RC_ASSERT(tiles[0].n_cells() <= max_cells);
  }));
}

TEST(Field, GhostsArePeriodicImagesInMemoryAndOnDisk) {
  const testing::TemporaryFolder folder;
  EXPECT_TRUE(rc::check([&](bool on_disk) {
    const Box domain = random_box();
    const auto padded = [](const Box& block) {
      return Box{{Range{block[0].begin - 4, block[0].end + 4}, block[1],
                  Range{block[2].begin - 1, block[2].end + 3}}};
    };
    const auto label = [&](Index i, Index j, Index k) {
      return static_cast<double>(wrap(i, domain[0].end) * 10000 + j * 100 + wrap(k, domain[2].end));
    };
    const Field field = on_disk ? Field(padded(domain), File::scratch(folder.path())) : Field(padded(domain));
    const Field values(padded(domain));
    for_each_cell(domain, [&](Index i, Index j, Index k) { values.view()(i, j, k) = label(i, j, k); });
    field.write(values.view().part(domain));
    fill_ghosts(Partition::balanced({}, domain), padded, field, *rc::gen::inRange(20, 2000));
    field.read(values.view());
    for_each_cell(field.box(),
                  [&](Index i, Index j, Index k) { RC_ASSERT(values.view()(i, j, k) == label(i, j, k)); });
  }));
  EXPECT_TRUE(std::filesystem::is_empty(folder.path()));
}

TEST(Axis, IsUniformDespiteRoundingButNotWhenStretched) {
  EXPECT_EQ(Axis::from_points({0, 1.007, 1.993, 3}), Axis::uniform(4, 0, 1));
  const Axis stretched = Axis::from_points({0, 1, 3, 7});
  EXPECT_FALSE(stretched.is_uniform());
  EXPECT_EQ(stretched.cell_width(2), 3);
  EXPECT_EQ(stretched.length(), 1 + 1.5 + 3 + 4);
  EXPECT_TRUE(testing::refuses([] { Axis::from_points({0, 2, 1}); }, "point 2"));
}

}  // namespace
}  // namespace flamebrush
