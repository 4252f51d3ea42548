#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "analysis/registry.hpp"
#include "analysis/sampling.hpp"
#include "analysis/series.hpp"
#include "analysis/surface_rims.hpp"
#include "core/boxes.hpp"
#include "core/file.hpp"
#include "core/log.hpp"
#include "core/text.hpp"
#include "core/threads.hpp"
#include "io/writers/surface.hpp"
#include "physics/hidden_progress.hpp"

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

/// The cut at each level. The first captured field is the one that is cut. The surfaces carry their level in
/// its place, and then the others.
std::vector<Cut> cut(const graph::Captured& captured, const RimmedGrid& rimmed, const Box& points,
                     const std::vector<double>& levels) {
  Patch patch(rimmed.box_of(points), captured.fields.size());
  rimmed.fill(captured.fields, points, patch);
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
  SurfaceWriter(const Series& series, std::vector<std::string> names, const graph::Captured& captured)
      : comm_(captured.partition.comm),
        stem_(series.clear_stem(comm_)),
        names_(std::move(names)),
        max_vertices_(captured.work_bytes / (32 * (16 + std::ssize(names_)))),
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

void triangulate(const graph::Captured& captured, const std::vector<double>& levels, bool has_rims,
                 statistics::Accumulator& moments, SurfaceWriter* writer) {
  const Box& block = captured.partition.block();
  if (block.empty()) return;
  // A tile's surfaces can take as much room as its fields, for each level.
  const Index bytes_per_cell = 64 * (std::ssize(captured.fields) + 8) * std::ssize(levels) * n_threads();
  const Index n_cells = captured.work_bytes / bytes_per_cell;
  const auto edge = static_cast<Index>(std::clamp(std::cbrt(n_cells), 4.0, 32.0));
  const Tiling tiles(block, {edge, edge, edge});
  const RimmedGrid rimmed(captured.grid, has_rims);
  for (Index first = 0; first < tiles.size(); first += n_threads()) {
    std::vector<std::vector<Cut>> found(std::min<Index>(n_threads(), tiles.size() - first));
    parallel_for(std::ssize(found), [&](Index i) {
      Box points = tiles[first + i];
      for (Range& range : points.ranges) ++range.end;
      found[i] = cut(captured, rimmed, intersect(points, captured.fields[0].box()), levels);
    });
    for (const std::vector<Cut>& cuts : found) {
      for (std::size_t level = 0; level < levels.size(); ++level) {
        add_samples(cuts[level].surface, captured.grid, level, moments);
        for (const io::Surface& part : cuts[level].beside_solids)
          add_samples(part, captured.grid, level, moments);
        if (writer != nullptr) writer->add(cuts[level].surface);
      }
    }
  }
}

void report(const statistics::Moments& moments, const Named& field, const std::vector<double>& levels,
            const std::vector<Named>& quantities, const Sampling& sampling, const Study& study) {
  sampling.report_rejected(moments);
  std::vector<std::string> missed;
  for (std::size_t level = 0; level < levels.size(); ++level) {
    if (moments.summary(level, 0).count == 0) missed.push_back(fmt::format("{:g}", levels[level]));
  }
  if (!missed.empty() && missed.size() < levels.size()) {
    study.warn(fmt::format("there is no surface of {} = {}, so those rows are empty.", field.text,
                           join(missed, " or ")),
               "Check the levels and their unit, `where`, and for c the ends under `progress`.");
  }
  for (std::size_t column = 0; column < quantities.size(); ++column) {
    const Named& quantity = quantities[column];
    sampling.report_non_finite(quantity.text, moments.n_non_finite(column + 1));
    study.plot({.caption = "Surface average of " + quantity.text,
                .only = {"quantity", {quantity.text}},
                .x = {levels.size() > 1 ? "level" : "width", field.text},
                .y = {"mean", "⟨" + quantity.text + "⟩"},
                .spread = "std"});
    for (std::size_t level = 0; level < levels.size(); ++level) {
      const double area = moments.summary(level, 0).weight / static_cast<double>(study.n_snapshots());
      study.add_row(std::vector<Entry>{{"quantity", quantity.text},
                                       {"level", levels[level], field.unit()},
                                       {"area", area, "m^2"}} +
                    moment_entries(moments.summary(level, column + 1), quantity.unit()) +
                    std::vector<Entry>{{"unit", quantity.unit()}});
    }
  }
}

void run(const Setting& settings, Study& study) {
  const Setting& written = settings["field"];
  const Named field = written ? study.lower_scalar(written.text(), written.place(), "`field`")
                              : study.lower_scalar("c", settings.place(), "c");
  std::vector<double> levels;
  for (const Setting& level : settings.at("levels").items())
    levels.push_back(field.unit().empty() ? level.number() : level.quantity(field.unit()));
  if (levels.empty()) settings["levels"].fail("this list is empty. Give at least one level.");
  const std::vector<Named> quantities = settings["of"] ? study.lower_all(settings["of"]) : std::vector{field};
  const bool writes = !settings["write"] || settings["write"].flag();
  const Sampling sampling(settings, study);

  graph::Graph& graph = study.graph();
  graph::Sink sink{{field.node(), graph.divide(sampling.columns({}, false)[0], graph.cell_volume())}};
  std::vector<std::string> names{"level"};
  bool filtered = field.filtered || sampling.filtered();
  for (const Named& quantity : quantities) {
    if (std::find(names.begin(), names.end(), quantity.text) != names.end())
      settings["of"].fail(fmt::format("the surface already carries '{}'. Remove it here.", quantity.text));
    filtered = filtered || quantity.filtered;
    sink.columns.push_back(quantity.node());
    names.push_back(quantity.text);
  }
  for (const Setting& item : settings["of"].items()) {
    const std::string name = physics::name_of_other_surface(physics::expression_of(item), study.lower(item),
                                                            field.node(), study.quantities());
    if (name.empty()) continue;
    log::warning(
        item.place(),
        fmt::format("{} belongs to the iso-surfaces of c, but these are of {}.", name, field.text),
        fmt::format("Write {0}(c={1}) for theirs, or {0}(c=c) if that of c is meant.", name, field.text));
  }
  if (!study.covers(filtered)) return;

  sink.selection.region = study.grid().box();
  sink.prototype = std::make_shared<statistics::Moments>(
      statistics::Binning({statistics::Bins::of_indices(std::ssize(levels))}), quantities.size() + 1);
  const std::optional<Series> series = writes ? std::optional(Series(study)) : std::nullopt;
  if (series) sink.output = series->relative_stem().string() + "|" + join(names, "|");
  const bool is_closed = std::all_of(study.grid().axes.begin(), study.grid().axes.end(),
                                     [](const Axis& axis) { return axis.is_periodic() || axis.size() == 1; });
  const bool has_rims = !is_closed && !study.graph().forgoes(graph::Correction::surface_rims);
  sink.consume = [=](const graph::Captured& captured, statistics::Accumulator* moments) {
    if (!series) return triangulate(captured, levels, has_rims, *moments, nullptr);
    SurfaceWriter writer(*series, names, captured);
    triangulate(captured, levels, has_rims, *moments, &writer);
    writer.finish();
  };
  const auto gathered = study.capture(
      std::move(sink), "iso-surfaces " + settings["levels"].to_json() + (has_rims ? " to the faces" : ""));
  if (!gathered || !study.reports()) return;
  report(static_cast<const statistics::Moments&>(**gathered), field, levels, quantities, sampling, study);
  if (series) series->write_index(study, ".pvd", {".pvtp", ".vtp"}, io::write_pvd);
}

}  // namespace

AnalysisType iso_surface_type() {
  return {"iso_surface",
          "Area and averages of triangulated iso-surfaces, which are written as .vtp",
          {"field", "levels", "of", "write", "where", "per_snapshot"},
          run,
          false};
}

}  // namespace flamebrush::analysis
