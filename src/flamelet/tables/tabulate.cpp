#include "flamelet/tables/tabulate.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/file.hpp"
#include "core/log.hpp"
#include "core/text.hpp"
#include "flamelet/files/table_file.hpp"
#include "io/writers/table_writer.hpp"

namespace flamebrush::flamelet {
namespace {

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
    if (variable.name.starts_with("Y_")) continue;
    shown.push_back(std::isnan(value) ? "no " + variable.name
                                      : fmt::format("{} = {:.5g}{}", variable.name, value,
                                                    variable.unit == "1" ? "" : " " + variable.unit));
  }
  create_folder(folder);
  write_table_file(folder / "table.h5", type.name, table, result);
  io::write_csv(folder / "summary.csv", summary);
  std::vector<std::string> written{"table.h5"};
  for (const Table& part : result.tables)
    io::write_csv(folder / written.emplace_back(part.name + ".csv"), part);
  if (!shown.empty()) log::line(fmt::format("{}: {}", type.name, join(shown)));
  log::line(fmt::format("wrote {} and summary.csv in {}", join(written), folder.string()));
}

}  // namespace flamebrush::flamelet
