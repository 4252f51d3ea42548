#pragma once

#include "io/dataset/dataset.hpp"
#include "physics/quantities.hpp"

namespace flamebrush::pipeline {

/// Applies overrides of the form KEY=VALUE, such as "filter.widths=[4 cells]". Paths in them are relative to
/// the working folder.
void apply_overrides(Setting& settings, const std::vector<std::string>& overrides);

/// What a pipeline needs to know of its data.
struct DataDescription {
  Grid grid;
  std::vector<Variable> variables;
  ChemistrySource chemistry;
  std::optional<double> ambient_pressure;  ///< [Pa]
  std::map<std::string, Storage> storage;  ///< By variable: the worst of all snapshots.
  std::vector<io::NameDecision> names;
  std::optional<int> n_flow_dimensions;
  double interpolated_share = 0;
  std::optional<Grid> bounded_grid;    ///< See DatasetInfo.
  Index open_snapshot_bytes = 0;       ///< Its axes and index, or all of a file that cannot be streamed.
  std::string origin = "stored data";  ///< Statistics of different origins are never pooled.
  std::shared_ptr<const Refinement> refinement;  ///< If each cell is to be analysed on its own level.
  int level = 0;                                 ///< Of a refined mesh, that `grid` is on.
};

/// From the dataset's snapshots: the grid, and every variable that any of them holds.
DataDescription describe(const io::Dataset& dataset, std::optional<std::size_t> only_snapshot = {});
/// The same for a run, which takes the cells of a refined mesh on their own levels.
DataDescription describe_by_level(const io::Dataset& dataset);

/// Refuses unknown keys at a pipeline's top level.
void check_keys(const Setting& pipeline);

/// Gathers all that gives a pipeline's expressions their meaning.
physics::Setup make_setup(const Setting& pipeline, const DataDescription& data,
                          std::shared_ptr<graph::FirstRelease> first_release = nullptr);

/// The widths under `filter`, which may be multiples of a constant such as delta_th.
std::vector<physics::FilterWidth> parse_widths(const Setting& pipeline, physics::Quantities& quantities);

}  // namespace flamebrush::pipeline
