#pragma once

#include "pipeline/checkpoint.hpp"

namespace flamebrush::pipeline {

/// The analyses' findings over these snapshots, which every round has saved. Analyses with `per_snapshot` get
/// the rows of each snapshot in turn, with the columns `snapshot` and `time`. The others' means get a column
/// `std_error`, from the scatter between up to ten blocks of consecutive snapshots.
analysis::Findings collect_findings(Evaluation& evaluation, const Checkpoint& checkpoint,
                                    const std::vector<Round>& rounds,
                                    const std::vector<analysis::SnapshotInfo>& snapshots);

/// The analysis that a table belongs to.
std::string analysis_of(const Table& table);

std::optional<std::size_t> find_column(const Table& table, std::string_view name);

/// A cell for people to read, with five digits.
std::string format_cell(const Table::Cell& cell);

/// The short tables as aligned text, and a line for each long one.
std::string format_tables(const std::vector<Table>& tables);

}  // namespace flamebrush::pipeline
