// Turns YAML text into Settings. The only file that sees yaml-cpp.
#include <fmt/core.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <set>

#include "core/settings.hpp"
#include "core/text.hpp"

namespace flamebrush {

class SettingBuilder {
 public:
  SettingBuilder(const std::string& yaml, std::string source, std::string folder)
      : source_(std::move(source)),
        folder_(std::move(folder)),
        values_left_(yaml.size() + max_values_from_aliases) {}

  Place place_of(const YAML::Mark& mark) const { return {source_, mark.line + 1, mark.column + 1}; }

  Setting build(const YAML::Node& node, int depth) {
    Setting setting;
    setting.place_ = place_of(node.Mark());
    setting.folder_ = folder_;
    if (depth > max_depth)
      setting.fail(
          fmt::format("values are nested more than {} deep. Does an alias contain itself?", max_depth));
    const std::size_t cost = 1 + (node.IsScalar() ? node.Scalar().size() / characters_per_value : 0);
    if (cost > values_left_) {
      setting.fail(fmt::format("aliases expand to more than {} values. Use fewer nested aliases.",
                               max_values_from_aliases));
    }
    values_left_ -= cost;
    if (node.IsScalar()) {
      setting.kind_ = Setting::Kind::scalar;
      setting.text_ = node.Scalar();
      const bool quoted = node.Tag() == "!";
      setting.place_.column += quoted ? 1 : 0;
    } else if (node.IsSequence()) {
      setting.kind_ = Setting::Kind::list;
      bool open = false;
      for (const YAML::Node& item : node) {
        Setting child = build(item, depth + 1);
        if (open && is_bare(item)) {
          rejoin(setting.children_.back(), item);
        } else {
          setting.children_.push_back(std::move(child));
        }
        open = is_cut_short(node, item, setting.children_.back().text_);
      }
    } else if (node.IsMap()) {
      setting.kind_ = Setting::Kind::map;
      add_entries(node, depth, setting.children_);
    }
    return setting;
  }

 private:
  static constexpr int max_depth = 64;
  static constexpr std::size_t max_values_from_aliases = 100'000;
  static constexpr std::size_t characters_per_value = 256;
  static constexpr std::size_t max_rejoined_length = 4096;

  static bool is_bare(const YAML::Node& node) { return node.IsScalar() && node.Tag() == "?"; }

  /// In [ ] and { }, YAML ends a value at any comma, even that of max(a, b). This finds such a piece.
  static bool is_cut_short(const YAML::Node& parent, const YAML::Node& piece, const std::string& text) {
    return parent.Style() == YAML::EmitterStyle::Flow && is_bare(piece) &&
           text.size() < max_rejoined_length &&
           std::count(text.begin(), text.end(), '(') > std::count(text.begin(), text.end(), ')');
  }

  /// Puts the comma back, with the blanks that followed it.
  void rejoin(Setting& start, const YAML::Node& rest) const {
    const Place place = place_of(rest.Mark());
    const int n_blanks = place.column - start.place_.column - static_cast<int>(start.text_.size()) - 1;
    start.text_ +=
        ',' + std::string(place.line == start.place_.line ? std::max(n_blanks, 0) : 1, ' ') + rest.Scalar();
  }

  void add_entries(const YAML::Node& map, int depth, std::vector<Setting>& entries) {
    std::set<std::string> keys;
    std::vector<Setting> merged;
    bool open = false;
    for (const auto& pair : map) {
      const Place key_place = place_of(pair.first.Mark());
      if (!pair.first.IsScalar()) key_place.fail("a key must be plain text. Put it in quotes.");
      Setting entry = build(pair.second, depth + 1);
      if (open && !entry && is_bare(pair.first)) {
        rejoin(entries.back(), pair.first);
        open = is_cut_short(map, pair.first, entries.back().text_);
        continue;
      }
      entry.key_ = pair.first.Scalar();
      if (!entry && is_cut_short(map, pair.first, entry.key_))
        key_place.fail("inside { }, a comma ends a key. Put this one in quotes.");
      open = entry.key_ != "<<" && is_cut_short(map, pair.second, entry.text_);
      entry.key_place_ = key_place;
      if (!entry) entry.place_ = key_place;
      if (entry.key_ == "<<") {
        for (const Setting& base : entry.items())
          merged.insert(merged.end(), base.entries().begin(), base.entries().end());
        continue;
      }
      if (!keys.insert(entry.key_).second)
        key_place.fail(fmt::format("the key '{}' appears twice. Keep one.", entry.key_));
      entries.push_back(std::move(entry));
    }
    for (Setting& entry : merged) {
      if (keys.insert(entry.key_).second) entries.push_back(std::move(entry));
    }
  }

  std::string source_;
  std::string folder_;
  std::size_t values_left_;
};

Setting Setting::load(const std::filesystem::path& file) {
  return parse(read_text(file), file.string(), file.parent_path());
}

Setting Setting::parse(const std::string& yaml, const std::string& source,
                       const std::filesystem::path& folder) {
  refuse_nul_bytes(yaml, source);
  SettingBuilder builder(yaml, source, folder.string());
  try {
    Setting root = builder.build(YAML::Load(yaml), 0);
    if (!root) root.place_ = {source};
    return root;
  } catch (const YAML::Exception& error) {
    if (const std::size_t at = yaml.find("\u00A0"); at != std::string::npos) {
      Place::in_text(source, yaml, at)
          .fail(fmt::format("this is not valid YAML ({}, on line {}). It holds no-break spaces, the first of "
                            "them here: retype them.",
                            error.msg, error.mark.line + 1));
    }
    builder.place_of(error.mark)
        .fail(fmt::format(
            "this is not valid YAML ({}). Check the indentation (spaces, not tabs), brackets and quotes.",
            error.msg));
  }
}

}  // namespace flamebrush
