#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analysis/registry.hpp"
#include "analysis/sampling.hpp"
#include "analysis/series.hpp"
#include "core/hash.hpp"
#include "io/wrappers/hdf5_stream.hpp"
#include "io/writers/npy.hpp"
#include "statistics/row_samples.hpp"

namespace flamebrush::analysis {
namespace {

namespace fs = std::filesystem;
using graph::NodeId;

constexpr Index max_rows = 100'000'000;
constexpr int format_version = 1;
/// The columns after the user's, which say where a row comes from.
const std::vector<std::string> origin_columns{"cell", "snapshot", "bin"};

/// The output function of SplitMix64.
std::uint64_t scramble(std::uint64_t bits) {
  bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
  bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
  return bits ^ bits >> 31;
}

/// Tells snapshots apart, and is exact as a double.
std::uint64_t tag_of(const SnapshotInfo& snapshot) { return scramble(stable_hash(snapshot.label)) >> 12; }

/// A cell's position in the whole grid, with z fastest.
NodeId cell_number(const Study& study) {
  graph::Graph& graph = study.graph();
  NodeId number = graph.constant(0);
  for (int axis = 0; axis < 3; ++axis) {
    const NodeId size = graph.constant(static_cast<double>(study.grid()[axis].size()));
    number = graph.add(graph.multiply(number, size), graph.index(axis));
  }
  return number;
}

/// From a cell's number to its random number and the snapshot's tag, whoever holds the cell.
graph::nodes::Kernel lottery(const Study& study, Index seed) {
  const auto run = [staging = study.staging(), seed](std::size_t size, const double* const* in,
                                                     double* const* out) {
    const std::uint64_t tag = tag_of(staging->snapshot);
    const std::uint64_t start = scramble(tag + scramble(seed));
    for (std::size_t i = 0; out[0] != nullptr && i < size; ++i) {
      const std::uint64_t bits = scramble(start + static_cast<Index>(in[0][i]) * 0x9E3779B97F4A7C15);
      out[0][i] = (static_cast<double>(static_cast<Index>(bits >> 12)) + 0.5) * 0x1p-52;
    }
    if (out[1] != nullptr) std::fill_n(out[1], size, static_cast<double>(tag));
  };
  return {"random numbers", std::to_string(seed), 2, run, false};
}

struct Draw {
  std::vector<Variable> quantities;
  std::vector<double> rows;  ///< Each holds the quantities and the origin, with a tag for its snapshot.

  std::size_t row_size() const { return quantities.size() + origin_columns.size(); }
  template <class Number>
  std::vector<Number> column(std::size_t index) const {
    std::vector<Number> values;
    for (std::size_t at = index; at < rows.size(); at += row_size())
      values.push_back(static_cast<Number>(rows[at]));
    return values;
  }
};

void write(const fs::path& file, Draw& draw, const std::vector<SnapshotInfo>& snapshots) {
  std::map<double, double> positions;
  std::vector<std::string> labels;
  for (const SnapshotInfo& snapshot : snapshots) {
    positions[static_cast<double>(tag_of(snapshot))] = static_cast<double>(labels.size());
    labels.push_back(snapshot.label);
  }
  for (std::size_t at = draw.quantities.size() + 1; at < draw.rows.size(); at += draw.row_size())
    draw.rows[at] = positions.at(draw.rows[at]);

  std::vector<std::string> names;
  for (const Variable& quantity : draw.quantities) names.push_back(quantity.name);
  names.insert(names.end(), origin_columns.begin(), origin_columns.end());
  if (file.extension() == ".npy") {
    io::write_npy(file, names, draw.rows);
    return;
  }
  io::hdf5::stream_file(file, [&](const io::hdf5::Stream& stream) {
    const io::hdf5::Group& root = stream.root();
    io::hdf5::set_format(root, "flamebrush samples", format_version);
    root.set_texts("columns", names);
    root.write("snapshot labels", labels);
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (i < draw.quantities.size()) {
        root.write(io::hdf5::link_name(names[i]), draw.column<double>(i))
            .set_text("unit", draw.quantities[i].unit);
      } else {
        root.write(names[i], draw.column<std::int64_t>(i));
      }
    }
  });
}

void report(const Study& study, const Sampling& sampling, const statistics::Histogram& population,
            const statistics::RowSamples& samples, Draw& draw) {
  sampling.report_rejected(population);
  std::vector<std::int64_t> n_rows(population.binning().n_bins());
  std::int64_t n_non_finite = 0;
  const std::vector<statistics::RowSamples::Row> drawn = samples.rows();
  draw.rows.reserve(drawn.size() * draw.row_size());
  for (const auto& [bin, values] : drawn) {
    draw.rows.insert(draw.rows.end(), values.begin(), values.end());
    draw.rows.push_back(static_cast<double>(bin));
    ++n_rows[bin];
    n_non_finite +=
        std::all_of(values.begin(), values.end(), [](double v) { return std::isfinite(v); }) ? 0 : 1;
  }
  if (n_non_finite > 0)
    study.warn(fmt::format("{} rows hold a non-finite value.", n_non_finite),
               "They are kept; `where` can leave them out.");
  double total = 0;
  for (std::size_t bin = 0; bin < n_rows.size(); ++bin) total += population.weight(bin);
  for (std::size_t bin = 0; bin < n_rows.size(); ++bin) {
    study.add_row(std::vector<Entry>{{"bin", static_cast<std::int64_t>(bin)},
                                     {"rows", n_rows[bin]},
                                     {"count", population.count(bin)},
                                     {"probability", population.weight(bin) / total, "1"}} +
                  sampling.centres(population.binning(), bin, "given"));
  }
}

void run(const Setting& settings, Study& study) {
  const Sampling sampling(settings, study, parse_conditions(settings["given"], study, 0, 3));
  const Index n_rows = settings.at("rows").integer(1, max_rows);
  const Index seed = settings["seed"] ? settings["seed"].integer(0, Index{1} << 53) : 0;
  const bool as_npy = settings["format"] && settings["format"].choice({"hdf5", "npy"}) == 1;
  const auto draw = std::make_shared<Draw>();
  std::vector<NodeId> values;
  bool filtered = false;
  for (const Named& quantity : study.lower_all(settings.at("of"))) {
    if (std::count(origin_columns.begin(), origin_columns.end(), quantity.text) > 0)
      settings.at("of").fail(
          fmt::format("the file has a column '{0}' of its own. Write ({0}) instead.", quantity.text));
    const Variable variable{quantity.text, quantity.unit()};
    if (std::count(draw->quantities.begin(), draw->quantities.end(), variable) > 0) continue;
    draw->quantities.push_back(variable);
    values.push_back(quantity.node());
    filtered = filtered || quantity.filtered;
  }
  if (!study.covers(filtered || sampling.filtered())) return;
  const graph::nodes::Kernel kernel = lottery(study, seed);
  const auto binning = sampling.binning();
  if (!binning) return;
  if (n_rows * static_cast<Index>(binning->n_bins()) > max_rows)
    settings.at("rows").fail(
        fmt::format("`rows` counts for each bin, which makes over {} in all. Lower it.", max_rows));

  std::vector<NodeId> columns = sampling.columns({}, filtered);
  columns[0] = sampling.where_defined(columns[0], values);
  const auto* population = study.gather(columns, statistics::Histogram(*binning));
  const NodeId cell = cell_number(study);
  values.insert(values.end(), {cell, study.graph().kernel(kernel, {cell}, 1)});
  columns.push_back(study.graph().kernel(kernel, {cell}, 0));
  columns.insert(columns.end(), values.begin(), values.end());
  const auto* samples = study.gather(columns, statistics::RowSamples(*binning, n_rows, values.size()));
  if (samples == nullptr || population == nullptr || !study.reports()) return;

  report(study, sampling, *population, *samples, *draw);
  const fs::path file = fs::path(Series(study).relative_stem()) += as_npy ? ".npy" : ".h5";
  study.write_later(file, [draw](const fs::path& path, const std::vector<SnapshotInfo>& snapshots) {
    write(path, *draw, snapshots);
  });
}

}  // namespace

AnalysisType samples_type() {
  return {"samples",
          "Rows of expressions at seeded random cells, for training models",
          {"of", "rows", "given", "seed", "format", "where", "weight"},
          run,
          false};
}

}  // namespace flamebrush::analysis
