#include "io/storage/output_folder.hpp"

#include <fmt/core.h>

#include <bit>
#include <cstring>
#include <nlohmann/json.hpp>

#include "core/boxes.hpp"
#include "core/file.hpp"
#include "core/log.hpp"
#include "core/text.hpp"
#include "flamebrush/core/error.hpp"

namespace flamebrush::io {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::json;

constexpr const char* inventory_file = ".flamebrush-files";
/// The next inventory, with the steps that lead to it. Renaming it ends the commit.
constexpr const char* journal_file = ".flamebrush-commit";
constexpr int format_version = 1;
constexpr const char* any_contents = "";

bool is_present(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(fs::symlink_status(path, ignored));
}

/// The size and a hash of both ends, which a copy of the folder keeps.
std::string mark_of(const fs::path& path) {
  if (!fs::is_regular_file(path)) return fs::is_directory(path) ? "folder" : "no file";
  constexpr std::uint64_t end_bytes = 1 << 19;
  const File file = File::open(path);
  const std::uint64_t size = file.size();
  std::string ends(std::min(size, 2 * end_bytes), '\0');
  const std::size_t half = ends.size() / 2;
  file.read(0, ends.data(), half);
  file.read(size - (ends.size() - half), ends.data() + half, ends.size() - half);
  ends.resize(divide_up(std::ssize(ends), 8) * 8);
  std::uint64_t hash = 0;
  for (std::size_t at = 0; at < ends.size(); at += 8) {
    std::uint64_t word = 0;
    std::memcpy(&word, &ends[at], 8);
    hash = std::rotl((hash ^ word) * 0x9E3779B97F4A7C15, 31);
  }
  return fmt::format("{} {:x}", size, hash);
}

std::string_view owner_of(std::string_view set) { return set.substr(0, set.find('/')); }

/// An inventory may come from anywhere, and must not reach beyond its folder.
std::string inner_path(const Json& text) {
  const fs::path path = text.get<std::string>();
  const bool is_inner =
      path.is_relative() && std::none_of(path.begin(), path.end(),
                                         [](const fs::path& part) { return part == ".." || part == "."; });
  if (!is_inner || path.empty()) throw std::invalid_argument("path");
  return path;
}

}  // namespace

struct OutputFolder::Journal {
  Inventory next;
  std::map<std::string, std::string> outgoing;  ///< With their marks.
  std::vector<std::string> incoming;
  std::string staging;

  std::string text() const {
    Json json{{"format_version", format_version},
              {"files", Json::object()},
              {"outgoing", outgoing},
              {"incoming", incoming},
              {"staging", staging}};
    for (const auto& [file, entry] : next) json["files"][file] = {entry.set, entry.mark};
    return json.dump(-1, ' ', false, Json::error_handler_t::replace);
  }

  static Journal load(const fs::path& file) {
    Journal journal;
    const std::string text = read_text(file);
    int version = 0;
    try {
      const Json json = Json::parse(text);
      version = json.at("format_version");
      for (const auto& entry : json.at("files").items())
        journal.next[inner_path(entry.key())] = {entry.value().at(0), entry.value().at(1)};
      for (const auto& entry : json.at("outgoing").items())
        journal.outgoing[inner_path(entry.key())] = entry.value();
      for (const Json& name : json.at("incoming")) journal.incoming.push_back(inner_path(name));
      if (!journal.incoming.empty()) journal.staging = inner_path(json.at("staging"));
    } catch (const std::exception&) {
      if (version <= format_version)
        throw InputError(fmt::format("{} is damaged. Delete it, and start again.", file.string()));
    }
    if (version > format_version)
      throw InputError(
          fmt::format("{} is of a newer flamebrush. Upgrade, or choose another --output.", file.string()));
    return journal;
  }
};

OutputFolder::OutputFolder(fs::path folder) : folder_(std::move(folder)) {
  for (fs::path absent = folder_; !absent.empty() && !is_present(absent); absent = absent.parent_path())
    created_.push_back(absent);
  create_folder(folder_);
  lock_.emplace(lock_file(folder_), folder_);
  if (is_present(folder_ / journal_file)) {
    carry_out(Journal::load(folder_ / journal_file));
  } else if (is_present(folder_ / inventory_file)) {
    inventory_ = Journal::load(folder_ / inventory_file).next;
  }
}

OutputFolder::~OutputFolder() {
  lock_.reset();
  std::error_code still_in_use;
  for (const fs::path& folder : created_) fs::remove(folder, still_in_use);
}

std::vector<OutputFolder::Item> OutputFolder::items() const {
  std::vector<Item> all;
  for (const auto& [file, entry] : inventory_) all.push_back({file, entry.set});
  return all;
}

bool OutputFolder::has_set(const std::string& set) const {
  return std::any_of(inventory_.begin(), inventory_.end(),
                     [&](const auto& entry) { return entry.second.set == set; });
}

bool OutputFolder::has_files_in(const std::string& subfolder) const {
  const auto first = inventory_.lower_bound(subfolder + "/");
  return first != inventory_.end() && first->first.starts_with(subfolder + "/");
}

void OutputFolder::adopt(const Item& item) {
  if (is_present(folder_ / item.file) && !inventory_.contains(item.file))
    inventory_[item.file] = {item.set, mark_of(folder_ / item.file)};
}

void OutputFolder::protect(const std::set<std::string>& inputs) {
  std::error_code ignored;
  const fs::path here = fs::canonical(folder_, ignored);
  for (const std::string& input : inputs) {
    const fs::path inner = fs::canonical(input, ignored).lexically_relative(here);
    if (inner.empty() || *inner.begin() == "..") continue;
    for (fs::path part = inner; !part.empty(); part = part.parent_path()) inputs_.emplace(part, input);
  }
}

bool OutputFolder::is_unchanged(const std::string& file, const std::string& mark) const {
  if (mark == any_contents) return true;
  // A crash of the machine can leave an unsynced file empty, and nothing is lost with an empty one.
  const std::string now = mark_of(folder_ / file);
  return now == mark || now.starts_with("0 ");
}

bool OutputFolder::may_replace(const Item& item) const {
  if (!is_present(folder_ / item.file)) return true;
  const auto found = inventory_.find(item.file);
  return found != inventory_.end() && owner_of(found->second.set) == owner_of(item.set) &&
         is_unchanged(item.file, found->second.mark);
}

void OutputFolder::check_not_input(const std::string& file) const {
  const auto found = inputs_.find(file);
  if (found == inputs_.end()) return;
  throw InputError(fmt::format("the results would replace the input {}{}. Choose another --output.",
                               found->second,
                               inventory_.contains(file) ? "" : ", which flamebrush did not make"));
}

void OutputFolder::check_replaceable(const Item& item) const {
  check_not_input(item.file);
  if (may_replace(item)) return;
  const auto found = inventory_.find(item.file);
  const char* reason = found == inventory_.end() ? "which flamebrush did not make, or not for this command"
                       : owner_of(found->second.set) != owner_of(item.set)
                           ? "which another command wrote"
                           : "which has been changed since flamebrush wrote it";
  throw InputError(fmt::format("the results would replace {}, {}. Move it away, or choose another --output.",
                               (folder_ / item.file).string(), reason));
}

void OutputFolder::check_retirable(const Retires& retires) const {
  for (const auto& [file, entry] : inventory_) {
    if (retires({file, entry.set})) check_not_input(file);
  }
}

void OutputFolder::commit(const Commit& commit) {
  lock_->confirm();
  check_retirable(commit.retires);
  Journal journal{inventory_, {}, {}, commit.staging};
  for (const auto& [file, entry] : inventory_) {
    if (!commit.retires({file, entry.set})) continue;
    journal.next.erase(file);
    if (is_present(folder_ / file)) journal.outgoing[file] = entry.mark;
  }
  for (const Item& item : commit.staged) {
    check_replaceable(item);
    if (is_present(folder_ / item.file)) journal.outgoing[item.file] = inventory_.at(item.file).mark;
    journal.incoming.push_back(item.file);
    journal.next[item.file] = {item.set, mark_of(folder_ / commit.staging / item.file)};
  }
  for (const Item& item : commit.claimed) {
    check_replaceable(item);
    journal.next[item.file] = {item.set, any_contents};
  }
  replace_file(folder_ / journal_file, journal.text());
  carry_out(journal);
}

void OutputFolder::carry_out(const Journal& journal) {
  const auto waits = [&](const std::string& file) { return is_present(folder_ / journal.staging / file); };
  const std::set<std::string> incoming(journal.incoming.begin(), journal.incoming.end());
  std::set<fs::path> changed;
  std::string replaced_at_once;
  for (const auto& [file, mark] : journal.outgoing) {
    const bool has_arrived = incoming.contains(file) && !waits(file);
    if (has_arrived || !is_present(folder_ / file)) continue;
    if (!is_unchanged(file, mark)) {
      log::note(fmt::format("{} is of an earlier run, but stays, since it has been changed.",
                            (folder_ / file).string()));
    } else if (!incoming.empty() && file == journal.incoming[0]) {
      replaced_at_once = file;
    } else {
      remove_tree(folder_ / file);
      changed.insert((folder_ / file).parent_path());
    }
  }
  for (const std::string& file : journal.incoming) {
    if (!waits(file)) continue;
    const fs::path target = folder_ / file;
    if (file != replaced_at_once && is_present(target)) {
      throw InputError(
          fmt::format("{} stands in the way of results that wait to be moved in. Move it away, and "
                      "continue with --resume.",
                      target.string()));
    }
    if (changed.insert(target.parent_path()).second) create_folder(target.parent_path());
    move_file(folder_ / journal.staging / file, target);
  }
  for (const fs::path& folder : changed) sync_folder(folder);
  move_file(folder_ / journal_file, folder_ / inventory_file);
  inventory_ = journal.next;
}

}  // namespace flamebrush::io
