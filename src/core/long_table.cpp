#include "core/long_table.hpp"

#include <algorithm>
#include <bit>
#include <cassert>
#include <cmath>
#include <cstring>
#include <numeric>

namespace flamebrush {
namespace {

/// A stored cell is its type and eight bytes.
enum class Type : char { real, whole, text };
constexpr std::size_t cell_bytes = 9;

Type type_of(const char* cell) { return static_cast<Type>(cell[0]); }

template <class Value>
Value value_of(const char* cell) {
  Value value;
  std::memcpy(&value, cell + 1, sizeof(value));
  return value;
}

template <class Value>
void store(char* cell, Type type, Value value) {
  cell[0] = static_cast<char>(type);
  std::memcpy(cell + 1, &value, sizeof(value));
}

double number_of(const char* cell) {
  if (type_of(cell) == Type::whole) return static_cast<double>(value_of<std::int64_t>(cell));
  return type_of(cell) == Type::real ? value_of<double>(cell) : NAN;
}

}  // namespace

std::uint64_t Spool::append(std::string_view bytes) {
  if (!file_) {
    create_folder(folder_);
    file_ = File::scratch(folder_);
  }
  file_->write(size_, bytes.data(), bytes.size());
  size_ += bytes.size();
  return size_ - bytes.size();
}

void Spool::read(std::uint64_t offset, std::span<char> bytes) const {
  file_->read(offset, bytes.data(), bytes.size());
}

LongTable::LongTable(std::string table_name, std::vector<Table::Column> table_columns,
                     std::shared_ptr<Spool> spool)
    : name(std::move(table_name)),
      columns(std::move(table_columns)),
      spool_(std::move(spool)),
      places_(columns.size()),
      has_doubles_(columns.size()) {
  std::iota(places_.begin(), places_.end(), 0);
}

LongTable::LongTable(const Table& table) : LongTable(table.name, table.columns, nullptr) {
  for (const std::vector<Table::Cell>& row : table.rows) add_row(row);
}

std::size_t LongTable::row_bytes() const { return places_.size() * cell_bytes; }
std::size_t LongTable::rows_per_block() const { return std::max<std::size_t>(block_bytes / row_bytes(), 1); }

void LongTable::add_row(std::span<const Table::Cell> row) {
  assert(row.size() == places_.size());
  if (spool_ && n_rows_ - n_spooled_rows_ == rows_per_block()) {
    blocks_.push_back(spool_->append(tail_));
    tail_.clear();
    n_spooled_rows_ = n_rows_;
  }
  const std::size_t start = tail_.size();
  tail_.resize(start + row_bytes());
  for (std::size_t column = 0; column < row.size(); ++column) {
    char* cell = &tail_[start + places_[column] * cell_bytes];
    if (const auto* real = std::get_if<double>(&row[column])) {
      store(cell, Type::real, *real);
      has_doubles_[places_[column]] = true;
    } else if (const auto* whole = std::get_if<std::int64_t>(&row[column])) {
      store(cell, Type::whole, *whole);
    } else {
      const auto [known, is_new] =
          text_numbers_.try_emplace(std::get<std::string>(row[column]), texts_.size());
      if (is_new) texts_.push_back(known->first);
      store(cell, Type::text, known->second);
    }
  }
  ++n_rows_;
}

void LongTable::move_to_end(std::size_t column) {
  const auto rotate = [at = static_cast<std::ptrdiff_t>(column)](auto& list) {
    std::rotate(list.begin() + at, list.begin() + at + 1, list.end());
  };
  rotate(columns);
  rotate(places_);
}

Table LongTable::load() const {
  Table table{name, columns};
  Reader reader(*this);
  for (std::size_t row = 0; row < n_rows_; ++row) table.rows.push_back(reader.row(row));
  return table;
}

const char* LongTable::Reader::find(std::size_t row, std::size_t column) {
  assert(row < table_.n_rows_);
  const std::size_t row_bytes = table_.row_bytes();
  const std::size_t within = table_.places_[column] * cell_bytes;
  if (row >= table_.n_spooled_rows_)
    return &table_.tail_[(row - table_.n_spooled_rows_) * row_bytes + within];
  if (row < first_ || row >= end_) {
    const std::size_t n_rows = table_.rows_per_block();
    block_.resize(n_rows * row_bytes);
    table_.spool_->read(table_.blocks_[row / n_rows], block_);
    first_ = row / n_rows * n_rows;
    end_ = first_ + n_rows;
  }
  return &block_[(row - first_) * row_bytes + within];
}

Table::Cell LongTable::Reader::cell(std::size_t row, std::size_t column) {
  const char* cell = find(row, column);
  if (type_of(cell) == Type::text) return table_.texts_[value_of<std::uint64_t>(cell)];
  if (table_.has_doubles_[table_.places_[column]]) return number_of(cell);
  return value_of<std::int64_t>(cell);
}

std::vector<Table::Cell> LongTable::Reader::row(std::size_t row) {
  std::vector<Table::Cell> cells;
  cells.reserve(table_.columns.size());
  for (std::size_t column = 0; column < table_.columns.size(); ++column) cells.push_back(cell(row, column));
  return cells;
}

double LongTable::Reader::number(std::size_t row, std::size_t column) { return number_of(find(row, column)); }

std::uint64_t LongTable::Reader::key(std::size_t row, std::size_t column) {
  const char* cell = find(row, column);
  // Adding zero drops the sign of a zero.
  return type_of(cell) == Type::text ? value_of<std::uint64_t>(cell) + 1
                                     : std::bit_cast<std::uint64_t>(number_of(cell) + 0.0);
}

std::string analysis_of(const LongTable& table) { return analysis_of(Table{table.name}); }

std::optional<std::size_t> find_column(const LongTable& table, std::string_view name) {
  const auto found = std::find_if(table.columns.begin(), table.columns.end(),
                                  [&](const Table::Column& column) { return column.name == name; });
  if (found == table.columns.end()) return std::nullopt;
  return found - table.columns.begin();
}

}  // namespace flamebrush
