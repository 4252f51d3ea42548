#pragma once

#include <map>
#include <memory>
#include <span>

#include "core/file.hpp"
#include "core/table.hpp"

namespace flamebrush {

/// One scratch file for the rows of any number of tables. It is made when the first of them needs it.
class Spool {
 public:
  explicit Spool(std::filesystem::path folder) : folder_(std::move(folder)) {}

  /// Returns where the bytes lie.
  std::uint64_t append(std::string_view bytes);
  void read(std::uint64_t offset, std::span<char> bytes) const;

 private:
  std::filesystem::path folder_;
  std::optional<File> file_;
  std::uint64_t size_ = 0;
};

/// A table of any length, of which only the last block of rows is in memory.
/// Whole numbers read as doubles in a column that has any double, since only those hold a NaN.
class LongTable {
 public:
  static constexpr std::size_t block_bytes = std::size_t{1} << 15;

  /// Without a spool, all rows stay in memory.
  LongTable(std::string table_name, std::vector<Table::Column> table_columns, std::shared_ptr<Spool> spool);
  explicit LongTable(const Table& table);

  std::size_t n_rows() const { return n_rows_; }
  void add_row(std::span<const Table::Cell> row);
  /// Makes a column the last one.
  void move_to_end(std::size_t column);
  /// All rows at once, for a table that is known to be short.
  Table load() const;

  /// Reads cells, fastest in the order of their rows. The table must outlive it, and gain no rows meanwhile.
  class Reader {
   public:
    explicit Reader(const LongTable& table) : table_(table) {}

    Table::Cell cell(std::size_t row, std::size_t column);
    std::vector<Table::Cell> row(std::size_t row);
    /// NaN for text.
    double number(std::size_t row, std::size_t column);
    /// Equal for equal cells of a column, and 0 for the number zero.
    std::uint64_t key(std::size_t row, std::size_t column);

   private:
    const char* find(std::size_t row, std::size_t column);

    const LongTable& table_;
    std::string block_;
    std::size_t first_ = 0;  ///< The rows in `block_`.
    std::size_t end_ = 0;
  };

  std::string name;
  std::vector<Table::Column> columns;  ///< Their number and order change only through this class.

 private:
  std::size_t row_bytes() const;
  std::size_t rows_per_block() const;

  std::shared_ptr<Spool> spool_;
  std::vector<std::size_t> places_;  ///< By column, in a stored row.
  std::vector<bool> has_doubles_;    ///< By place.
  std::vector<std::string> texts_;   ///< Each once; cells hold their numbers.
  std::map<std::string, std::uint64_t> text_numbers_;
  std::vector<std::uint64_t> blocks_;  ///< Their offsets in the spool.
  std::string tail_;                   ///< The rows after those.
  std::size_t n_rows_ = 0;
  std::size_t n_spooled_rows_ = 0;
};

std::string analysis_of(const LongTable& table);
std::optional<std::size_t> find_column(const LongTable& table, std::string_view name);

}  // namespace flamebrush
