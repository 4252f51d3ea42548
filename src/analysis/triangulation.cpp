#include "analysis/triangulation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "analysis/surface_rims.hpp"
#include "core/boxes.hpp"
#include "core/file.hpp"
#include "core/threads.hpp"
#include "io/writers/surface.hpp"

namespace flamebrush::analysis {
namespace {

namespace fs = std::filesystem;

/// A third of the area of each triangle at a vertex [m^2], or half the length of each line times 1 m. Rings
/// have the vertex's own circumference in place of that.
std::vector<double> vertex_areas(const io::Surface& surface, const Grid& grid) {
  std::vector<double> areas(surface.n_vertices());
  const int n = surface.vertices_per_cell;
  for (Index cell = 0; cell < surface.n_cells(); ++cell) {
    const std::int64_t* corners = &surface.cells[cell * n];
    const auto edge = [&](int to, int axis) {
      return surface.vertices[3 * corners[to] + axis] - surface.vertices[3 * corners[0] + axis];
    };
    const auto normal = [&](int a, int b) { return edge(1, a) * edge(2, b) - edge(1, b) * edge(2, a); };
    double area = 1;
    if (n == 2) area = std::hypot(edge(1, 0), edge(1, 1), edge(1, 2));
    if (n == 3) area = std::hypot(normal(1, 2), normal(2, 0), normal(0, 1)) / 2;
    for (int corner = 0; corner < n; ++corner) areas[corners[corner]] += area / n;
  }
  for (std::size_t vertex = 0; grid.is_axisymmetric() && vertex < areas.size(); ++vertex)
    areas[vertex] *= 2 * std::numbers::pi * surface.vertices[3 * vertex];
  return areas;
}

/// One level's surface in a box of points.
struct Cut {
  io::Surface surface;
  std::vector<io::Surface> beside_solids;  ///< These count, but are not written.
};

/// The cut at each level. The first field is the one that is cut. The surfaces carry their level in
/// its place, and then the others.
std::vector<Cut> cut(const std::vector<Field>& whole, const RimmedGrid& rimmed, const Box& points,
                     const std::vector<double>& levels) {
  Patch patch(rimmed.box_of(points), whole.size());
  rimmed.fill(whole, points, patch);
  const std::vector<ConstView> fields = patch.views();
  std::vector<Cut> cuts;
  for (const double level : levels) {
    Cut& found = cuts.emplace_back(Cut{io::iso_surface(rimmed.grid(), fields[0], level, fields)});
    std::fill(found.surface.values[0].begin(), found.surface.values[0].end(), level);
    cut_beside_solids(rimmed.grid(), fields, level,
                      [&](io::Surface part) { found.beside_solids.push_back(std::move(part)); });
  }
  return cuts;
}

/// The second field is the share of a cell that counts. Its column gives the area, whatever the others hold.
void add_samples(const io::Surface& surface, const Grid& grid, std::size_t level,
                 statistics::Accumulator& moments) {
  std::vector<double> weights = vertex_areas(surface, grid);
  for (std::size_t vertex = 0; vertex < weights.size(); ++vertex)
    weights[vertex] *= surface.values[1][vertex];
  const std::vector<double> bins(weights.size(), static_cast<double>(level));
  std::vector<const double*> columns{weights.data(), bins.data()};
  for (std::size_t field = 1; field < surface.values.size(); ++field)
    columns.push_back(surface.values[field].data());
  if (!weights.empty()) moments.add({weights.size(), columns.data()});
}

/// Writes one snapshot's surfaces: as one .vtp file, or in pieces if they are distributed or large.
class SurfaceWriter {
 public:
  SurfaceWriter(const Series& series, std::vector<std::string> names, const Communicator& comm,
                Index work_bytes)
      : comm_(comm),
        stem_(series.clear_stem(comm_)),
        names_(std::move(names)),
        max_vertices_(work_bytes / (32 * (16 + std::ssize(names_)))),
        n_pieces_(comm_.size()) {
    held_.values.resize(names_.size());
  }

  /// Takes all the surface's fields but the second.
  void add(const io::Surface& surface) {
    held_.vertices_per_cell = surface.vertices_per_cell;
    for (const std::int64_t vertex : surface.cells) held_.cells.push_back(vertex + held_.n_vertices());
    held_.vertices.insert(held_.vertices.end(), surface.vertices.begin(), surface.vertices.end());
    for (std::size_t field = 0; field < names_.size(); ++field) {
      const std::vector<double>& values = surface.values[field == 0 ? 0 : field + 1];
      held_.values[field].insert(held_.values[field].end(), values.begin(), values.end());
    }
    if (held_.n_vertices() > max_vertices_) write_piece();
  }

  /// Collective.
  void finish() {
    if (comm_.size() == 1 && n_pieces_[0] == 0)
      return io::write_vtp(fs::path(stem_) += ".vtp", held_, names_);
    if (held_.n_cells() > 0 || comm_.is_root()) write_piece();
    comm_.sum(n_pieces_);
    std::vector<fs::path> pieces;
    for (int rank = 0; rank < comm_.size(); ++rank) {
      for (int piece = 0; piece < n_pieces_[rank]; ++piece) pieces.push_back(path_of(rank, piece));
    }
    if (comm_.is_root()) io::write_pvtp(fs::path(stem_) += ".pvtp", pieces, names_);
  }

 private:
  fs::path path_of(int rank, int piece) const {
    return (fs::path(stem_) += ".pieces") / fmt::format("{}_{}.vtp", rank, piece);
  }

  void write_piece() {
    const fs::path file = path_of(comm_.rank(), static_cast<int>(n_pieces_[comm_.rank()]++));
    create_folder(file.parent_path());
    io::write_vtp(file, held_, names_);
    held_ = {held_.vertices_per_cell, {}, {}, std::vector<std::vector<double>>(names_.size())};
  }

  const Communicator& comm_;
  fs::path stem_;
  std::vector<std::string> names_;
  Index max_vertices_;
  std::vector<double> n_pieces_;  ///< By rank.
  io::Surface held_;
};

/// Whether a point [m] lies in a cell that is the patch's to count.
bool owns(const graph::CapturedPatch& patch, const double* point) {
  Index3 cell{};
  for (int axis = 0; axis < 3; ++axis) {
    const Range& range = patch.owned.box[axis];
    cell[axis] = std::clamp(cell_holding(patch.grid[axis], point[axis]), range.begin, range.end - 1);
  }
  return patch.owned(cell[0], cell[1], cell[2]) > 0;
}

/// Leaves weight to the vertices in a patch's own cells alone.
void weigh_owned(const graph::CapturedPatch& patch, io::Surface& surface) {
  for (Index vertex = 0; vertex < surface.n_vertices(); ++vertex) {
    if (!owns(patch, &surface.vertices[3 * vertex])) surface.values[1][vertex] = 0;
  }
}

/// The triangles whose centres are in those cells.
io::Surface owned_part(const graph::CapturedPatch& patch, const io::Surface& surface) {
  const int n = surface.vertices_per_cell;
  io::Surface part{n, {}, {}, std::vector<std::vector<double>>(surface.values.size())};
  std::vector<std::int64_t> places(surface.n_vertices(), -1);
  for (Index cell = 0; cell < surface.n_cells(); ++cell) {
    const std::span corners(&surface.cells[cell * n], n);
    std::array<double, 3> centre{};
    for (const std::int64_t vertex : corners) {
      for (int axis = 0; axis < 3; ++axis) centre[axis] += surface.vertices[3 * vertex + axis] / n;
    }
    if (!owns(patch, centre.data())) continue;
    for (const std::int64_t vertex : corners) {
      if (places[vertex] < 0) {
        places[vertex] = part.n_vertices();
        for (int axis = 0; axis < 3; ++axis) part.vertices.push_back(surface.vertices[3 * vertex + axis]);
        for (std::size_t field = 0; field < part.values.size(); ++field)
          part.values[field].push_back(surface.values[field][vertex]);
      }
      part.cells.push_back(places[vertex]);
    }
  }
  return part;
}

/// One snapshot's surfaces.
class Cutter final : public graph::PatchConsumer {
 public:
  Cutter(const Triangulation& job, const Communicator& comm, Index work_bytes,
         statistics::Accumulator& moments)
      : job_(job), work_bytes_(work_bytes), moments_(moments) {
    if (job.series) writer_.emplace(*job.series, job.names, comm, work_bytes);
  }

  /// The cubes whose first points are in `block`. With a patch, only what lies in its own cells counts.
  void cut_block(const RimmedGrid& rimmed, const std::vector<Field>& fields, const Box& block,
                 const graph::CapturedPatch* patch = nullptr) {
    if (block.empty()) return;
    // A tile's surfaces can take as much room as its fields, for each level.
    const Index bytes_per_cell = 64 * (std::ssize(fields) + 8) * std::ssize(job_.levels) * n_threads();
    const Index n_cells = work_bytes_ / bytes_per_cell;
    const auto edge = static_cast<Index>(std::clamp(std::cbrt(n_cells), 4.0, 32.0));
    const Tiling tiles(block, {edge, edge, edge});
    for (Index first = 0; first < tiles.size(); first += n_threads()) {
      std::vector<std::vector<Cut>> found(std::min<Index>(n_threads(), tiles.size() - first));
      parallel_for(std::ssize(found), [&](Index i) {
        Box points = tiles[first + i];
        for (Range& range : points.ranges) ++range.end;
        found[i] = cut(fields, rimmed, intersect(points, fields[0].box()), job_.levels);
      });
      for (std::vector<Cut>& cuts : found) {
        for (std::size_t level = 0; level < cuts.size(); ++level)
          add(cuts[level], rimmed.grid(), level, patch);
      }
    }
  }

  void take(const graph::CapturedPatch& patch) override {
    const RimmedGrid& rimmed = by_level_.try_emplace(patch.level, patch.grid, job_.has_rims).first->second;
    cut_block(rimmed, patch.fields, patch.fields[0].box(), &patch);
  }

  void finish() override {
    if (writer_) writer_->finish();
  }

 private:
  void add(Cut& found, const Grid& grid, std::size_t level, const graph::CapturedPatch* patch) {
    if (writer_ && patch == nullptr) writer_->add(found.surface);
    if (writer_ && patch != nullptr) writer_->add(owned_part(*patch, found.surface));
    found.beside_solids.insert(found.beside_solids.begin(), std::move(found.surface));
    for (io::Surface& part : found.beside_solids) {
      if (patch != nullptr) weigh_owned(*patch, part);
      add_samples(part, grid, level, moments_);
    }
  }

  const Triangulation& job_;
  Index work_bytes_;
  statistics::Accumulator& moments_;
  std::optional<SurfaceWriter> writer_;
  std::map<int, RimmedGrid> by_level_;
};

}  // namespace

void Triangulation::attach_to(graph::Sink& sink) const {
  sink.consume = [job = *this](const graph::Captured& captured, statistics::Accumulator* moments) {
    Cutter cutter(job, captured.partition.comm, captured.work_bytes, *moments);
    cutter.cut_block(RimmedGrid(captured.grid, job.has_rims), captured.fields, captured.partition.block());
    cutter.finish();
  };
  sink.by_patch.begin = [job = *this](const Communicator& comm, Index work_bytes,
                                      statistics::Accumulator* moments) {
    return std::make_unique<Cutter>(job, comm, work_bytes, *moments);
  };
  sink.by_patch.margin = 1;
}

}  // namespace flamebrush::analysis
