#include "solver/snapshot.hpp"

#include <fmt/core.h>

#include <cassert>

#include "core/units.hpp"

namespace flamebrush::solver {
namespace {

using Reader = std::function<void(const View&)>;

Reader constant(double value) {
  return [value](const View& out) { fill(out, value); };
}

/// offset + factor * field
Reader scaled(const Field& field, double factor = 1, double offset = 0) {
  return [=, values = field.view()](const View& out) {
    each_cell(
        out.box, [=](double& to, double from) { to = offset + factor * from; }, out, values);
  };
}

/// In the order of snapshot_variables, after p. `is_rate` makes what is constant zero.
void add_readers(const Problem& problem, const Mesh& mesh, const FlowFields& flow, bool is_rate,
                 std::vector<Reader>& readers) {
  const Gas& gas = problem.gas;
  const double level = is_rate ? 0 : 1;
  const auto scalar = [&](std::size_t s, double factor, double offset) {
    return problem.uniform_gas ? constant(level * (offset + factor * gas.fresh()[s]))
                               : scaled(flow.scalars[s], factor, level * offset);
  };
  readers.push_back(problem.uniform_gas ? constant(level * gas.fresh_density()) : scaled(flow.density));
  for (int a = 0; a < 3; ++a) {
    if (a >= mesh.n_dimensions()) {
      readers.push_back(constant(0));
      continue;
    }
    readers.emplace_back([&mesh, a, faces = moved(flow.velocity[a].view(), a, 1)](const View& out) {
      mesh.interpolation().apply(a, faces, out);
    });
  }
  if (const auto& ends = gas.model().description().single_step)
    readers.push_back(
        scalar(0, ends->burnt_temperature - ends->unburnt_temperature, ends->unburnt_temperature));
  for (std::size_t s = 0; s < gas.scalars().size(); ++s) readers.push_back(scalar(s, 1, 0));
}

}  // namespace

void FieldSnapshot::add(Variable variable, Reader read) {
  variables_.push_back(std::move(variable));
  readers_.push_back(std::move(read));
}

void FieldSnapshot::add(Variable variable, const ConstView& values) {
  add(std::move(variable), [values](const View& out) { copy(values, out); });
}

void FieldSnapshot::remove_if(const std::function<bool(const std::string&)>& unwanted) {
  for (Index i = std::ssize(variables_); i-- > 0;) {
    if (!unwanted(variables_[i].name)) continue;
    variables_.erase(variables_.begin() + i);
    readers_.erase(readers_.begin() + i);
  }
}

void FieldSnapshot::read(const std::string& variable, View out) const {
  assert(contains(mesh_.block(), out.box));
  for (std::size_t i = 0; i < variables_.size(); ++i) {
    if (variables_[i].name != variable) continue;
    if (!out.box.empty()) readers_[i](out);
    return;
  }
  throw InputError(fmt::format("the solver has no variable '{}'.", variable));
}

std::vector<Variable> snapshot_variables(const Gas& gas, bool with_rates) {
  std::vector<Variable> variables{
      {"p", "Pa"}, {"rho", "kg/m^3"}, {"u_x", "m/s"}, {"u_y", "m/s"}, {"u_z", "m/s"}};
  if (gas.is_single_step()) variables.push_back({"T", "K"});
  variables.insert(variables.end(), gas.scalars().begin(), gas.scalars().end());
  for (std::size_t i = 1, count = variables.size(); with_rates && i < count; ++i) {
    const Dimension dimension = parse_unit(variables[i].unit).dimension / parse_unit("s").dimension;
    variables.push_back({std::string(rate_prefix) + variables[i].name, dimension.to_string()});
  }
  return variables;
}

FieldSnapshot make_snapshot(const Problem& problem, const Mesh& mesh, const State& state,
                            const FlowFields* rates) {
  std::vector<Reader> readers{constant(problem.gas.pressure())};
  add_readers(problem, mesh, state.flow, false, readers);
  if (rates != nullptr) add_readers(problem, mesh, *rates, true, readers);
  FieldSnapshot snapshot(mesh, state.clock.time);
  const std::vector<Variable> variables = snapshot_variables(problem.gas, rates != nullptr);
  for (std::size_t i = 0; i < variables.size(); ++i) snapshot.add(variables[i], readers[i]);
  return snapshot;
}

}  // namespace flamebrush::solver
