#include "physics/laminar.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/log.hpp"
#include "core/muted_notes.hpp"
#include "flamelet/flamelet.hpp"
#include "graph/executor.hpp"
#include "physics/mentions.hpp"
#include "physics/progress_law.hpp"

namespace flamebrush::physics {

struct LaminarCache {
  std::shared_ptr<const flamelet::Flamelet> flamelet;
  std::map<double, LaminarFlame> by_width;
};

namespace {

using flamelet::Flamelet;

constexpr double points_in_thickness = 100;
constexpr double max_points = 1 << 17;
constexpr double padding_in_widths = 3;  // Ten deviations of a Gaussian.

LaminarCache& cache_of(const Setup& setup) {
  if (setup.laminar) return *setup.laminar;
  std::shared_ptr<const Flamelet> flame = setup.flamelet;
  if (!flame && !(setup.model && setup.model->description().single_step)) {
    throw InputError(
        "it needs a laminar flame. Add `flamelet:` with a table from `flamebrush tabulate`, a profile or a "
        "mixture. Constants such as S_L and delta_th can also be set under `define`.");
  }
  if (!flame) {
    flame = std::make_shared<Flamelet>(flamelet::load_flamelet(Setting::scalar("solve", {}), setup.model));
    log::note(fmt::format("the flamelet is that of {}: S_L = {:.5g} m/s, delta_th = {:.5g} m.",
                          setup.model->description().name, flame->speed, flame->thermal_thickness));
  }
  setup.laminar = std::make_shared<LaminarCache>(LaminarCache{flame});
  return *setup.laminar;
}

/// The cubic spline with level ends through (x, y), on a range of an axis. It is constant beyond its ends.
void sample_spline(const Profile& x, const Profile& y, const Axis& axis, View out) {
  // A sixth of the second derivatives, from their tridiagonal system.
  const std::size_t n = x.size();
  Profile bend(n);
  Profile upper(n);
  for (std::size_t i = 0; i < n; ++i) {
    const double before = i > 0 ? x[i] - x[i - 1] : 0;
    const double after = i + 1 < n ? x[i + 1] - x[i] : 0;
    const double kink =
        (i + 1 < n ? (y[i + 1] - y[i]) / after : 0) - (i > 0 ? (y[i] - y[i - 1]) / before : 0);
    const double pivot = 2 * (before + after) - (i > 0 ? before * upper[i - 1] : 0);
    upper[i] = after / pivot;
    bend[i] = (kink - (i > 0 ? before * bend[i - 1] : 0)) / pivot;
  }
  for (std::size_t i = n - 1; i-- > 0;) bend[i] -= upper[i] * bend[i + 1];

  std::size_t i = 0;
  for (Index point = out.box[0].begin; point < out.box[0].end; ++point) {
    while (i + 2 < n && x[i + 1] < axis[point]) ++i;
    const double step = x[i + 1] - x[i];
    const double s = std::clamp((axis[point] - x[i]) / step, 0.0, 1.0);
    out(point, 0, 0) = y[i] + s * (y[i + 1] - y[i]) -
                       step * step * s * (1 - s) * ((2 - s) * bend[i] + (1 + s) * bend[i + 1]);
  }
}

class FlameletSnapshot final : public Snapshot {
 public:
  FlameletSnapshot(std::shared_ptr<const Flamelet> flame, double widest) : flame_(std::move(flame)) {
    const double padding = padding_in_widths * widest;
    const double length = flame_->x.back() - flame_->x.front() + 2 * padding;
    const double spacing = std::max(flame_->thermal_thickness / points_in_thickness, length / max_points);
    grid_.axes[0] =
        Axis::uniform(static_cast<Index>(length / spacing) + 2, flame_->x.front() - padding, spacing);

    add({"T", "K"}, flame_->temperature);
    add({"rho", "kg/m^3"}, flame_->density);
    add({"u_x", "m/s"}, flame_->velocity);
    add({"p", "Pa"}, Profile(flame_->x.size(), flame_->pressure));
    const chemistry::Description& description = flame_->model->description();
    for (std::size_t k = 0; k < description.species.size(); ++k)
      add({"Y_" + description.species[k].name, "1"}, flame_->mass_fractions[k]);
  }

  const Grid& grid() const override { return grid_; }
  double time() const override { return 0; }
  const std::vector<Variable>& variables() const override { return variables_; }
  void read(const std::string& variable, View out) const override {
    sample_spline(flame_->x, values_.at(variable), grid_[0], out);
  }

 private:
  void add(Variable variable, const Profile& values) {
    values_[variable.name] = values;
    variables_.push_back(std::move(variable));
  }

  std::shared_ptr<const Flamelet> flame_;
  Grid grid_;
  std::vector<Variable> variables_;
  std::map<std::string, Profile> values_;
};

/// Definitions of the state mend the user's data, and say nothing of the flamelet.
bool describes_the_data(const std::string& name, const chemistry::Model& model) {
  const std::set<std::string> state{"rho", "p", "T", "u", "u_x", "u_y", "u_z", "fluid_fraction"};
  return state.contains(name) || name.starts_with("Y_") || name.starts_with("X_") ||
         (name == "c" && model.description().single_step);
}

/// So does one that converts a stored rate or property, such as `heat_release: -heat_release`.
bool converts_stored(const Definition& definition, const Setup& outer) {
  std::vector<std::string> names{definition.name};
  for (std::size_t k = 0; outer.model && k < outer.model->description().species.size(); ++k)
    names.push_back(with_species(definition.name, outer.model->description().species[k].name));
  return mentions(definition, definition.name) &&
         std::any_of(outer.variables.begin(), outer.variables.end(), [&](const Variable& variable) {
           return std::count(names.begin(), names.end(), variable.name) > 0;
         });
}

/// Whether `progress` makes c another function of the state than a single-step model's own.
bool reshapes_progress(const Setup& setup, const Progress& progress) {
  const log::MutedNotes muted;
  Quantities quantities(setup);
  try {
    const auto line = ProgressLaw(quantities, progress).line(*setup.model->description().single_step);
    return !line || !line->is_identity();
  } catch (const InputError&) {
    return false;  // It names variables that only the data holds.
  }
}

Setup setup_on_flamelet(const Setup& outer, double widest) {
  const std::shared_ptr<const Flamelet>& flame = cache_of(outer).flamelet;
  Setup setup = setup_elsewhere(outer, FlameletSnapshot(flame, widest), flame->pressure, flame->model);
  setup.flamelet = flame;
  return setup;
}

FilterWidth along_x(double width) { return {width, {width, 0, 0}}; }

}  // namespace

Setup setup_elsewhere(const Setup& outer, const Snapshot& data, std::optional<double> pressure,
                      const std::shared_ptr<const chemistry::Model>& model) {
  Setup setup{data.grid(), data.variables(), pressure, {}, {}, model};
  setup.filter = outer.filter;
  setup.tables = outer.tables;
  setup.first_release = outer.first_release;
  const auto corrects = [&](graph::Correction correction) {
    if (outer.first_release) outer.first_release->forgo(correction);
    return !outer.first_release;
  };
  for (const auto& [name, definition] : outer.definitions.all()) {
    if (!describes_the_data(name, *model) &&
        !(converts_stored(definition, outer) && corrects(graph::Correction::converted_variables)))
      setup.definitions.add(definition);
  }
  if (outer.progress && (!model->description().single_step || (reshapes_progress(setup, *outer.progress) &&
                                                               corrects(graph::Correction::model_progress))))
    setup.progress = outer.progress;
  return setup;
}

Profile values_on(const Snapshot& snapshot, graph::Graph& graph, graph::NodeId node) {
  const Box box = snapshot.grid().box();
  Profile values(box.n_cells());
  graph::Sink sink{{node}};
  sink.selection.region = box;
  sink.consume = [&](const graph::Captured& captured, statistics::Accumulator*) {
    captured.fields[0].read({values.data(), box});
  };
  Timings timings;
  graph::Executor(graph, {sink}, {}).run(snapshot, timings);
  return values;
}

const Flamelet& flamelet_of(const Setup& setup) { return *cache_of(setup).flamelet; }

LaminarFlame& LaminarFlame::of(const Setup& setup, double widest) {
  return cache_of(setup).by_width.try_emplace(widest, setup, widest).first->second;
}

LaminarFlame::LaminarFlame(const Setup& setup, double widest)
    : quantities_(setup_on_flamelet(setup, widest)),
      snapshot_(std::make_shared<FlameletSnapshot>(quantities_.setup().flamelet, widest)) {}

const Profile& LaminarFlame::profile(graph::NodeId node) {
  if (const auto found = profiles_.find(node); found != profiles_.end()) return found->second;
  return profiles_[node] = values_on(*snapshot_, quantities_.graph(), node);
}

const Profile& LaminarFlame::profile(std::string_view formula, double width) {
  const log::MutedNotes muted;
  return profile(quantities_.lower_internal(formula, along_x(width)).node());
}

Quantity LaminarFlame::lower(const Frame& frame, std::string_view formula, std::optional<double> width) {
  const log::MutedNotes muted;
  return frame.elsewhere(quantities_, width ? std::optional(along_x(*width)) : std::nullopt, formula);
}

std::vector<std::size_t> rising_points(const Profile& profile, std::string_view name) {
  const auto [lowest, highest] = std::minmax_element(profile.begin(), profile.end());
  const double range = *highest - *lowest;
  std::vector<std::size_t> points{0};
  double deepest_fall = 0;
  double fallen_from = 0;
  for (std::size_t i = 1; i < profile.size(); ++i) {
    const double reached = profile[points.back()];
    if (profile[i] > reached + 1e-9 * range) points.push_back(i);
    if (reached - profile[i] <= deepest_fall) continue;
    deepest_fall = reached - profile[i];
    fallen_from = reached;
  }
  if (!(profile[points.back()] - profile[0] > 0.1 * range)) {
    throw InputError(fmt::format(
        "{} does not rise from fresh to burnt gas in the flamelet. Choose a progress variable that does.",
        name));
  }
  if (deepest_fall > 1e-3 * range) {
    log::warning(fmt::format("{0} is not monotonic in the flamelet: from {1:.4g} it falls back by {2:.2g}. "
                             "Laminar profiles leave out the part where {0} is below an earlier value.",
                             name, fallen_from, deepest_fall),
                 "Another progress variable may do better.");
  }
  return points;
}

std::vector<graph::NodeId> look_up(graph::Graph& graph, const std::shared_ptr<const numerics::Lookup>& lookup,
                                   const std::vector<graph::NodeId>& coordinates) {
  const graph::nodes::Kernel kernel{"table lookup", std::to_string(lookup->digest()), lookup->n_tables(),
                                    [lookup](std::size_t size, const double* const* in, double* const* out) {
                                      lookup->evaluate(size, in, out);
                                    },
                                    false};
  std::vector<graph::NodeId> outputs;
  for (std::size_t table = 0; table < lookup->n_tables(); ++table)
    outputs.push_back(graph.kernel(kernel, coordinates, table));
  return outputs;
}

}  // namespace flamebrush::physics
