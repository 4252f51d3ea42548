#include "pipeline/tables.hpp"

#include <algorithm>
#include <cmath>

#include "core/boxes.hpp"
#include "core/heap.hpp"
#include "statistics/moments.hpp"

namespace flamebrush::pipeline {
namespace {

using analysis::Findings;
using analysis::SnapshotInfo;

constexpr Index max_blocks = 10;
constexpr std::size_t rows_at_once = 4096;

LongTable* find_table(std::vector<LongTable>& tables, const std::string& name) {
  const auto found =
      std::find_if(tables.begin(), tables.end(), [&](const LongTable& table) { return table.name == name; });
  return found != tables.end() ? &*found : nullptr;
}

using FindIn = std::function<Findings(Range snapshots, bool per_snapshot)>;

LongTable means_of(const LongTable& table, const std::shared_ptr<Spool>& spool) {
  const std::size_t mean = *find_column(table, "mean");
  LongTable means(table.name, {table.columns[mean]}, spool);
  LongTable::Reader reader(table);
  for (std::size_t row = 0; row < table.n_rows(); ++row) means.add_row(std::array{reader.cell(row, mean)});
  return means;
}

/// The moments over the blocks, with each of these rows as a quantity.
statistics::Moments scatter_of(const std::vector<LongTable>& blocks, std::size_t first, std::size_t n_rows) {
  statistics::Moments scatter({}, n_rows);
  const double weight = 1;
  std::vector<double> means(n_rows);
  std::vector<const double*> columns{&weight};
  for (const double& mean : means) columns.push_back(&mean);
  for (const LongTable& block : blocks) {
    LongTable::Reader reader(block);
    for (std::size_t i = 0; i < n_rows; ++i) means[i] = reader.number(first + i, 0);
    scatter.add({1, columns.data()});
  }
  return scatter;
}

LongTable with_standard_errors(const LongTable& table, const std::vector<LongTable>& blocks,
                               const std::shared_ptr<Spool>& spool) {
  std::vector<Table::Column> columns = table.columns;
  columns.push_back({"std_error", table.columns[*find_column(table, "mean")].unit});
  LongTable result(table.name, std::move(columns), spool);
  LongTable::Reader reader(table);
  for (std::size_t first = 0; first < table.n_rows(); first += rows_at_once) {
    const std::size_t n_rows = std::min(rows_at_once, table.n_rows() - first);
    const statistics::Moments scatter = scatter_of(blocks, first, n_rows);
    for (std::size_t i = 0; i < n_rows; ++i) {
      const statistics::Summary means = scatter.summary(0, i);
      std::vector<Table::Cell> row = reader.row(first + i);
      row.emplace_back(means.count > 1 ? means.deviation / std::sqrt(static_cast<double>(means.count - 1))
                                       : NAN);
      result.add_row(row);
    }
  }
  return result;
}

void add_standard_errors(Findings& all, Index n_snapshots, const FindIn& find_in) {
  std::map<std::string, std::vector<LongTable>> means;  // By table and block.
  for (const LongTable& table : all.tables) {
    if (find_column(table, "mean")) means.try_emplace(table.name);
  }
  const Index n_blocks = n_snapshots > 1 && !means.empty() ? std::min(n_snapshots, max_blocks) : 0;
  for (Index block = 0; block < n_blocks; ++block) {
    for (const LongTable& table : find_in(share({0, n_snapshots}, block, n_blocks), false).tables) {
      if (means.contains(table.name) && table.n_rows() == find_table(all.tables, table.name)->n_rows())
        means.at(table.name).push_back(means_of(table, all.spool));
    }
  }
  for (const auto& [name, blocks] : means) {
    LongTable& table = *find_table(all.tables, name);
    table = with_standard_errors(table, blocks, all.spool);
  }
}

void add_snapshot_rows(Findings& all, const LongTable& part, const SnapshotInfo& snapshot) {
  LongTable* table = find_table(all.tables, part.name);
  if (table == nullptr) {
    std::vector<Table::Column> columns = part.columns;
    columns.insert(columns.end(), {{"snapshot", ""}, {"time", "s"}});
    table = &all.tables.emplace_back(part.name, std::move(columns), all.spool);
  }
  LongTable::Reader reader(part);
  for (std::size_t i = 0; i < part.n_rows(); ++i) {
    std::vector<Table::Cell> row = reader.row(i);
    row.insert(row.end(), {snapshot.label, snapshot.time});
    table->add_row(row);
  }
}

}  // namespace

bool is_per_snapshot(const Setting& analysis) {
  return analysis["per_snapshot"] && analysis["per_snapshot"].flag();
}

Findings collect_findings(Evaluation& evaluation, const Checkpoint& checkpoint,
                          const std::vector<Round>& rounds, const std::vector<SnapshotInfo>& snapshots,
                          const std::filesystem::path& scratch) {
  numerics::keep_filter_tables(0);
  return_freed_memory();
  const auto find_with = [&](Range range, const std::function<bool(const Setting&)>& wanted) {
    analysis::Totals totals;
    for (const Round& round : rounds)
      totals.merge(checkpoint.merge(round, std::span(snapshots).subspan(range.begin, range.size())));
    return evaluation.findings(range.size(), &totals, wanted, scratch);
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
                [&](const LongTable& table) { return is_per_snapshot(analyses[analysis_of(table)]); });
  add_standard_errors(all, n_snapshots, find_in);
  const bool any_per_snapshot =
      std::any_of(analyses.entries().begin(), analyses.entries().end(), is_per_snapshot);
  for (Index index = 0; any_per_snapshot && index < n_snapshots; ++index) {
    for (const LongTable& part : find_in({index, index + 1}, true).tables)
      add_snapshot_rows(all, part, snapshots[index]);
  }
  for (LongTable& table : all.tables) {
    for (const Table::Column& column : std::vector(table.columns)) {
      if (all.trailing_columns.contains({table.name, column.name}))
        table.move_to_end(*find_column(table, column.name));
    }
  }
  const auto position = [&](const LongTable& table) { return &analyses[analysis_of(table)]; };
  std::stable_sort(all.tables.begin(), all.tables.end(),
                   [&](const LongTable& a, const LongTable& b) { return position(a) < position(b); });
  return_freed_memory();
  return all;
}

}  // namespace flamebrush::pipeline
