#pragma once

#include "chemistry/model.hpp"
#include "core/refinement.hpp"
#include "flamebrush/core/snapshot.hpp"
#include "graph/first_release.hpp"
#include "numerics/filter.hpp"
#include "physics/definition.hpp"

namespace flamebrush::flamelet {
struct Flamelet;
}

namespace flamebrush::physics {

struct LaminarCache;
class Tabulated;

/// One width of the filter. The default stands for no filtering.
struct FilterWidth {
  double metres = 0;                ///< Delta: the geometric mean over the axes that have several points.
  std::array<double, 3> by_axis{};  ///< [m]
  std::string label;                ///< As the user wrote it.
};

struct FilterSetup {
  numerics::FilterKernel kernel = numerics::FilterKernel::gaussian;
  bool les_gradients =
      false;  ///< Whether derivatives inside resolved(...) use a second-order stencil of spacing Delta.
  bool margin = false;  ///< Whether statistics leave out the cells within Delta of a mirrored boundary.
};

/// c = (of - unburnt) / (burnt - unburnt)
struct Progress {
  graph::Expression of;
  double unburnt = 0;
  double burnt = 1;
};

/// All that gives names their meaning: the data, the models and the user's definitions.
struct Setup {
  Grid grid;
  std::vector<Variable> variables;
  std::optional<double> ambient_pressure;  ///< [Pa]
  std::map<std::string, Storage> storage;  ///< By variable; the default where absent.
  /// Of the flow, if that is known. It exceeds the grid's for a plane or a line cut from a larger flow,
  /// and is 0 for a set of states that are no neighbours.
  std::optional<int> n_flow_dimensions;
  std::shared_ptr<const chemistry::Model> model;
  std::string model_problem;  ///< Why the model that the dataset names could not be loaded.
  std::optional<Progress> progress;
  Definitions definitions;
  FilterSetup filter;
  int derivative_order = 6;
  std::shared_ptr<const flamelet::Flamelet> flamelet;  ///< The pipeline's own. See laminar.hpp.
  mutable std::shared_ptr<LaminarCache> laminar;       ///< What has been computed from the flamelet so far.
  std::map<std::string, std::shared_ptr<Tabulated>> tables;  ///< By name. See tabulated.hpp.
  std::map<std::string, std::string> renamed;  ///< The names of variables, by their spelling in the files.
  std::shared_ptr<graph::FirstRelease> first_release;  ///< Null, unless its statistics are continued.
  std::shared_ptr<const Refinement> refinement;        ///< If each cell is analysed on its own level.
  int level = 0;                                       ///< Of a refined mesh, that `grid` is on.
};

}  // namespace flamebrush::physics
