// VTK's marks for ghosts and for hidden points and cells. The bits are those of vtkDataSetAttributes.h.
#include "core/boxes.hpp"
#include "io/readers/vtk_piece.hpp"

namespace flamebrush::io::vtk {
namespace {

constexpr int duplicate = 1;
constexpr int hidden_point = 2;
constexpr int hidden_cell = 32;

/// A ghost array at points or cells. Without an array, nothing is marked.
struct Flags {
  ArrayPtr array;
  bool are_levels = false;  ///< The old vtkGhostLevels, which counts layers of duplicates.

  /// Whether each cell of a box has one of these bits.
  std::vector<double> read(const Box& box, int bits) const {
    if (!array) return std::vector<double>(box.n_cells());
    std::vector<double> values = read_values(*array, box);
    for (double& value : values) {
      const int set = !(value > 0 && value < 256) ? 0 : (are_levels ? duplicate : static_cast<int>(value));
      value = (set & bits) != 0 ? 1 : 0;
    }
    return values;
  }
};

/// A cell is no data if it is marked or has a hidden corner, and a point if it or every cell around it is
/// marked.
class GhostMarks : public Array {
 public:
  GhostMarks(const Index3& points, const Index3& cells, Flags of_points, Flags of_cells, bool at_cells)
      : Array(at_cells ? cells : points),
        own_(std::move(at_cells ? of_cells : of_points)),
        others_(std::move(at_cells ? of_points : of_cells)),
        at_cells_(at_cells) {}

  void read(View out) const override {
    copy(ConstView(own_.read(out.box, duplicate | (at_cells_ ? hidden_cell : hidden_point)).data(), out.box),
         out);
    if (!others_.array) return;
    const Box reach = around(out.box);
    const std::vector<double> values =
        others_.read(reach, at_cells_ ? hidden_point : duplicate | hidden_cell);
    const ConstView others(values.data(), reach);
    for_each_cell(out.box, [&](Index i, Index j, Index k) {
      const Box near = around(one_cell(i, j, k));
      Index n_marked = 0;
      for_each_cell(near, [&](Index a, Index b, Index c) { n_marked += others(a, b, c) != 0 ? 1 : 0; });
      if (n_marked >= (at_cells_ ? 1 : near.n_cells())) out(i, j, k) = 1;
    });
  }
  void verify() const override {
    for (const Flags* flags : {&own_, &others_}) {
      if (flags->array) flags->array->verify();
    }
  }

 private:
  /// The corners of these cells, or the cells around these points.
  Box around(Box box) const {
    for (Range& range : box.ranges)
      range = at_cells_ ? Range{range.begin, range.end + 1} : Range{range.begin - 1, range.end};
    return intersect(box, Box::of_shape(others_.array->shape()));
  }

  Flags own_;
  Flags others_;
  bool at_cells_;
};

}  // namespace

ArrayPtr ghost_marks(const Piece& piece, bool at_cells) {
  const Index3 points = piece.points.shape();
  Index3 cells = points;
  for (Index& n : cells) n = std::max<Index>(n - 1, 1);
  std::array<Flags, 2> flags;
  for (const DataArray& array : piece.arrays) {
    if (array.name.starts_with("vtkGhost"))
      flags[array.at_cells] = {array.component(0, array.at_cells ? cells : points),
                               array.name == "vtkGhostLevels"};
  }
  if (!flags[0].array && !flags[1].array) return nullptr;
  return std::make_shared<GhostMarks>(points, cells, flags[0], flags[1], at_cells);
}

}  // namespace flamebrush::io::vtk
