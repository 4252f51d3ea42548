#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "io/storage/lock.hpp"

namespace flamebrush::io {

/// A folder that one job at a time writes, and in which it replaces only what flamebrush has made.
/// An inventory in the folder lists those files, each in a named set that is replaced as a whole.
/// Files are named by their paths within the folder. For the first rank alone.
class OutputFolder {
 public:
  struct Item {
    std::string file;  ///< Or a folder, which counts as one thing.
    std::string set;
  };

  /// Whether a file that is listed so far is to go.
  using Retires = std::function<bool(const Item&)>;

  struct Commit {
    /// These wait in `staging`, already on the device. The first replaces its predecessor without a gap.
    std::vector<Item> staged;
    std::filesystem::path staging;  ///< Within the folder.
    /// The caller writes these in place afterwards, so they are ours whatever they hold.
    std::vector<Item> claimed;
    Retires retires = [](const Item&) { return false; };
  };

  /// Creates and locks the folder, and completes a commit that was cut short.
  explicit OutputFolder(std::filesystem::path folder);
  OutputFolder(const OutputFolder&) = delete;
  OutputFolder& operator=(const OutputFolder&) = delete;
  /// Removes the folders that it created, if they are still empty.
  ~OutputFolder();

  const std::filesystem::path& path() const { return folder_; }
  static std::filesystem::path lock_file(const std::filesystem::path& folder) {
    return folder / ".flamebrush-lock";
  }
  const Lock& lock() const { return *lock_; }

  std::vector<Item> items() const;
  bool has_set(const std::string& set) const;
  bool has_files_in(const std::string& subfolder) const;
  /// Lists a file that was written without an inventory, and that the caller knows by its contents.
  void adopt(const Item& item);
  /// No commit may replace or remove these files, or a folder that holds one.
  void protect(const std::set<std::string>& inputs);

  /// Whether the name is free, or holds what flamebrush left there for this set. Sets whose names agree up
  /// to a slash count as one.
  bool may_replace(const Item& item) const;
  /// Throws InputError unless it may, or if that is an input.
  void check_replaceable(const Item& item) const;
  /// Throws InputError if retiring these files would remove an input.
  void check_retirable(const Retires& retires) const;

  /// The old files go before the new ones come, so the two are never seen together. Once it has begun to
  /// change the folder, a commit that is cut short is completed by the next job there.
  void commit(const Commit& commit);

 private:
  struct Entry {
    std::string set;
    std::string mark;  ///< Tells the file from one that somebody has put in its place.
  };
  using Inventory = std::map<std::string, Entry>;
  struct Journal;

  bool is_unchanged(const std::string& file, const std::string& mark) const;
  void check_not_input(const std::string& file) const;
  void carry_out(const Journal& journal);

  std::filesystem::path folder_;
  std::vector<std::filesystem::path> created_;  ///< The innermost first.
  std::optional<Lock> lock_;
  Inventory inventory_;
  std::map<std::string, std::string> inputs_;  ///< As the user named them, by their real place in the folder.
};

}  // namespace flamebrush::io
