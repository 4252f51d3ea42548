#include "flamelet/tables/tabulate.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/file.hpp"
#include "core/input_files.hpp"
#include "core/log.hpp"
#include "core/text.hpp"
#include "flamelet/files/table_file.hpp"
#include "io/native.hpp"
#include "io/storage/output_folder.hpp"
#include "io/writers/table_writer.hpp"

namespace flamebrush::flamelet {
namespace {

namespace fs = std::filesystem;

constexpr const char* table_set = "table";
constexpr const char* earlier_set = "earlier table";

bool is_of_table(const io::OutputFolder::Item& item) { return item.set == table_set; }

TableType chosen_type(const Setting& table) {
  const std::vector<TableType> types{
      autoignition_table(), equilibrium_table(), fgm_table(),   free_flame_table(),
      quenching_table(),    reactor_table(),     redim_table(), strained_flames_table(),
  };
  std::vector<std::string> names;
  for (const TableType& type : types) names.push_back(type.name);
  if (!table["type"]) table.fail(fmt::format("the key 'type' is missing. Add one of: {}.", join(names)));
  return types[table["type"].choice(names)];
}

/// Every text of the settings, as the table file that it would name if it were a path.
void add_named_files(const Setting& setting, std::set<std::string>& files) {
  std::error_code ignored;
  if (setting.is_scalar())
    files.insert(fs::is_directory(setting.path(), ignored) ? setting.path() / "table.h5" : setting.path());
  if (!setting.is_map() && !setting.is_list()) return;
  for (const Setting& inner : setting.is_map() ? setting.entries() : setting.items())
    add_named_files(inner, files);
}

void check_destination(io::OutputFolder& folder, const Setting& table, const TableType& type) {
  std::set<std::string> inputs;
  add_named_files(table, inputs);
  folder.protect(inputs);
  std::vector<std::string> files{"table.h5", "summary.csv"};
  for (const std::string& part : type.parts) files.push_back(part + ".csv");
  // In a folder from before inventories, a table vouches for the files that are written with it.
  const bool lacks_inventory = !folder.has_set(table_set) && table_type_of(folder.path() / "table.h5");
  for (const std::string& file : files) {
    if (lacks_inventory) folder.adopt({file, table_set});
    folder.check_replaceable({file, table_set});
  }
  folder.check_retirable(is_of_table);
}

/// Whatever the order of their keys.
bool are_alike(const Setting& a, const Setting& b) {
  if (!a.is_map() || !b.is_map()) return a.to_json() == b.to_json();
  const std::vector<Setting>& entries = a.entries();
  return entries.size() == b.entries().size() &&
         std::all_of(entries.begin(), entries.end(), [&](const Setting& entry) {
           return b[entry.key()] && are_alike(entry, b[entry.key()]);
         });
}

bool is_of_other_settings(const fs::path& file, const Setting& table) {
  try {
    if (!fs::exists(file) || !table_type_of(file)) return false;
    const std::string definition = io::hdf5::open_file(file).group("table").text("definition");
    return definition != table.to_json() && !are_alike(Setting::parse(definition, file.string()), table);
  } catch (const InputError&) {
    return true;  // What cannot be read cannot be judged.
  }
}

/// Adds the present table's files to the commit, in a new subfolder, which it returns.
fs::path keep_earlier_table(const io::OutputFolder& folder, io::OutputFolder::Commit& commit) {
  fs::path kept;
  for (int number = 1; kept.empty() || fs::exists(folder.path() / kept); ++number)
    kept = fmt::format("earlier-{}", number);
  const fs::path staging = folder.path() / commit.staging / kept;
  create_folder(staging);
  for (const io::OutputFolder::Item& item : folder.items()) {
    const fs::path file = folder.path() / item.file;
    if (!is_of_table(item) || !fs::is_regular_file(file)) continue;
    std::error_code has_no_links;
    fs::create_hard_link(file, staging / item.file, has_no_links);
    if (has_no_links) replace_file(staging / item.file, read_text(file));
    commit.staged.push_back({kept / item.file, earlier_set});
  }
  sync_folder(staging);
  return folder.path() / kept;
}

}  // namespace

void tabulate(const Setting& table, const std::filesystem::path& folder) {
  TableType type = chosen_type(table);
  type.keys.emplace_back("type");
  table.allow_only(type.keys);
  io::OutputFolder output(folder);
  check_destination(output, table, type);
  const Tabulation result = [&] {
    const InputFiles inputs;
    Tabulation computed = type.compute(table);
    output.protect(inputs.paths());
    return computed;
  }();

  Table summary{"summary", {}, {{}}};
  std::vector<std::string> shown;
  for (const auto& [variable, value] : result.summary) {
    summary.columns.push_back({variable.name, variable.unit});
    summary.rows[0].emplace_back(value);
    if (variable.name.starts_with("Y_")) continue;
    shown.push_back(std::isnan(value) ? "no " + variable.name
                                      : fmt::format("{} = {:.5g}{}", variable.name, value,
                                                    variable.unit == "1" ? "" : " " + variable.unit));
  }
  io::OutputFolder::Commit commit{{}, partial_path("table.h5"), {}, is_of_table};
  const auto staged = [&](const std::string& name) {
    commit.staged.push_back({name, table_set});
    return folder / commit.staging / name;
  };
  remove_tree(folder / commit.staging);
  create_folder(folder / commit.staging);
  write_table_file(staged("table.h5"), type.name, table, result);
  io::write_csv(staged("summary.csv"), summary);
  std::vector<std::string> written{"table.h5"};
  for (const Table& part : result.tables)
    io::write_csv(staged(written.emplace_back(part.name + ".csv")), part);
  const fs::path kept =
      is_of_other_settings(folder / "table.h5", table) ? keep_earlier_table(output, commit) : fs::path();
  output.commit(commit);
  if (!kept.empty()) {
    log::note(fmt::format("{} held a table of other settings, which is kept in {}.", folder.string(),
                          kept.string()));
  }
  remove_tree(folder / commit.staging);
  if (!shown.empty()) log::line(fmt::format("{}: {}", type.name, join(shown)));
  log::line(fmt::format("wrote {} and summary.csv in {}", join(written), folder.string()));
}

}  // namespace flamebrush::flamelet
