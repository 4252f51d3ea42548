#pragma once

#include <cmath>

#include "io/dataset/source.hpp"

/// What makes the snapshots under several paths one series: each is there once, and all are of one flow.
namespace flamebrush::io {

/// A snapshot of one of the dataset's sources.
struct Entry {
  std::string label;
  std::filesystem::path path;
  std::shared_ptr<const Source> source;
  std::size_t index = 0;  ///< In its source.

  Frame frame() const;
  /// Names it in messages.
  std::string where() const;
};

/// Whether two times are equal but for the rounding of a sum of steps.
inline bool is_same_time(double a, double b) { return std::abs(a - b) <= 1e-12 * std::abs(a); }

/// Keeps the entries that every rank has, since each opens a growing series at another moment. Collective.
void keep_shared_entries(std::vector<Entry>& entries, const Communicator& comm);
/// Where different snapshots share a label, puts the folders that tell them apart before it.
void make_labels_unique(std::vector<Entry>& entries);
/// Keeps one of the entries that are the same snapshot of the same file, by whatever path.
void drop_repeated_files(std::vector<Entry>& entries);
/// NaN where unknown. A series whose first snapshot records no time is not searched further.
std::vector<double> times_of(const std::vector<Entry>& entries);
/// Applies the key `snapshots.repeated`, or warns of equal times. Returns the times of those that stay.
std::vector<double> settle_repeated_times(std::vector<Entry>& entries, const Setting& snapshots);
/// Sets the chemistry and the ambient pressure. Throws InputError if the entries disagree on them.
void agree_on_conditions(const std::vector<Entry>& entries, const Setting& input, DatasetInfo& info);
/// Throws InputError if a later snapshot gives a name of the first another meaning or unit.
void check_same_meanings(const std::vector<StoredField>& first, const Frame& later, const std::string& where);

}  // namespace flamebrush::io
