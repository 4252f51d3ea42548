#include "solver/checkpoint.hpp"

#include <fmt/core.h>

#include "io/wrappers/hdf5.hpp"
#include "io/writers/series_writer.hpp"
#include "solver/snapshot.hpp"

namespace flamebrush::solver {
namespace {

namespace fs = std::filesystem;

constexpr const char* format_name = "flamebrush restart";
constexpr int format_version = 1;

constexpr std::pair<const char*, double Clock::*> clock_numbers[] = {
    {"time", &Clock::time},
    {"lag", &Clock::lag},
    {"last_step", &Clock::last_step},
    {"first_step", &Clock::first_step},
    {"pressure_age", &Clock::pressure_age},
    {"inflow_speed", &Clock::inflow_speed},
    {"inflow_acceleration", &Clock::inflow_acceleration},
    {"swept", &Clock::swept},
    {"power", &Clock::power},
    {"steady_power", &Clock::steady_power},
    {"consumption_speed", &Clock::consumption_speed},
    {"density_drift", &Clock::density_drift}};

using NamedViews = std::vector<std::pair<Variable, View>>;

NamedViews face_velocity(const State& state) {
  NamedViews views;
  for (int a = 0; a < std::ssize(state.flow.velocity); ++a)
    views.push_back({{face_velocity_name(a), "m/s"}, state.flow.velocity[a].view()});
  return views;
}

NamedViews all_fields(const Mesh& mesh, const State& state) {
  NamedViews views = face_velocity(state);
  // No cell has the lower end's face as its upper one.
  if (const auto axis = mesh.open_axis())
    views.push_back({{"lower_face_velocity", "m/s"}, moved(state.flow.velocity[*axis].view(), *axis, 1)});
  for (std::size_t s = 0; s < state.flow.scalars.size(); ++s)
    views.push_back({{fmt::format("scalar_{}", s), ""}, state.flow.scalars[s].view()});
  views.insert(views.end(), {{{"rho", "kg/m^3"}, state.flow.density.view()},
                             {{"mu", "Pa*s"}, state.viscosity.view()},
                             {{"flow_pressure", "Pa"}, state.pressure.view()},
                             {{"flow_pressure_slope", "Pa/s"}, state.pressure_slope.view()},
                             {{"dilatation", "1/s"}, state.dilatation.view()},
                             {{"dilatation_slope", "1/s^2"}, state.dilatation_slope.view()},
                             {{"expansion", "1/s"}, state.expansion.view()}});
  return views;
}

void save_views(const fs::path& file, const Mesh& mesh, double time, const NamedViews& views) {
  FieldSnapshot snapshot(mesh, time);
  for (const auto& [variable, view] : views) snapshot.add(variable, view);
  if (mesh.comm().is_root()) {
    create_folder(file.parent_path());
    fs::remove(file);
  }
  mesh.comm().barrier();
  io::append_native(file, snapshot, mesh.partition(), {}, {});
  if (mesh.comm().is_root()) fs::remove(fs::path(file).replace_extension(".xdmf"));
  mesh.comm().barrier();
}

std::string fields_name(Index step) { return fmt::format("fields-{:08}.h5", step); }

}  // namespace

std::string face_velocity_name(int component) { return fmt::format("face_velocity_{}", component); }

std::unique_ptr<io::Dataset> open_fields(const fs::path& file) {
  Setting input;
  input.set("path", Setting::scalar(file.string(), {}));
  return io::open_dataset(input);
}

void save_face_velocity(const fs::path& file, const Mesh& mesh, const State& state) {
  save_views(file, mesh, state.clock.time, face_velocity(state));
}

Checkpoint::Checkpoint(fs::path folder, std::map<std::string, std::string> identity)
    : folder_(std::move(folder)), identity_(std::move(identity)) {}

bool Checkpoint::exists() const { return fs::exists(folder_ / "state.h5"); }

void Checkpoint::save(const Mesh& mesh, const State& state, const Table& monitors) const {
  const std::string fields = fields_name(state.clock.step);
  save_views(folder_ / fields, mesh, state.clock.time - state.clock.lag, all_fields(mesh, state));
  if (mesh.comm().is_root()) {
    File::open(folder_ / fields).sync();
    io::hdf5::write_file(folder_ / "state.h5", [&](const io::hdf5::Group& root) {
      io::hdf5::set_format(root, format_name, format_version);
      root.set_integer("step", state.clock.step);
      for (const auto& [name, member] : clock_numbers) root.set_number(name, state.clock.*member);
      const io::hdf5::Group keys = root.create_group("case");
      for (const auto& [key, value] : identity_) keys.set_text(key, value);
      const io::hdf5::Group columns = root.create_group("monitors");
      for (std::size_t column = 0; column < monitors.columns.size(); ++column) {
        std::vector<double> values;
        for (const auto& row : monitors.rows) values.push_back(std::get<double>(row[column]));
        columns.write(monitors.columns[column].name, values);
      }
    });
    for (const fs::directory_entry& entry : fs::directory_iterator(folder_)) {
      const std::string name = entry.path().filename();
      if (name.starts_with("fields-") && name != fields) fs::remove(entry);
    }
  }
  mesh.comm().barrier();
}

void Checkpoint::load(const Mesh& mesh, State& state, Table& monitors) const {
  const io::hdf5::Group root = io::hdf5::open_file(folder_ / "state.h5");
  io::hdf5::check_format(root, format_name, format_version);
  for (const auto& [key, value] : identity_) {
    if (const std::string before = root.group("case").text(key); before != value) {
      throw InputError(
          fmt::format("cannot resume from {}: '{}' has changed from {} to {}. Undo that, or choose another "
                      "output folder.",
                      folder_.string(), key, before, value));
    }
  }
  state.clock.step = root.integer("step");
  for (const auto& [name, member] : clock_numbers) state.clock.*member = root.number(name);
  for (std::size_t column = 0; column < monitors.columns.size(); ++column) {
    const std::vector<double> values =
        root.group("monitors").dataset(monitors.columns[column].name).numbers();
    if (column == 0) monitors.rows.assign(values.size(), std::vector<Table::Cell>(monitors.columns.size()));
    for (std::size_t row = 0; row < std::min(values.size(), monitors.rows.size()); ++row)
      monitors.rows[row][column] = values[row];
  }

  const fs::path file = folder_ / fields_name(state.clock.step);
  const std::unique_ptr<io::Dataset> dataset = open_fields(file);
  const std::unique_ptr<Snapshot> fields = dataset->snapshot(0);
  if (fields->grid().shape() != mesh.grid().shape())
    throw InputError(fmt::format("{} does not have the case's grid. Is it from another run?", file.string()));
  for (const auto& [variable, view] : all_fields(mesh, state))
    fields->read(variable.name, view.part(mesh.block()));
  mesh.comm().barrier();
}

}  // namespace flamebrush::solver
