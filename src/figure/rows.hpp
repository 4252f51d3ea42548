#pragma once

#include <functional>

#include "core/long_table.hpp"

namespace flamebrush::figure {

/// Some rows of a table, known by the tests that they pass, so that their number takes no memory.
class Rows {
 public:
  using Test = std::function<bool(std::size_t row)>;

  /// The rows of one value in a column.
  struct Group {
    std::uint64_t key;
    std::size_t first;
    std::size_t last;
    std::size_t size = 0;
    bool passes = false;
  };

  /// All of them. The reader must outlive these rows.
  Rows(LongTable::Reader& reader, std::size_t n_rows) : reader_(&reader), end_(n_rows), size_(n_rows) {}

  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  std::size_t front() const { return first_; }

  bool any(const Test& test) const;
  void for_each(const std::function<void(std::size_t row)>& visit) const;
  std::vector<double> numbers(std::size_t column) const;
  Rows where(const Test& test) const;
  /// In the order of first appearance. A group `passes` if any of its rows does.
  std::vector<Group> groups(std::size_t column, const Test& test) const;
  Rows of(std::size_t column, const Group& group) const;

 private:
  LongTable::Reader* reader_;
  std::size_t first_ = 0;
  std::size_t end_;
  std::size_t size_;
  std::vector<Test> tests_;
};

}  // namespace flamebrush::figure
