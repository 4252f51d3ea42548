#include "io/readers/cf/zarr_metadata.hpp"

#include <fmt/core.h>

#include <bit>
#include <charconv>
#include <cmath>
#include <nlohmann/json.hpp>
#include <numeric>

#include "core/settings.hpp"
#include "io/arrays/binary.hpp"

namespace flamebrush::io::zarr {
namespace {

using Json = nlohmann::json;
using Kind = NumberType::Kind;

/// Python writes NaN and Infinity bare, which JSON forbids.
std::string with_quoted_specials(std::string_view text) {
  std::string quoted;
  bool in_string = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    std::size_t length = 0;
    for (const std::string_view word : {"NaN", "Infinity", "-Infinity"}) {
      if (!in_string && text.substr(i).starts_with(word)) length = word.size();
    }
    if (length > 0) {
      quoted.append("\"").append(text.substr(i, length)).append("\"");
      i += length - 1;
      continue;
    }
    quoted += text[i];
    if (text[i] == '"') in_string = !in_string;
    if (in_string && text[i] == '\\' && i + 1 < text.size()) quoted += text[++i];
  }
  return quoted;
}

/// The bytes of a number in base 64, least significant first.
std::optional<std::uint64_t> from_base64(std::string_view text) {
  constexpr std::string_view digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  if (text.size() != 12 || text.find_first_not_of(digits) != 11) return std::nullopt;
  std::uint64_t bits = 0;
  for (int i = 0; i < 10; ++i) bits = bits << 6 | digits.find(text[i]);
  return __builtin_bswap64(bits << 4 | digits.find(text[10]) >> 2);
}

std::optional<double> number_of(const Json& value) {
  if (value.is_number()) return value.get<double>();
  if (value.is_boolean()) return value.get<bool>() ? 1 : 0;
  if (value == "NaN") return NAN;
  if (value == "Infinity" || value == "-Infinity") return value == "Infinity" ? INFINITY : -INFINITY;
  return std::nullopt;
}

cf::Attributes attributes_of(const Json& object) {
  cf::Attributes attributes;
  if (!object.is_object()) return attributes;
  for (const auto& [key, value] : object.items()) {
    if (const std::optional<double> number = number_of(value); number && !value.is_boolean()) {
      attributes.numbers[key] = {*number};
    } else if (value.is_string() || value.is_boolean()) {
      attributes.texts[key] = value.is_string() ? value.get<std::string>() : value.dump();
    } else if (value.is_array() && std::ssize(value) <= cf::max_attribute_values) {
      for (const Json& item : value) {
        if (const std::optional<double> entry = number_of(item)) attributes.numbers[key].push_back(*entry);
      }
    }
  }
  // So xarray writes a real one in version 3.
  if (const std::optional<std::uint64_t> bits = from_base64(attributes.text("_FillValue")))
    attributes.numbers["_FillValue"] = {std::bit_cast<double>(*bits)};
  return attributes;
}

/// The value under a key; null if there is none.
const Json& member(const Json& object, const char* key) {
  static const Json none;
  return object.is_object() && object.contains(key) ? object[key] : none;
}

/// Of an extension, which is a name or an object with one.
std::string name_of(const Json& extension) {
  return (extension.is_string() ? extension : extension.at("name")).get<std::string>();
}

class Parser {
 public:
  explicit Parser(std::string source) : place_{std::move(source)} {}

  Node version_2(std::string_view array, std::string_view attributes) {
    const Json extra = attributes.empty() ? Json() : parse(attributes);
    variable_.attributes = attributes_of(extra);
    if (array.empty()) return {variable_};
    const Json document = parse(array);
    layout_.extents = counts(document.at("shape"), 0);
    layout_.chunk = counts(document.at("chunks"), 1);
    order_ = natural_order();
    if (member(document, "order") == "F") std::reverse(order_.begin(), order_.end());
    if (member(document, "dimension_separator") == "/") layout_.separator = '/';
    if (document.at("dtype").is_string()) set_numpy_type(document["dtype"].get<std::string>());
    for (const Json& filter : member(document, "filters"))
      add_step(filter.at("id").get<std::string>(), filter);
    if (const Json& compressor = member(document, "compressor"); !compressor.is_null())
      add_step(compressor.at("id").get<std::string>(), compressor);
    const std::optional<double> fill = number_of(member(document, "fill_value"));
    layout_.fill = fill.value_or(0);
    // To xarray it is the _FillValue, but the zarr library's own default of 0 is data.
    const Json& names = member(extra, "_ARRAY_DIMENSIONS");
    if (fill && !names.is_null() && (*fill != 0 || variable_.attributes.numbers.contains("scale_factor")))
      variable_.fills = {*fill};
    return finish(names);
  }

  Node version_3(std::string_view text) {
    const Json document = parse(text);
    if (document.at("zarr_format") != 3) damaged("its zarr_format is not 3");
    variable_.attributes = attributes_of(member(document, "attributes"));
    if (document.at("node_type") == "group") return {variable_};
    layout_.extents = counts(document.at("shape"), 0);
    order_ = natural_order();
    const Json& grid = document.at("chunk_grid");
    const bool is_regular = name_of(grid) == "regular";
    layout_.chunk = is_regular ? counts(grid.at("configuration").at("chunk_shape"), 1)
                               : std::vector<Index>(order_.size(), 1);
    if (!is_regular) layout_.obstacle = fmt::format("the chunk grid '{}'", name_of(grid));
    if (!member(document, "storage_transformers").empty()) layout_.obstacle = "a storage transformer";
    const Json& keys = document.at("chunk_key_encoding");
    if (name_of(keys) != "default" && name_of(keys) != "v2")
      layout_.obstacle = fmt::format("the keys '{}'", name_of(keys));
    layout_.prefix = name_of(keys) == "default" ? "c" : "";
    const Json& separator = member(member(keys, "configuration"), "separator");
    layout_.separator = separator == "/" || (separator.is_null() && !layout_.prefix.empty()) ? '/' : '.';
    set_named_type(document.at("data_type"));
    add_codecs(document.at("codecs"));
    if (layout_.elements == Layout::Elements::numbers) layout_.fill = fill_of(document.at("fill_value"));
    return finish(member(document, "dimension_names"));
  }

  [[noreturn]] void damaged(const std::string& fault) const {
    place_.fail(fmt::format("this does not describe a Zarr array or group: {}. Is the file complete?",
                            fault.substr(0, 200)));
  }

 private:
  Json parse(std::string_view text) const {
    constexpr int max_depth = 64;
    return Json::parse(with_quoted_specials(text), [&](int depth, Json::parse_event_t, const Json&) {
      if (depth > max_depth) damaged(fmt::format("it is nested more than {} deep", max_depth));
      return true;
    });
  }

  Index count(const Json& value, Index least) const {
    if (!value.is_number_integer() || value.get<double>() > 0x1p53 || value.get<Index>() < least)
      damaged(fmt::format("a size is not a whole number from {} to 2^53", least));
    return value.get<Index>();
  }

  std::vector<Index> counts(const Json& list, Index least) const {
    if (!list.is_array() || std::ssize(list) > cf::max_rank)
      damaged(fmt::format("a shape is no list of up to {} sizes", cf::max_rank));
    std::vector<Index> all;
    for (const Json& value : list) all.push_back(count(value, least));
    return all;
  }

  std::vector<Index> natural_order() const {
    std::vector<Index> order(layout_.extents.size());
    std::iota(order.begin(), order.end(), 0);
    return order;
  }

  void set_number(Kind kind, Index size) {
    layout_.type = {kind, static_cast<int>(std::min<Index>(size, 16)), layout_.type.big_endian};
    if (!layout_.type.is_supported()) {
      layout_.obstacle = fmt::format("numbers of {} bytes", size);
      layout_.type = float64;
    }
    layout_.elements = Layout::Elements::numbers;
    layout_.item_size = layout_.type.size;
  }

  void set_text(Layout::Elements elements, Index size) {
    if (size < 1 || size > 4 * cf::max_label_bytes) return;
    layout_.elements = elements;
    layout_.item_size = size;
  }

  static Index number_in(std::string_view digits) {
    int value = 0;
    std::from_chars(digits.data(), digits.data() + digits.size(), value);
    return std::max(value, 0);
  }

  /// Such as "<f8".
  void set_numpy_type(const std::string& code) {
    if (code.size() < 2) damaged("it has no dtype");
    layout_.type.big_endian = code[0] == '>';
    const Index size = number_in(code.substr(2));
    if (code[1] == 'f') set_number(Kind::real, size);
    if (code[1] == 'i') set_number(Kind::signed_integer, size);
    if (code[1] == 'u' || code[1] == 'b') set_number(Kind::unsigned_integer, size);
    if (code[1] == 'S') set_text(Layout::Elements::bytes, size);
    if (code[1] == 'U') set_text(Layout::Elements::utf32, 4 * size);
  }

  void set_named_type(const Json& type) {
    const std::string name = name_of(type);
    if (name.starts_with("float")) set_number(Kind::real, number_in(name.substr(5)) / 8);
    if (name.starts_with("int")) set_number(Kind::signed_integer, number_in(name.substr(3)) / 8);
    if (name.starts_with("uint")) set_number(Kind::unsigned_integer, number_in(name.substr(4)) / 8);
    if (name == "bool") set_number(Kind::unsigned_integer, 1);
    if (name == "fixed_length_utf32" || name == "null_terminated_bytes") {
      set_text(name == "fixed_length_utf32" ? Layout::Elements::utf32 : Layout::Elements::bytes,
               count(type.at("configuration").at("length_bytes"), 0));
    }
  }

  double fill_of(const Json& value) const {
    if (const std::optional<double> number = number_of(value)) return *number;
    const std::string text = value.get<std::string>();
    std::uint64_t bits = 0;
    if (!text.starts_with("0x") ||
        std::from_chars(text.data() + 2, text.data() + text.size(), bits, 16).ec != std::errc())
      damaged("its fill_value is no number");
    return layout_.type.size == 4 ? std::bit_cast<float>(static_cast<std::uint32_t>(bits))
                                  : std::bit_cast<double>(bits);
  }

  void add_step(std::string name, const Json& configuration) {
    constexpr std::size_t max_steps = 8;
    constexpr std::string_view family = "numcodecs.";
    if (name.starts_with(family)) name.erase(0, family.size());
    const std::map<std::string, Step::Kind> kinds{
        {"blosc", Step::Kind::blosc},    {"zstd", Step::Kind::zstd},     {"gzip", Step::Kind::deflate},
        {"zlib", Step::Kind::deflate},   {"lz4", Step::Kind::sized_lz4}, {"crc32c", Step::Kind::checksum},
        {"shuffle", Step::Kind::shuffle}};
    if (name == "vlen-utf8") {
      layout_.elements = Layout::Elements::utf8_list;
    } else if (!kinds.contains(name) || layout_.steps.size() == max_steps) {
      if (name != "bitround")
        layout_.obstacle = fmt::format("the codec '{}'", name);  // That only zeroes bits.
    } else {
      const Json& size = member(configuration, "elementsize");
      layout_.steps.push_back({kinds.at(name), size.is_null() ? 4 : count(size, 0)});
    }
  }

  void transpose(const std::vector<Index>& permutation) {
    const std::vector<Index> before = order_;
    if (!std::is_permutation(permutation.begin(), permutation.end(), before.begin(), before.end()))
      damaged("a transposition does not list each dimension once");
    for (std::size_t d = 0; d < before.size(); ++d) order_[d] = before[permutation[d]];
  }

  void add_shards(const Json& configuration) {
    const std::vector<Index> inner = counts(configuration.at("chunk_shape"), 1);
    if (inner.size() != layout_.chunk.size()) damaged("its shards and chunks differ in rank");
    Layout::Shards shards{{}, member(configuration, "index_location") == "start"};
    for (std::size_t d = 0; d < inner.size(); ++d) {
      if (layout_.chunk[d] % inner[d] != 0) damaged("its chunks do not divide its shards");
      shards.n_chunks.push_back(layout_.chunk[d] / inner[d]);
    }
    constexpr Index max_in_shard = Index{1} << 20;
    if (!inner.empty() &&
        packed_strides(shards.n_chunks, 1, place_.source)[0] * shards.n_chunks[0] > max_in_shard)
      damaged("a shard has more than 2^20 chunks");
    for (const Json& codec : configuration.at("index_codecs")) {
      shards.has_checksum = shards.has_checksum || name_of(codec) == "crc32c";
      if (name_of(codec) != "crc32c" &&
          (name_of(codec) != "bytes" || member(member(codec, "configuration"), "endian") == "big"))
        layout_.obstacle = "an unusual index of its shards";
    }
    layout_.chunk = inner;
    layout_.shards = shards;
    add_codecs(configuration.at("codecs"));
  }

  void add_codecs(const Json& codecs) {
    for (const Json& codec : codecs) {
      const std::string name = name_of(codec);
      const Json& configuration = member(codec, "configuration");
      if (name == "transpose") {
        transpose(counts(configuration.at("order"), 0));
      } else if (name == "bytes") {
        layout_.type.big_endian = member(configuration, "endian") == "big";
      } else if (name == "sharding_indexed" && codecs.size() == 1 && !layout_.shards) {
        add_shards(configuration);
      } else {
        add_step(name, configuration);
      }
    }
  }

  Node finish(const Json& names) {
    const std::size_t rank = layout_.extents.size();
    if (layout_.chunk.size() != rank || (!names.is_null() && names.size() != rank))
      damaged("its shape, chunks and dimensions differ in rank");
    for (const Json& name : names)
      variable_.dimensions.push_back(name.is_null() ? "" : name.get<std::string>());
    variable_.dimensions.resize(rank);
    std::vector<Index> stored;
    for (const Index d : order_) stored.push_back(layout_.chunk[d]);
    const std::vector<Index> strides = packed_strides(stored, layout_.item_size, place_.source);
    layout_.strides.resize(rank);
    for (std::size_t d = 0; d < rank; ++d) layout_.strides[order_[d]] = strides[d];
    layout_.chunk_bytes = rank == 0 ? layout_.item_size : strides[0] * stored[0];
    variable_.stored.extents = layout_.extents;
    variable_.integer_size = layout_.type.kind == Kind::real ? 0 : layout_.type.size;
    if (is_outlandish(layout_.fill)) variable_.fills = {layout_.fill};
    return {variable_, layout_};
  }

  Place place_;
  cf::Variable variable_;
  Layout layout_;
  std::vector<Index> order_;  ///< The dimensions within a chunk, slowest first.
};

Node checked(const std::string& source, const std::function<Node(Parser&)>& parse) {
  Parser parser(source);
  try {
    return parse(parser);
  } catch (const Json::exception& error) {
    const std::string message = error.what();
    parser.damaged(message.substr(message.find("] ") + 2));
  }
}

}  // namespace

Node parse_version_2(std::string_view array, std::string_view attributes, const std::string& source) {
  return checked(source, [&](Parser& parser) { return parser.version_2(array, attributes); });
}

Node parse_version_3(std::string_view document, const std::string& source) {
  return checked(source, [&](Parser& parser) { return parser.version_3(document); });
}

}  // namespace flamebrush::io::zarr
