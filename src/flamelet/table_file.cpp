#include "flamelet/table_file.hpp"

#include <algorithm>
#include <limits>

#include "core/file.hpp"
#include "core/version.hpp"
#include "io/native.hpp"

namespace flamebrush::flamelet {
namespace {

namespace fs = std::filesystem;

constexpr const char* group_name = "table";
constexpr const char* format_name = "flamebrush table";
constexpr int format_version = 1;

class ProfileSnapshot final : public Snapshot {
 public:
  explicit ProfileSnapshot(const Tabulation& contents)
      : contents_(contents), grid_{{Axis::from_points(contents.x)}} {
    for (const auto& column : contents.columns) variables_.push_back(column.variable);
  }

  const Grid& grid() const override { return grid_; }
  double time() const override { return std::numeric_limits<double>::quiet_NaN(); }
  const std::vector<Variable>& variables() const override { return variables_; }
  void read(const std::string& variable, View out) const override {
    const auto column =
        std::find_if(contents_.columns.begin(), contents_.columns.end(),
                     [&](const auto& candidate) { return candidate.variable.name == variable; });
    copy(ConstView(column->values.data(), grid_.box()), out);
  }

 private:
  const Tabulation& contents_;
  Grid grid_;
  std::vector<Variable> variables_;
};

void write_dataset(const fs::path& file, const Tabulation& contents) {
  if (contents.x.empty()) {
    io::hdf5::write_file(
        file, [&](const auto& root) { io::native::write_header(root, {}, contents.chemistry, {}); });
    return;
  }
  const ProfileSnapshot snapshot(contents);
  fs::remove(file);  // The remains of a run that was killed would be appended to.
  io::append_native(file, snapshot, Partition::balanced({}, snapshot.grid().box()), contents.chemistry, {});
  fs::remove(fs::path(file).replace_extension(".xdmf"));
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
      if (!contents.x.empty()) return;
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

}  // namespace flamebrush::flamelet
