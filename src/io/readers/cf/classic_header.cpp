#include "io/readers/cf/classic_header.hpp"

#include <fmt/core.h>

#include "core/boxes.hpp"
#include "core/settings.hpp"
#include "io/arrays/binary.hpp"

namespace flamebrush::io::cf {
namespace {

constexpr Index max_bytes = Index{1} << 56;

struct StoredType {
  NumberType number;
  std::optional<double> fill;  ///< Of what was never written. Bytes may use their whole range.
};

using Kind = NumberType::Kind;
constexpr Index text_code = 2;
/// By their codes from 1. Those after the sixth are CDF-5's.
constexpr StoredType types[] = {{{Kind::signed_integer, 1, true}},
                                {{Kind::unsigned_integer, 1, true}},
                                {{Kind::signed_integer, 2, true}, -32767},
                                {{Kind::signed_integer, 4, true}, -2147483647},
                                {{Kind::real, 4, true}, 9.969209968386869e36},
                                {{Kind::real, 8, true}, 9.969209968386869e36},
                                {{Kind::unsigned_integer, 1, true}},
                                {{Kind::unsigned_integer, 2, true}, 65535},
                                {{Kind::unsigned_integer, 4, true}, 4294967295},
                                {{Kind::signed_integer, 8, true}, -0x1p63},
                                {{Kind::unsigned_integer, 8, true}, 0x1p64}};

Index padded(Index n_bytes) { return 4 * divide_up(n_bytes, 4); }

class Parser {
 public:
  struct NeedsMore : std::exception {};

  Parser(std::string_view head, Index file_size, std::string source)
      : rest_(head),
        n_unseen_(file_size - std::ssize(head)),
        file_size_(file_size),
        place_{std::move(source)} {}

  ClassicHeader parse() {
    if (!is_classic(rest_)) damaged("it does not start with CDF");
    version_ = take(4)[3];
    const bool is_streamed = rest_.starts_with("\xFF\xFF\xFF\xFF");
    if (is_streamed) take(version_ == 5 ? 8 : 4);
    const Index n_records = is_streamed ? -1 : count();
    ClassicHeader header;
    for (Index n = list(Tag::dimensions); n > 0; --n) {
      const std::string dimension = name();
      dimensions_.emplace_back(dimension, count());
      if (dimensions_.back().second == 0) header.unlimited = dimension;
    }
    header.attributes = attributes();
    for (Index n = list(Tag::variables); n > 0; --n) header.entries.push_back(entry());
    interleave_records(header, n_records);
    return header;
  }

 private:
  enum class Tag { dimensions = 10, variables = 11, attributes = 12 };

  [[noreturn]] void damaged(const std::string& fault) const {
    place_.fail(fmt::format("this is no whole NetCDF header: {}. Is the file complete?", fault));
  }

  std::string_view take(Index n) {
    if (n > std::ssize(rest_) + n_unseen_) damaged("it reaches beyond the file's end");
    if (n > std::ssize(rest_)) throw NeedsMore{};
    const std::string_view bytes = rest_.substr(0, n);
    rest_.remove_prefix(n);
    return bytes;
  }

  Index integer(Index size) {
    std::uint64_t value = 0;
    for (const char byte : take(size)) value = value << 8 | static_cast<unsigned char>(byte);
    if (value > max_bytes) damaged("a size is over the limit of 2^56");
    return static_cast<Index>(value);
  }
  Index count() { return integer(version_ == 5 ? 8 : 4); }

  std::string name() {
    constexpr Index max_length = 1024;
    const Index length = count();
    if (length < 1 || length > max_length) damaged(fmt::format("a name has {} letters", length));
    return std::string(take(padded(length)).substr(0, length));
  }

  /// The length of a list.
  Index list(Tag tag) {
    const Index stored = integer(4);
    const Index n = count();
    if (stored != static_cast<Index>(tag) && (stored != 0 || n != 0)) damaged("a list has the wrong tag");
    if (n > max_variables)
      damaged(fmt::format("a list has {} entries, over the limit of {}", n, max_variables));
    return n;
  }

  Index type_code() {
    const Index code = integer(4);
    if (code < 1 || code > (version_ == 5 ? std::ssize(types) : 6))
      damaged(fmt::format("there is no type {}", code));
    return code;
  }

  Attributes attributes() {
    Attributes all;
    for (Index n = list(Tag::attributes); n > 0; --n) {
      const std::string key = name();
      const Index code = type_code();
      const NumberType type = types[code - 1].number;
      const Index length = count();
      const std::string_view bytes = take(padded(length * type.size)).substr(0, length * type.size);
      if (code == text_code) {
        all.texts[key] = bytes.substr(0, bytes.find('\0'));
      } else if (length <= max_attribute_values) {
        std::vector<double>& values = all.numbers[key] = std::vector<double>(length);
        decode(reinterpret_cast<const std::byte*>(bytes.data()), type, {0, 0, type.size},
               View(values.data(), Box::of_shape({1, 1, length})));
      }
    }
    return all;
  }

  ClassicHeader::Entry entry() {
    Variable variable{name()};
    const Index rank = count();
    if (rank > max_rank)
      damaged(fmt::format("'{}' has {} dimensions, over the limit of {}", variable.name, rank, max_rank));
    std::vector<Index> in_record;
    for (Index d = 0; d < rank; ++d) {
      const Index id = count();
      if (id >= std::ssize(dimensions_) || (d > 0 && dimensions_[id].second == 0))
        damaged(fmt::format("'{}' has a dimension that it cannot have", variable.name));
      variable.dimensions.push_back(dimensions_[id].first);
      variable.stored.extents.push_back(dimensions_[id].second);
      in_record.push_back(std::max<Index>(dimensions_[id].second, 1));
    }
    variable.attributes = attributes();
    const Index code = type_code();
    const auto& [type, fill] = types[code - 1];
    variable.integer_size = type.kind == Kind::real ? 0 : type.size;
    if (fill && !variable.attributes.numbers.contains("_FillValue") &&
        variable.attributes.text("_Unsigned") != "true")
      variable.fills = {*fill};
    take(version_ == 5 ? 8 : 4);  // Its size, which overflows for large variables.
    const Index offset = integer(version_ == 1 ? 4 : 8);
    return {variable, type, code == text_code, offset, packed_strides(in_record, type.size, place_.source)};
  }

  /// Each record holds one of every variable along the unlimited dimension. `n_records` is -1 if unknown.
  void interleave_records(ClassicHeader& header, Index n_records) const {
    std::vector<ClassicHeader::Entry*> members;
    Index record_size = 0;
    for (ClassicHeader::Entry& entry : header.entries) {
      if (entry.strides.empty() || entry.variable.stored.extents[0] > 0) continue;
      members.push_back(&entry);
      record_size += padded(entry.strides[0]);
      if (record_size > max_bytes) damaged("a record is over the limit of 2^56 bytes");
    }
    if (members.empty()) return;
    if (members.size() == 1) record_size = members[0]->strides[0];
    if (n_records < 0) n_records = std::max<Index>(file_size_ - members[0]->offset, 0) / record_size;
    if (n_records > max_bytes / record_size) damaged("the records are over the limit of 2^56 bytes");
    for (ClassicHeader::Entry* entry : members) {
      entry->variable.stored.extents[0] = n_records;
      entry->strides[0] = record_size;
    }
  }

  std::string_view rest_;
  Index n_unseen_;
  Index file_size_;
  Place place_;
  char version_ = 0;
  std::vector<std::pair<std::string, Index>> dimensions_;
};

}  // namespace

bool is_classic(std::string_view head) {
  return head.starts_with("CDF\1") || head.starts_with("CDF\2") || head.starts_with("CDF\5");
}

std::optional<ClassicHeader> parse_classic_header(std::string_view head, Index file_size,
                                                  const std::string& source) {
  try {
    return Parser(head, file_size, source).parse();
  } catch (const Parser::NeedsMore&) {
    return std::nullopt;
  }
}

}  // namespace flamebrush::io::cf
