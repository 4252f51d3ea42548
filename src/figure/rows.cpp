#include "figure/rows.hpp"

#include <algorithm>
#include <unordered_map>

namespace flamebrush::figure {

bool Rows::any(const Test& test) const {
  const bool has_gaps = size_ < end_ - first_;
  for (std::size_t row = first_; row < end_; ++row) {
    const auto passes = [row](const Test& own) { return own(row); };
    // The last test is the most telling.
    if ((!has_gaps || std::all_of(tests_.rbegin(), tests_.rend(), passes)) && test(row)) return true;
  }
  return false;
}

void Rows::for_each(const std::function<void(std::size_t)>& visit) const {
  any([&](std::size_t row) {
    visit(row);
    return false;
  });
}

std::vector<double> Rows::numbers(std::size_t column) const {
  std::vector<double> values;
  values.reserve(size_);
  for_each([&](std::size_t row) { values.push_back(reader_->number(row, column)); });
  return values;
}

Rows Rows::where(const Test& test) const {
  Rows some(*reader_, 0);
  for_each([&](std::size_t row) {
    if (!test(row)) return;
    if (some.size_++ == 0) some.first_ = row;
    some.end_ = row + 1;
  });
  some.tests_ = tests_;
  some.tests_.push_back(test);
  return some;
}

std::vector<Rows::Group> Rows::groups(std::size_t column, const Test& test) const {
  std::unordered_map<std::uint64_t, std::size_t> known;
  std::vector<Group> all;
  for_each([&](std::size_t row) {
    const auto [found, is_new] = known.try_emplace(reader_->key(row, column), all.size());
    Group& group = is_new ? all.emplace_back(Group{found->first, row, row}) : all[found->second];
    group.last = row;
    ++group.size;
    group.passes = group.passes || test(row);
  });
  return all;
}

Rows Rows::of(std::size_t column, const Group& group) const {
  Rows some = *this;
  some.first_ = group.first;
  some.end_ = group.last + 1;
  some.size_ = group.size;
  some.tests_.emplace_back([reader = reader_, column, key = group.key](std::size_t row) {
    return reader->key(row, column) == key;
  });
  return some;
}

}  // namespace flamebrush::figure
