#include "solver/checkpoint.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/text.hpp"
#include "io/native.hpp"
#include "solver/snapshot.hpp"

namespace flamebrush::solver {
namespace {

namespace fs = std::filesystem;

constexpr const char* format_name = "flamebrush restart";
constexpr int format_version = 2;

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
    remove_tree(file);
  }
  mesh.comm().barrier();
  io::append_native(file, snapshot, mesh.partition(), {}, {.with_sidecar = false});
}

std::string fields_name(Index step) { return fmt::format("fields-{:08}.h5", step); }

/// Of all fields of a file that save_views wrote; 0 if there is none.
Index checksum_of(const fs::path& file) {
  if (!fs::exists(file)) return 0;
  const io::hdf5::Group fields = io::native::open(file).group(io::native::snapshot_path(0));
  std::string text;
  for (const std::string& name : fields.names()) {
    const io::hdf5::Dataset field = fields.dataset(name);
    if (field.has_attribute("checksum")) text += std::to_string(field.integer("checksum"));
  }
  return static_cast<Index>(stable_hash(text));
}

Index checksum_of(const Clock& clock) {
  std::vector<double> numbers{static_cast<double>(clock.step)};
  for (const auto& [name, member] : clock_numbers) numbers.push_back(clock.*member);
  return static_cast<Index>(stable_hash(numbers));
}

io::hdf5::Group open_state(const fs::path& folder) {
  io::hdf5::Group root = io::hdf5::open_file(folder / "state.h5");
  io::hdf5::check_format(root, format_name, format_version);
  return root;
}

Outputs read_outputs(const io::hdf5::Group& root) {
  Outputs outputs;
  if (root.integer("version") == 1) {
    const io::hdf5::Group columns = root.group("monitors");
    for (const std::string& name : columns.names())
      outputs.old_monitors[name] = columns.dataset(name).numbers();
    return outputs;
  }
  const io::hdf5::Group written = root.group("outputs");
  outputs.monitors = {static_cast<std::uint64_t>(written.integer("monitor_bytes")),
                      static_cast<std::uint64_t>(written.integer("monitor_hash"))};
  outputs.n_snapshots = written.integer("snapshots");
  outputs.last_snapshot = written.text("last_snapshot");
  if (written.has_dataset("strangers")) {
    for (const std::string& mark : written.dataset("strangers").strings())
      outputs.conflicts.strangers.insert(mark);
  }
  if (written.has_dataset("gap_times")) {
    const std::vector<double> times = written.dataset("gap_times").numbers();
    const std::vector<std::string> marks = written.dataset("gap_ends").strings();
    for (std::size_t i = 0; i < std::min(times.size(), marks.size()); ++i)
      outputs.conflicts.gaps[times[i]] = marks[i];
  }
  for (const std::string& link : written.group("observed").names()) {
    const io::hdf5::Group pipeline = written.group("observed").group(link);
    Observed& steps = outputs.observed[pipeline.text("name")];
    steps.count = pipeline.integer("count");
    if (pipeline.has_attribute("hash")) steps.hash = pipeline.integer("hash");
  }
  return outputs;
}

void write_conflicts(const io::hdf5::Group& written, const Conflicts& conflicts) {
  if (!conflicts.strangers.empty())
    written.write("strangers",
                  std::vector<std::string>(conflicts.strangers.begin(), conflicts.strangers.end()));
  if (conflicts.gaps.empty()) return;
  std::vector<double> times;
  std::vector<std::string> marks;
  for (const auto& [time, mark] : conflicts.gaps) {
    times.push_back(time);
    marks.push_back(mark);
  }
  written.write("gap_times", times);
  written.write("gap_ends", marks);
}

}  // namespace

std::string snapshot_mark(double time, Index checksum) { return fmt::format("{} {}", time, checksum); }
double time_of_mark(const std::string& mark) {
  return parse_number(mark.substr(0, mark.find(' '))).value_or(NAN);
}

std::string face_velocity_name(int component) { return fmt::format("face_velocity_{}", component); }

std::unique_ptr<io::Dataset> open_fields(const fs::path& file) {
  Setting input;
  input.set("path", Setting::scalar(file.string(), {}));
  return io::open_dataset(input);
}

void save_face_velocity(const fs::path& file, const Mesh& mesh, const State& state) {
  save_views(file, mesh, state.clock.time, face_velocity(state));
}

bool Checkpoint::exists() const { return fs::exists(folder_ / "state.h5"); }

Identity Checkpoint::identity() const {
  const io::hdf5::Group keys = open_state(folder_).group("case");
  Identity identity;
  for (const char* key : flow_keys) identity[key] = keys.text(key);
  for (const char* key : {"chemistry", "mechanism", "mixture"}) identity[key] = keys.text(key);
  return identity;
}

Index Checkpoint::step() const { return open_state(folder_).integer("step"); }
Outputs Checkpoint::outputs() const { return read_outputs(open_state(folder_)); }

void Checkpoint::remove_leftovers() const {
  const Index own_step = step();
  for (const fs::directory_entry& entry : fs::directory_iterator(folder_)) {
    const std::string name = entry.path().filename();
    const Index its_step = std::atoll(name.substr(name.find('-') + 1).c_str());
    if ((name == fields_name(its_step) && its_step != own_step) || name.starts_with(partial_prefix))
      remove_tree(entry);
  }
}

void Checkpoint::save(const Mesh& mesh, const State& state, const Identity& identity,
                      const Outputs& outputs) const {
  const std::string fields = fields_name(state.clock.step);
  save_views(folder_ / fields, mesh, state.clock.time - state.clock.lag, all_fields(mesh, state));
  if (mesh.comm().is_root()) {
    io::hdf5::write_file(folder_ / "state.h5", [&](const io::hdf5::Group& root) {
      io::hdf5::set_format(root, format_name, format_version);
      root.set_integer("step", state.clock.step);
      for (const auto& [name, member] : clock_numbers) root.set_number(name, state.clock.*member);
      root.set_integer("checksum", checksum_of(state.clock));
      root.set_integer("fields_checksum", checksum_of(folder_ / fields));
      root.set_integer("inflow_checksum", checksum_of(inflow()));
      const io::hdf5::Group keys = root.create_group("case");
      for (const auto& [key, value] : identity) keys.set_text(key, value);
      const io::hdf5::Group written = root.create_group("outputs");
      written.set_integer("monitor_bytes", static_cast<Index>(outputs.monitors.n_bytes));
      written.set_integer("monitor_hash", static_cast<Index>(outputs.monitors.hash));
      written.set_integer("snapshots", outputs.n_snapshots);
      written.set_text("last_snapshot", outputs.last_snapshot);
      write_conflicts(written, outputs.conflicts);
      const io::hdf5::Group observed = written.create_group("observed");
      for (const auto& [name, steps] : outputs.observed) {
        const io::hdf5::Group pipeline = observed.create_group(io::hdf5::link_name(name));
        pipeline.set_text("name", name);
        pipeline.set_integer("count", steps.count);
        if (steps.hash) pipeline.set_integer("hash", *steps.hash);
      }
    });
    remove_leftovers();
  }
  mesh.comm().barrier();
}

void Checkpoint::load(const Mesh& mesh, State& state) const {
  const io::hdf5::Group root = open_state(folder_);
  state.clock.step = root.integer("step");
  for (const auto& [name, member] : clock_numbers) state.clock.*member = root.number(name);
  if (root.has_attribute("checksum") && root.integer("checksum") != checksum_of(state.clock))
    throw InputError(fmt::format("{} no longer matches its checksum. Restore it from a copy.", root.where()));

  const fs::path file = folder_ / fields_name(state.clock.step);
  const std::unique_ptr<io::Dataset> dataset = open_fields(file);
  const std::unique_ptr<Snapshot> fields = dataset->snapshot(0);
  if (fields->grid().shape() != mesh.grid().shape())
    throw InputError(fmt::format("{} does not have the case's grid. Is it from another run?", file.string()));
  for (const auto& [attribute, path] : {std::pair{"fields_checksum", file}, {"inflow_checksum", inflow()}}) {
    if (!root.has_attribute(attribute) || root.integer(attribute) == checksum_of(path)) continue;
    throw InputError(fmt::format("{} is not the file that {} was saved with. Put the right one back.",
                                 path.string(), root.where()));
  }
  int turn = 0;
  for (const auto& [variable, view] : all_fields(mesh, state)) {
    fields->read(variable.name, view.part(mesh.block()));
    // This completes the check of a field that has only one checksum.
    if (turn++ % mesh.comm().size() == mesh.comm().rank()) fields->verify(variable.name);
  }
  mesh.comm().barrier();
}

}  // namespace flamebrush::solver
