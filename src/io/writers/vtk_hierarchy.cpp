#include "io/writers/vtk_hierarchy.hpp"

#include <fmt/core.h>

#include "core/boxes.hpp"
#include "core/file.hpp"
#include "core/markup.hpp"
#include "core/text.hpp"

namespace flamebrush::io {

namespace fs = std::filesystem;

VtkHierarchy::VtkHierarchy(fs::path stem, const Refinement& refinement, const Box& region,
                           bool single_precision, const Communicator& comm)
    : stem_(std::move(stem)),
      refinement_(refinement),
      region_(shift(region, corner_of(refinement.region))),
      single_precision_(single_precision),
      comm_(comm),
      entries_(refinement.levels.size()) {}

void VtkHierarchy::add(int level, const Snapshot& snapshot, const Box& cells) {
  const Box box = intersect(cells, coarsened(region_, refinement_.levels[level].span));
  if (box.empty()) return;
  const fs::path file =
      (fs::path(stem_) += "_pieces") / fmt::format("{}_{}_{}.vti", level, comm_.rank(), n_blocks_);
  if (n_blocks_++ == 0) create_folder(file.parent_path());
  write_vtk_cells(file, snapshot, box, single_precision_);
  std::vector<std::string> ends;
  for (int axis = 0; axis < 3; ++axis)
    ends.push_back(snapshot.grid()[axis].size() > 1 ? fmt::format("{} {}", box[axis].begin, box[axis].end - 1)
                                                    : "0 -1");
  entries_[level] += fmt::format("amr_box=\"{}\" file=\"{}\"\n", join(ends, " "),
                                 xml_escaped((file.parent_path().filename() / file.filename()).string()));
}

void VtkHierarchy::finish() {
  std::string blocks;
  for (std::size_t level = 0; level < entries_.size(); ++level) {
    std::string& lines = entries_[level];
    comm_.reduce([&] { return lines; }, [&](const std::string& more) { lines += more; });
    if (lines.empty()) continue;
    const Grid& grid = refinement_.levels[level].grid;
    blocks += fmt::format("    <Block level=\"{}\" spacing=\"{} {} {}\">\n", level, grid[0].spacing(),
                          grid[1].spacing(), grid[2].spacing());
    int index = 0;
    for (const std::string& line : split(lines, '\n')) {
      if (!line.empty()) blocks += fmt::format("      <DataSet index=\"{}\" {}/>\n", index++, line);
    }
    blocks += "    </Block>\n";
  }
  if (!comm_.is_root()) return;
  const Grid& grid = refinement_.levels[0].grid;
  std::string axes;
  for (int axis = 0; axis < 3; ++axis) {
    if (grid[axis].size() > 1) axes += "XYZ"[axis];
  }
  const std::array<double, 3> origin = vtk_corner(grid, {});
  replace_file(fs::path(stem_) += ".vthb", fmt::format(R"(<?xml version="1.0"?>
<VTKFile type="vtkOverlappingAMR" version="1.1" byte_order="LittleEndian">
  <vtkOverlappingAMR origin="{} {} {}" grid_description="{}">
{}  </vtkOverlappingAMR>
</VTKFile>
)",
                                                       origin[0], origin[1], origin[2], axes, blocks));
}

}  // namespace flamebrush::io
