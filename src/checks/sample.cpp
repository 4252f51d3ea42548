#include "checks/sample.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "core/boxes.hpp"
#include "core/forwarding_snapshot.hpp"
#include "flamebrush/core/error.hpp"
#include "io/arrays/checksum.hpp"

namespace flamebrush::checks {
namespace {

constexpr Index least_read_cells = 1024;
constexpr Index most_read_cells = 1 << 18;
constexpr Index least_reads = 4;
/// Files in larger chunks are sampled only as the study reads them.
constexpr Index most_chunk_cells = 1 << 22;

Box box_of(const Index3& cell) { return shift(Box::of_shape({1, 1, 1}), cell); }

}  // namespace

class Sample::Tap final : public ForwardingSnapshot {
 public:
  explicit Tap(Sample& sample) : ForwardingSnapshot(sample.snapshot_), sample_(sample) {}

  void read(const std::string& variable, View out) const override {
    ForwardingSnapshot::read(variable, out);
    sample_.take(variable, out);
  }

 private:
  Sample& sample_;
};

Sample::Sample(const Cells& cells, const Snapshot& snapshot, const std::vector<std::string>& variables)
    : cells_(cells), snapshot_(snapshot) {
  for (const std::string& variable : variables) {
    Column& column =
        columns_[variable] = {std::vector<double>(cells.size()), std::vector<char>(cells.size())};
    try {
      column.has_gaps = snapshot.storage(variable).has_gaps;
    } catch (const InputError&) {
      continue;  // Reading reports the damage.
    }
  }
}

std::vector<std::string> Sample::unread() const {
  std::vector<std::string> names;
  for (const auto& [name, column] : columns_) {
    if (!column.was_read) names.push_back(name);
  }
  return names;
}

std::unique_ptr<Snapshot> Sample::tap() { return std::make_unique<Tap>(*this); }

void Sample::take(const std::string& variable, const ConstView& values) {
  const auto found = columns_.find(variable);
  if (found == columns_.end()) return;
  Column& column = found->second;
  const Box& box = values.box;
  const std::scoped_lock lock(mutex_);
  column.was_read = true;
  if (column.n_known == cells_.size()) return;  // A later pass reads the same values again.
  for (const Cells::Number number : cells_.near(box)) {
    if (column.is_known[number] != 0) continue;
    const auto [i, j, k] = cells_[number];
    if (i < box[0].begin || i >= box[0].end || j < box[1].begin || j >= box[1].end || k < box[2].begin ||
        k >= box[2].end)
      continue;
    column.values[number] = values(i, j, k);
    column.is_known[number] = static_cast<char>(!column.has_gaps || !std::isnan(column.values[number]));
    column.n_known += column.is_known[number];
  }
}

/// Those that stand out most from their variable's mean come first.
std::vector<std::size_t> Sample::extremes() const {
  std::multimap<double, std::size_t, std::greater<>> by_prominence;
  for (const auto& [name, column] : columns_) {
    const std::vector<double>& values = column.values;
    std::array<std::size_t, 2> ends{};
    double sum = 0;
    double count = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (column.is_known[i] == 0 || !(std::abs(values[i]) < 1e100)) continue;
      if (count == 0 || values[i] < values[ends[0]]) ends[0] = i;
      if (count == 0 || values[i] > values[ends[1]]) ends[1] = i;
      sum += values[i];
      ++count;
    }
    const double range = values[ends[1]] - values[ends[0]];
    for (const std::size_t end : ends) {
      if (range > 0)
        by_prominence.emplace(name == "T" ? 1 : std::abs(values[end] - sum / count) / range, end);
    }
  }
  std::vector<std::size_t> numbers;
  for (const auto& [prominence, number] : by_prominence) numbers.push_back(number);
  return numbers;
}

std::vector<Box> Sample::worth_reading(const Index3& grain, const Effort& effort) const {
  const Box whole = snapshot_.grid().box();
  const Index chunk_cells = std::max(intersect(Box::of_shape(grain), whole).n_cells(), least_read_cells);
  if (chunk_cells > most_chunk_cells) return {};
  const Index3 piece = Tiling::of_at_most(whole, std::min(chunk_cells, most_read_cells), grain).piece_shape();
  const auto n_boxes =
      static_cast<std::size_t>(std::max(least_reads, std::min(effort.n_cells / chunk_cells, effort.n_reads)));

  std::vector<Box> boxes;
  std::map<Index3, std::size_t> box_of_piece;
  const auto add = [&](std::size_t number) {
    const Index3& cell = cells_[number];
    const Index3 place{cell[0] / piece[0], cell[1] / piece[1], cell[2] / piece[2]};
    if (const auto found = box_of_piece.find(place); found != box_of_piece.end()) {
      Box& box = boxes[found->second];
      for (int axis = 0; axis < 3; ++axis) box[axis] = hull(box[axis], box_of(cell)[axis]);
    } else if (boxes.size() < n_boxes) {
      box_of_piece[place] = boxes.size();
      boxes.push_back(box_of(cell));
    }
  };
  for (const std::size_t number : extremes()) add(number);
  for (std::size_t number = 0; number < cells_.size(); ++number) add(number);
  return boxes;
}

std::vector<std::string> Sample::read(const std::vector<std::string>& variables,
                                      const std::vector<Box>& boxes) {
  std::vector<std::string> errors;
  std::vector<double> buffer;
  const io::Glance glance;
  for (const std::string& variable : variables) {
    try {
      for (const Box& box : boxes) {
        if (box.empty()) continue;
        buffer.resize(std::max<std::size_t>(buffer.size(), box.n_cells()));
        const View view(buffer.data(), box);
        snapshot_.read(variable, view);
        take(variable, view);
      }
    } catch (const InputError& error) {
      errors.emplace_back(error.what());
      std::vector<char>& is_known = columns_.at(variable).is_known;
      std::fill(is_known.begin(), is_known.end(), 0);
    }
  }
  return errors;
}

void Sample::gather(const Communicator& comm, const std::vector<std::string>& variables) {
  if (comm.size() == 1) return;
  struct Entry {
    std::uint32_t variable;
    Cells::Number cell;
    double value;
  };
  const auto save = [&] {
    std::vector<Entry> entries;
    for (std::uint32_t variable = 0; variable < variables.size(); ++variable) {
      const Column& column = columns_.at(variables[variable]);
      for (Cells::Number cell = 0; cell < cells_.size(); ++cell) {
        if (column.is_known[cell] != 0) entries.push_back({variable, cell, column.values[cell]});
      }
    }
    return std::string(reinterpret_cast<const char*>(entries.data()), entries.size() * sizeof(Entry));
  };
  comm.reduce(save, [&](const std::string& bytes) {
    std::vector<Column*> columns;
    for (const std::string& variable : variables) columns.push_back(&columns_.at(variable));
    for (std::size_t at = 0; at < bytes.size(); at += sizeof(Entry)) {
      Entry entry{};
      std::memcpy(&entry, &bytes[at], sizeof(Entry));
      Column& column = *columns[entry.variable];
      column.values[entry.cell] = entry.value;
      column.is_known[entry.cell] = 1;
      column.was_read = true;
    }
  });
}

}  // namespace flamebrush::checks
