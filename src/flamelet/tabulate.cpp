#include "flamelet/tabulate.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/file.hpp"
#include "core/log.hpp"
#include "core/text.hpp"
#include "flamelet/table_file.hpp"
#include "io/table_writer.hpp"

namespace flamebrush::flamelet {
namespace {

TableType chosen_type(const Setting& table) {
  const std::vector<TableType> types{
      equilibrium_table(),
      free_flame_table(),
      reactor_table(),
  };
  std::vector<std::string> names;
  for (const TableType& type : types) names.push_back(type.name);
  if (!table["type"]) table.fail(fmt::format("the key 'type' is missing. Add one of: {}.", join(names)));
  return types[table["type"].choice(names)];
}

}  // namespace

void tabulate(const Setting& table, const std::filesystem::path& folder) {
  TableType type = chosen_type(table);
  type.keys.emplace_back("type");
  table.allow_only(type.keys);
  const Tabulation result = type.compute(table);

  Table summary{"summary", {}, {{}}};
  std::vector<std::string> shown;
  for (const auto& [variable, value] : result.summary) {
    summary.columns.push_back({variable.name, variable.unit});
    summary.rows[0].emplace_back(value);
    if (variable.unit == "1") continue;
    shown.push_back(std::isnan(value) ? "no " + variable.name
                                      : fmt::format("{} = {:.5g} {}", variable.name, value, variable.unit));
  }
  create_folder(folder);
  write_table_file(folder / "table.h5", type.name, table, result);
  io::write_csv(folder / "summary.csv", summary);
  log::line(fmt::format("{}: {}", type.name, join(shown)));
  log::line(fmt::format("wrote table.h5 and summary.csv in {}", folder.string()));
}

}  // namespace flamebrush::flamelet
