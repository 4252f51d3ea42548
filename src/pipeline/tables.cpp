#include "pipeline/tables.hpp"

#include <algorithm>
#include <cmath>

#include "core/boxes.hpp"
#include "statistics/moments.hpp"

namespace flamebrush::pipeline {
namespace {

using analysis::Findings;
using analysis::SnapshotInfo;

constexpr Index max_blocks = 10;

bool is_per_snapshot(const Setting& analysis) {
  return analysis["per_snapshot"] && analysis["per_snapshot"].flag();
}

Table* find_table(std::vector<Table>& tables, const std::string& name) {
  const auto found =
      std::find_if(tables.begin(), tables.end(), [&](const Table& table) { return table.name == name; });
  return found != tables.end() ? &*found : nullptr;
}

using FindIn = std::function<Findings(Range snapshots, bool per_snapshot)>;

void add_standard_errors(std::vector<Table>& tables, Index n_snapshots, const FindIn& find_in) {
  // For each table with means, their moments over the blocks, with each row as a quantity.
  std::map<std::string, statistics::Moments> scatter;
  for (const Table& table : tables) {
    if (find_column(table, "mean")) scatter.try_emplace(table.name, statistics::Binning(), table.rows.size());
  }
  const Index n_blocks = n_snapshots > 1 && !scatter.empty() ? std::min(n_snapshots, max_blocks) : 0;
  for (Index block = 0; block < n_blocks; ++block) {
    for (const Table& table : find_in(share({0, n_snapshots}, block, n_blocks), false).tables) {
      if (!scatter.contains(table.name) || table.rows.size() != find_table(tables, table.name)->rows.size())
        continue;
      const double weight = 1;
      std::vector<const double*> columns{&weight};
      const std::size_t mean = *find_column(table, "mean");
      for (const auto& row : table.rows) columns.push_back(&std::get<double>(row[mean]));
      scatter.at(table.name).add({1, columns.data()});
    }
  }
  for (const auto& [name, moments] : scatter) {
    Table& table = *find_table(tables, name);
    table.columns.push_back({"std_error", table.columns[*find_column(table, "mean")].unit});
    for (std::size_t row = 0; row < table.rows.size(); ++row) {
      const statistics::Summary blocks = moments.summary(0, row);
      table.rows[row].emplace_back(
          blocks.count > 1 ? blocks.deviation / std::sqrt(static_cast<double>(blocks.count - 1)) : NAN);
    }
  }
}

void add_snapshot_rows(std::vector<Table>& tables, Table part, const SnapshotInfo& snapshot) {
  part.columns.insert(part.columns.end(), {{"snapshot", ""}, {"time", "s"}});
  Table* table = find_table(tables, part.name);
  if (table == nullptr) table = &tables.emplace_back(Table{part.name, part.columns});
  for (auto& row : part.rows) {
    row.insert(row.end(), {snapshot.label, snapshot.time});
    table->rows.push_back(std::move(row));
  }
}

void move_to_end(Table& table, const std::string& column) {
  const auto position = static_cast<std::ptrdiff_t>(*find_column(table, column));
  const auto rotate = [&](auto& row) {
    std::rotate(row.begin() + position, row.begin() + position + 1, row.end());
  };
  rotate(table.columns);
  std::for_each(table.rows.begin(), table.rows.end(), rotate);
}

/// A column of whole numbers with gaps, such as ranks, becomes one of doubles, since only those hold a NaN.
void unify_types(Table& table) {
  for (std::size_t column = 0; column < table.columns.size(); ++column) {
    const auto is_double = [&](const auto& row) { return std::holds_alternative<double>(row[column]); };
    if (std::none_of(table.rows.begin(), table.rows.end(), is_double)) continue;
    for (auto& row : table.rows) {
      if (const auto* whole = std::get_if<std::int64_t>(&row[column]))
        row[column] = static_cast<double>(*whole);
    }
  }
}

}  // namespace

Findings collect_findings(Evaluation& evaluation, const Checkpoint& checkpoint,
                          const std::vector<Round>& rounds, const std::vector<SnapshotInfo>& snapshots) {
  const auto find_with = [&](Range range, const std::function<bool(const Setting&)>& wanted) {
    analysis::Totals totals;
    for (const Round& round : rounds)
      totals.merge(checkpoint.merge(round, std::span(snapshots).subspan(range.begin, range.size())));
    return evaluation.findings(range.size(), &totals, wanted);
  };
  const FindIn find_in = [&](Range range, bool per_snapshot) {
    return find_with(range,
                     [&](const Setting& analysis) { return is_per_snapshot(analysis) == per_snapshot; });
  };
  const Setting& analyses = evaluation.pipeline()["analyses"];
  const auto n_snapshots = static_cast<Index>(snapshots.size());

  // Warnings and further files always cover all snapshots.
  Findings all = find_with({0, n_snapshots}, [](const Setting&) { return true; });
  std::erase_if(all.tables,
                [&](const Table& table) { return is_per_snapshot(analyses[analysis_of(table)]); });
  add_standard_errors(all.tables, n_snapshots, find_in);
  const bool any_per_snapshot =
      std::any_of(analyses.entries().begin(), analyses.entries().end(), is_per_snapshot);
  for (Index index = 0; any_per_snapshot && index < n_snapshots; ++index) {
    for (Table& part : find_in({index, index + 1}, true).tables)
      add_snapshot_rows(all.tables, std::move(part), snapshots[index]);
  }
  for (Table& table : all.tables) {
    unify_types(table);
    for (const Table::Column& column : std::vector(table.columns)) {
      if (all.trailing_columns.contains({table.name, column.name})) move_to_end(table, column.name);
    }
  }
  const auto position = [&](const Table& table) { return &analyses[analysis_of(table)]; };
  std::stable_sort(all.tables.begin(), all.tables.end(),
                   [&](const Table& a, const Table& b) { return position(a) < position(b); });
  return all;
}

}  // namespace flamebrush::pipeline
