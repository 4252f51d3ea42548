// Where a plotfile's cells lie. A mapped mesh stores, at each node, the displacement from its place on the
// uniform mesh (writePlotfileWithMapping in PeleLMeX_Plot.cpp).
#include "io/readers/plotfile_grid.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/boxes.hpp"
#include "core/log.hpp"
#include "core/text.hpp"
#include "io/arrays/binary.hpp"
#include "io/dataset/source.hpp"

namespace flamebrush::io::plotfile {
namespace {

namespace fs = std::filesystem;

/// Along each axis, the displacement of each plane of nodes; NaN where it is not known.
using Shifts = std::array<std::vector<double>, 3>;

double spacing_of(const Header& header, int level, int axis) {
  return (header.upper[axis] - header.lower[axis]) /
         static_cast<double>(header.levels[level].domain[axis].size());
}

/// The displacements that one level stores.
class Mapping {
 public:
  Mapping(const fs::path& folder, const Header& plot, int level)
      : plot_(plot),
        level_(level),
        file_(folder / (plot.levels[level].mapping + "_H")),
        header_(parse_level_header(read_text(file_), plot.n_dimensions, file_, Centring::nodes)),
        nodes_(plot.levels[level].domain) {
    for (int axis = 0; axis < plot.n_dimensions; ++axis) ++nodes_[axis].end;
    const auto fits = [&](const LevelHeader::Block& block) { return contains(nodes_, block.cells); };
    if (header_.n_components < plot.n_dimensions ||
        !std::all_of(header_.blocks.begin(), header_.blocks.end(), fits))
      Place{file_}.fail("the mesh's mapping does not fit the domain. Is the plotfile damaged?");
  }

  /// Reads the blocks that bring new planes. To test the mapping, it reads all others too, or of a large mesh
  /// an even sample of them.
  Shifts shifts() const {
    constexpr double most_tested_nodes = 1 << 20;
    double n_nodes = 0;
    for (const LevelHeader::Block& block : header_.blocks) {
      n_nodes += static_cast<double>(block.cells.n_cells());
    }
    const auto stride = static_cast<std::size_t>(std::min(n_nodes / most_tested_nodes, 1e9)) | 1;
    Shifts known;
    for (int axis = 0; axis < plot_.n_dimensions; ++axis) known[axis].assign(nodes_[axis].size(), NAN);
    for (std::size_t index = 0; index < header_.blocks.size(); ++index) {
      const LevelHeader::Block& block = header_.blocks[index];
      for (int axis = 0; axis < plot_.n_dimensions; ++axis) {
        const auto first = known[axis].begin() + (block.cells[axis].begin - nodes_[axis].begin);
        if (index % stride == 0 ||
            std::any_of(first, first + block.cells[axis].size(), [](double one) { return std::isnan(one); }))
          add_block(block, axis, known[axis]);
      }
    }
    return known;
  }

 private:
  Layout layout_of(const LevelHeader::Block& block, const Bytes& bytes, int component) const {
    constexpr Index longest_line = 256;
    const fs::path file = file_.parent_path() / block.file;
    BlockHeader line{header_.type.value_or(float64), block.cells, header_.n_components};
    for (int axis = 0; axis < 3; ++axis) {
      line.cells[axis].begin -= header_.n_ghosts[axis];
      line.cells[axis].end += header_.n_ghosts[axis];
    }
    if (!header_.type) {
      std::string text(std::clamp<Index>(file_size_of(file) - block.offset, 0, longest_line), '\0');
      bytes.read(block.offset, text.data(), std::ssize(text));
      line = parse_block_header(text, plot_.n_dimensions, file, Centring::nodes);
    }
    if (!contains(line.cells, block.cells) || line.n_components != header_.n_components)
      Place{file}.fail("a block is not the one listed. Is the plotfile damaged?");
    const Index3 n = line.cells.shape();
    const std::vector<Index> strides =
        packed_strides({line.n_components, n[2], n[1], n[0]}, line.type.size, file);
    Layout layout{line.type,
                  block.offset + line.n_bytes + component * strides[0],
                  {strides[3], strides[2], strides[1]}};
    layout.offset = layout.offset_of(negated(corner_of(line.cells)));
    return layout;
  }

  void add_block(const LevelHeader::Block& block, int axis, std::vector<double>& known) const {
    const BytesPtr bytes = file_bytes(file_.parent_path() / block.file);
    const Layout layout = layout_of(block, *bytes, axis);
    bytes->verify(layout.end_of(block.cells));
    const double tolerance = 1e-6 * spacing_of(plot_, level_, axis) +
                             4 * layout.type.precision() * (plot_.upper[axis] - plot_.lower[axis]);
    const Tiling tiles(block.cells, {128, 64, 8});
    for (Index tile = 0; tile < tiles.size(); ++tile) {
      std::vector<double> values(tiles[tile].n_cells());
      const View view(values.data(), tiles[tile]);
      read_strided(*bytes, layout, view);
      for_each_cell(view.box, [&](Index i, Index j, Index k) {
        double& plane = known[Index3{i, j, k}[axis] - nodes_[axis].begin];
        if (std::isnan(plane)) plane = view(i, j, k);
        if (!(std::abs(view(i, j, k) - plane) <= tolerance)) refuse(axis, view(i, j, k));
      });
    }
  }

  [[noreturn]] void refuse(int axis, double shift) const {
    Place{file_}.fail(
        std::isfinite(shift)
            ? fmt::format("the mesh's mapping is curvilinear: {} varies within a plane of nodes across it. "
                          "Only rectilinear grids are supported. Resample it first, as with ParaView's "
                          "Resample To Image.",
                          axis_names[axis])
            : "the mesh's mapping is not finite. Is the plotfile damaged?");
  }

  const Header& plot_;
  int level_;
  fs::path file_;
  LevelHeader header_;
  Box nodes_;
};

/// The polynomial through the six values nearest to a fractional index.
double interpolate(const std::vector<double>& values, double position) {
  const Index count = std::min<Index>(6, std::ssize(values));
  const Index first = std::clamp<Index>(static_cast<Index>(position) - 2, 0, std::ssize(values) - count);
  double sum = 0;
  for (Index i = first; i < first + count; ++i) {
    double term = values[i];
    for (Index other = first; other < first + count; ++other) {
      if (other != i) term *= (position - static_cast<double>(other)) / static_cast<double>(i - other);
    }
    sum += term;
  }
  return sum;
}

/// The planes that a level's boxes do not reach follow from the level below.
Shifts shifts_of(const fs::path& folder, const Header& header, int level) {
  const Shifts coarse = level > 0 ? shifts_of(folder, header, level - 1) : Shifts{};
  Shifts shifts = header.levels[level].mapping.empty() ? Shifts{} : Mapping(folder, header, level).shifts();
  for (int axis = 0; axis < header.n_dimensions && level > 0; ++axis) {
    shifts[axis].resize(header.levels[level].domain[axis].size() + 1, NAN);
    const auto ratio = static_cast<double>(header.levels[level].ratio[axis]);
    for (std::size_t i = 0; i < shifts[axis].size(); ++i) {
      if (std::isnan(shifts[axis][i]))
        shifts[axis][i] = interpolate(coarse[axis], static_cast<double>(i) / ratio);
    }
  }
  return shifts;
}

/// A cell's value is its mean, which lies midway between its faces.
Axis mapped_axis(std::vector<double> shifts, double lower, double spacing, const fs::path& folder) {
  for (std::size_t i = 0; i < shifts.size(); ++i) {
    shifts[i] += lower + static_cast<double>(i) * spacing;
    if (i > 0 && !(shifts[i] > shifts[i - 1])) {
      Place{folder}.fail(
          "the mesh's mapping leaves out nodes, or folds cells over. Is the plotfile damaged?");
    }
  }
  return cell_centres(axis_through(std::move(shifts), 0, folder));
}

}  // namespace

Grid level_grid(const fs::path& folder, const Header& header, int level,
                const std::array<bool, 3>& periodic) {
  const bool is_mapped = !header.levels[0].mapping.empty();
  if (std::error_code ignored; !is_mapped && fs::exists(folder / "Level_0/Nu_nd_H", ignored))
    Place{folder / "Header"}.fail("it does not list the mesh's mapping, Level_0/Nu_nd. Is it complete?");
  const Shifts shifts = is_mapped ? shifts_of(folder, header, level) : Shifts{};
  Grid grid{.geometry = header.geometry};
  for (int axis = 0; axis < header.n_dimensions; ++axis) {
    const double spacing = spacing_of(header, level, axis);
    const Axis cells = is_mapped ? mapped_axis(shifts[axis], header.lower[axis], spacing, folder)
                                 : Axis::uniform(header.levels[level].domain[axis].size(),
                                                 header.lower[axis] + spacing / 2, spacing);
    if (periodic[axis] && !cells.is_uniform()) {
      log::note(fmt::format("the mapping stretches {}, so it is taken as open, though it is periodic.",
                            axis_names[axis]));
    }
    grid.axes[axis] = cells.with_periodic(periodic[axis] && cells.is_uniform());
  }
  return grid;
}

void warn_of_unstored_mapping(std::string_view job_info, const Header& header) {
  if (!header.levels[0].mapping.empty()) return;
  for (const std::string& line : split(job_info, '\n')) {
    const std::string_view key = trim(std::string_view(line).substr(0, line.find_first_of("=(#")));
    if (!key.ends_with("geometry.mesh_mapping")) continue;
    log::warning(
        "job_info names a mesh mapping that the plotfile does not hold, so its cells are taken as uniform.",
        "Have PeleLMeX write the mapping, or list the faces under `input.grid`.");
  }
}

}  // namespace flamebrush::io::plotfile
