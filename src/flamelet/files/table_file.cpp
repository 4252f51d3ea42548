#include "flamelet/files/table_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/file.hpp"
#include "core/version.hpp"
#include "io/native.hpp"

namespace flamebrush::flamelet {
namespace {

namespace fs = std::filesystem;

constexpr const char* group_name = "table";
constexpr const char* format_name = "flamebrush table";
constexpr int format_version = 1;

void write_dataset(const fs::path& file, const Tabulation& contents) {
  if (contents.x.empty()) {
    io::hdf5::write_file(
        file, [&](const auto& root) { io::native::write_header(root, {}, contents.chemistry, {}); });
    return;
  }
  remove_tree(file);  // The remains of a run that was killed would be appended to.
  for (std::size_t index = 0; index < std::max<std::size_t>(contents.times.size(), 1); ++index) {
    std::vector<Column> profile;
    for (const Column& column : contents.columns) {
      const auto values = std::span(column.values).subspan(index * contents.x.size(), contents.x.size());
      profile.push_back({column.variable, {values.begin(), values.end()}});
    }
    const ColumnSnapshot snapshot(Axis::from_points(contents.x), profile,
                                  contents.times.empty() ? NAN : contents.times[index]);
    io::append_native(file, snapshot, Partition::balanced({}, snapshot.grid().box()), contents.chemistry,
                      {.with_sidecar = false});
  }
}

void write_manifold(const io::hdf5::Group& group, const Manifold& manifold) {
  group.set_number("pressure", manifold.pressure);
  const io::hdf5::Group controls = group.create_group("controls");
  std::vector<Index> shape;
  for (const Control& control : manifold.controls) {
    const io::hdf5::Group entry = controls.create_group(std::to_string(shape.size() + 1));
    entry.set_text("name", control.variable.name);
    entry.set_text("unit", control.variable.unit);
    entry.set_text("formula", control.formula);
    entry.write("nodes", control.nodes);
    entry.write("low", control.low, shape);
    entry.write("high", control.high, shape);
    shape.push_back(std::ssize(control.nodes));
  }
  const io::hdf5::Group values = group.create_group("values");
  for (const Column& column : manifold.columns) {
    const auto stored = values.write(io::hdf5::link_name(column.variable.name), column.values, shape);
    stored.set_text("name", column.variable.name);
    stored.set_text("unit", column.variable.unit);
    if (const auto error = manifold.errors.find(column.variable.name); error != manifold.errors.end())
      stored.set_number("error", error->second);
  }
}

std::vector<double> read_finite(const io::hdf5::Dataset& dataset, std::size_t count) {
  std::vector<double> values = dataset.numbers();
  if (values.size() != count ||
      !std::all_of(values.begin(), values.end(), [](double x) { return std::isfinite(x); }))
    throw InputError(fmt::format("{} must hold {} finite numbers. Tabulate again.", dataset.where(), count));
  return values;
}

Control read_control(const io::hdf5::Group& entry, std::size_t n_earlier_nodes) {
  Control control{{entry.text("name"), entry.text("unit")},
                  entry.text("formula"),
                  entry.dataset("nodes").numbers(),
                  read_finite(entry.dataset("low"), n_earlier_nodes),
                  read_finite(entry.dataset("high"), n_earlier_nodes)};
  const std::vector<double>& nodes = control.nodes;
  if (nodes.empty() || nodes.front() != 0 || nodes.back() != 1 ||
      std::adjacent_find(nodes.begin(), nodes.end(), [](double a, double b) { return !(a < b); }) !=
          nodes.end() ||
      !std::equal(control.low.begin(), control.low.end(), control.high.begin(), std::less_equal<>())) {
    throw InputError(
        fmt::format("{} needs nodes that rise from 0 to 1, and low <= high. Tabulate again.", entry.where()));
  }
  return control;
}

}  // namespace

void write_table_file(const fs::path& file, const std::string& type, const Setting& definition,
                      const Tabulation& contents) {
  replace_file(file, [&](const fs::path& temporary) {
    write_dataset(temporary, contents);
    io::hdf5::update_file(temporary, [&](const io::hdf5::Group& root) {
      const io::hdf5::Group table = root.create_group(group_name);
      io::hdf5::set_format(table, format_name, format_version);
      table.set_text("type", type);
      table.set_text("definition", definition.to_json());
      table.set_text("written_by", std::string("flamebrush ") + version());
      const auto write = [](const io::hdf5::Group& group, const Variable& variable,
                            std::span<const double> values) {
        group.write(io::hdf5::link_name(variable.name), values).set_text("unit", variable.unit);
      };
      const io::hdf5::Group summary = table.create_group("summary");
      for (const auto& figure : contents.summary) write(summary, figure.variable, {&figure.value, 1});
      if (contents.manifold) write_manifold(table.create_group("manifold"), *contents.manifold);
      if (!contents.x.empty() || contents.columns.empty()) return;
      const io::hdf5::Group columns = table.create_group("columns");
      for (const auto& column : contents.columns) write(columns, column.variable, column.values);
    });
  });
}

std::optional<std::string> table_type_of(const fs::path& file) {
  if (!io::hdf5::is_hdf5(file)) return std::nullopt;
  const io::hdf5::Group root = io::hdf5::open_file(file);
  if (!root.has_group(group_name)) return std::nullopt;
  const io::hdf5::Group table = root.group(group_name);
  io::hdf5::check_format(table, format_name, format_version);
  return table.text("type");
}

Manifold read_manifold(fs::path file) {
  if (fs::is_directory(file)) file /= "table.h5";
  if (!fs::exists(file))
    throw InputError(fmt::format("{} does not exist. Make it with `flamebrush tabulate`.", file.string()));
  const std::optional<std::string> type = table_type_of(file);
  if (!type)
    throw InputError(fmt::format("{} is no table. Make one with `flamebrush tabulate`.", file.string()));
  const io::hdf5::Group root = io::hdf5::open_file(file);
  if (!root.group(group_name).has_group("manifold")) {
    throw InputError(fmt::format(
        "{} is of type '{}', which has no controls to look up by. Tabulate a manifold, such as 'fgm'.",
        file.string(), *type));
  }
  const io::hdf5::Group group = root.group(group_name).group("manifold");
  Manifold manifold{io::native::read_chemistry(root), group.number("pressure")};
  const io::hdf5::Group controls = group.group("controls");
  const std::size_t n_controls = controls.names().size();
  if (n_controls < 1 || n_controls > numerics::Lookup::max_axes)
    throw InputError(fmt::format("{} must hold one to four controls. Tabulate again.", controls.where()));
  for (std::size_t i = 0; i < n_controls; ++i)
    manifold.controls.push_back(
        read_control(controls.group(std::to_string(i + 1)), i == 0 ? 1 : manifold.n_nodes()));
  const io::hdf5::Group values = group.group("values");
  for (const std::string& name : values.names()) {
    const io::hdf5::Dataset stored = values.dataset(name);
    manifold.columns.push_back(
        {{stored.text("name"), stored.text("unit")}, read_finite(stored, manifold.n_nodes())});
    if (stored.has_attribute("error")) manifold.errors[stored.text("name")] = stored.number("error");
  }
  return manifold;
}

}  // namespace flamebrush::flamelet
