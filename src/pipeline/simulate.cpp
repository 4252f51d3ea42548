#include "pipeline/simulate.hpp"

#include <fmt/core.h>

#include <list>
#include <set>

#include "core/log.hpp"
#include "pipeline/in_situ.hpp"
#include "pipeline/ready.hpp"
#include "solver/identity.hpp"
#include "solver/simulation.hpp"
#include "solver/snapshot.hpp"

namespace flamebrush::pipeline {
namespace {

/// The pipeline of an `in_situ` entry, a file or a ready one, with the keys under `set` replaced.
Setting load_pipeline(const Setting& entry) {
  const Setting& path = entry["pipeline"];
  const bool is_own = std::filesystem::exists(path.path()) || path.path().has_extension();
  Setting pipeline = at_place(
      path.place(), [&] { return Setting::load(is_own ? path.path() : find_pipeline(path.text())); });
  for (const Setting& change : entry["set"].entries()) pipeline.set(change.key(), change);
  return pipeline;
}

std::string headline(const solver::Case& setup) {
  const Grid& grid = setup.problem.grid;
  std::string text = fmt::format("{}x{}x{} cells of {:.4g} m, to {:.4g} s", grid[0].size(), grid[1].size(),
                                 grid[2].size(), grid[0].spacing(), setup.end);
  if (setup.flame)
    text += fmt::format("; S_L = {:.5g} m/s, delta_th = {:.5g} m", setup.flame->speed,
                        setup.flame->thermal_thickness);
  return text;
}

}  // namespace

SimulationSummary simulate(const Setting& settings, const RunOptions& options) {
  const Stopwatch watch;
  SimulationSummary summary;
  options.comm.guard([&] {
    solver::Simulation simulation(settings, options.comm, options.output, options.resume);
    const solver::Case& setup = simulation.setup();
    log::line(headline(setup));

    const solver::Gas& gas = setup.problem.gas;
    DataDescription data{setup.problem.grid, solver::snapshot_variables(gas, true),
                         gas.model().description().source};
    data.chemistry.settings = setup.identity.at("chemistry");  // As the run first spelt them.
    data.origin = "the simulation " + solver::flow_name(setup.identity);
    std::set<std::string> taken{"checkpoint"};
    std::list<InSitu> pipelines;
    std::vector<solver::Observer> observers;
    options.account->n_awaited = setup.pipelines.size();
    for (const solver::Case::Pipeline& entry : setup.pipelines) {
      const std::string name = entry.settings["pipeline"].path().stem();
      if (!taken.insert(name).second)
        entry.settings["pipeline"].fail(
            fmt::format("the results folder '{}' is taken. Rename this file.", name));
      // Without `poll`, so that a signal stops the run between steps, where it can be saved.
      InSitu& pipeline =
          pipelines.emplace_back(load_pipeline(entry.settings), data, simulation.partition(),
                                 RunOptions{options.output / name, options.comm, options.memory_bytes,
                                            options.scratch, simulation.resumes(), [] {}, options.account},
                                 std::nullopt, [&] { simulation.check_observed(name, {}); });
      const auto rewind = [&pipeline](Index step) {
        pipeline.drop_from(step + 1);
        std::vector<double> times;
        for (const analysis::SnapshotInfo& snapshot : pipeline.snapshots()) times.push_back(snapshot.time);
        return times;
      };
      observers.push_back({name, entry.schedule, std::bind_front(&InSitu::analyse, &pipeline),
                           std::bind_front(&InSitu::positions_before, &pipeline), rewind});
    }

    solver::RunCost cost = simulation.run(observers, {options.poll, options.deadline});
    const Stopwatch finishing;
    for (InSitu& pipeline : pipelines) pipeline.finish();
    cost.timings["in situ"] += finishing.elapsed();
    summary = {setup.problem.grid.n_cells(), cost.n_steps, watch.elapsed(), cost.timings};
  });
  return summary;
}

}  // namespace flamebrush::pipeline
