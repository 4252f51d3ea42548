#include "io/readers/openfoam/list.hpp"

#include <fmt/core.h>

#include <cctype>

namespace flamebrush::io::openfoam {
namespace {

constexpr Label largest_label = std::numeric_limits<Label>::max();

/// Whether a list's closing bracket lies this far into `data`. One byte in 256 is a bracket by chance, so
/// text must follow it, up to the start of any further list.
bool closes_after(const Extent& data, Index n_bytes) {
  Scanner scanner(data);
  if (!scanner.skip(n_bytes)) return false;
  std::string_view text = scanner.look(10);
  text = text.substr(0, text.find('('));
  const auto is_text = [](unsigned char letter) { return std::isprint(letter) + std::isspace(letter) != 0; };
  return text.starts_with(')') && std::all_of(text.begin(), text.end(), is_text) &&
         (text.size() == 1 || std::string_view(" \t\r\n;/").find(text[1]) != std::string_view::npos);
}

/// [bytes]. Files of openfoam.org do not state it.
int width_of(const Extent& data, Index n_numbers, int stated) {
  if (stated != 0 && data.gzipped) return stated;  // It is tested when it is unpacked.
  for (const int width : {4, 8}) {
    if ((stated == 0 || stated == width) && closes_after(data, n_numbers * width)) return width;
  }
  data.fail(fmt::format("a list of {} binary numbers does not end where it should. Is the file complete?",
                        n_numbers));
}

void decode_line(const std::byte* bytes, NumberType type, std::span<double> numbers) {
  decode(bytes, type, {0, 0, type.size}, View(numbers.data(), Box::of_shape({1, 1, std::ssize(numbers)})));
}

}  // namespace

Label read_label(Scanner& scanner) {
  return static_cast<Label>(std::min<Index>(scanner.count(), largest_label));
}

void read_labels(Scanner& scanner, NumberType type, std::span<Label> labels) {
  if (type.size == sizeof(Label)) {
    scanner.read(labels.data(), static_cast<Index>(labels.size_bytes()));
    if (!type.big_endian) return;
    for (Label& label : labels) label = __builtin_bswap32(label);
    return;
  }
  std::vector<std::uint64_t> wide(labels.size());
  scanner.read(wide.data(), std::ssize(wide) * type.size);
  std::transform(wide.begin(), wide.end(), labels.begin(), [&](std::uint64_t label) {
    return static_cast<Label>(
        std::min<std::uint64_t>(type.big_endian ? __builtin_bswap64(label) : label, largest_label));
  });
}

List::List(const Extent& text, Of kind, int n_components, Index usual_size)
    : scanner_(text), n_components_(n_components), size_(usual_size) {
  const Encoding& encoding = text.encoding;
  if (!encoding.binary && scanner_.accept('(')) return;
  size_ = scanner_.count();
  if (scanner_.accept('{')) {
    repeated_.resize(n_components);
    read_item(repeated_.data());
    scanner_.expect('}');
    is_open_ = false;
    return;
  }
  if (size_ == 0 && scanner_.peek() != '(') {
    is_open_ = false;
    return;
  }
  scanner_.expect('(');
  offset_ = scanner_.position();
  if (size_ > scanner_.room() / (n_components * (encoding.binary ? 4 : 2)))
    scanner_.fail(fmt::format("the file is too short for a list of {} items. Is it complete?", size_));
  if (!encoding.binary || size_ == 0) return;
  const bool is_real = kind == Of::scalars;
  type_ = {
      is_real ? NumberType::Kind::real : NumberType::Kind::signed_integer,
      width_of(scanner_.rest(), size_ * n_components, is_real ? encoding.scalar_bytes : encoding.label_bytes),
      encoding.big_endian};
}

void List::read_item(double* numbers) {
  const bool has_brackets = n_components_ > 1 || scanner_.peek() == '(';
  if (has_brackets) scanner_.expect('(');
  for (int i = 0; i < n_components_; ++i) numbers[i] = scanner_.number();
  if (has_brackets) scanner_.expect(')');
}

void List::read(std::span<double> numbers) {
  if (type_ == float64) {
    scanner_.read(numbers.data(), static_cast<Index>(numbers.size_bytes()));
  } else if (type_) {
    raw_.resize(numbers.size() * type_->size);
    scanner_.read(raw_.data(), std::ssize(raw_));
    decode_line(raw_.data(), *type_, numbers);
  } else if (repeats()) {
    for (std::size_t i = 0; i < numbers.size(); ++i) numbers[i] = repeated_[i % n_components_];
  } else {
    for (std::size_t i = 0; i < numbers.size(); i += n_components_) read_item(&numbers[i]);
  }
}

void List::read(std::span<Label> labels) {
  if (type_) return read_labels(scanner_, *type_, labels);
  if (!repeats()) return std::generate(labels.begin(), labels.end(), [&] { return read_label(scanner_); });
  const bool fits = repeated_[0] >= 0 && repeated_[0] < largest_label;
  std::fill(labels.begin(), labels.end(), fits ? static_cast<Label>(repeated_[0]) : largest_label);
}

Extent List::skip() {
  if (type_) {
    scanner_.skip(size_ * type_->size);
  } else if (!repeats()) {
    for (Index i = 0; i < size_; ++i) scanner_.count();
  }
  close();
  return scanner_.rest();
}

void List::close() {
  if (is_open_ && (type_ ? scanner_.look(1) != ")" || !scanner_.skip(1) : !scanner_.accept(')')))
    scanner_.fail_for_want_of(fmt::format("')' after {} items", size_));
}

void List::finish() {
  close();
  scanner_.check_sum();
}

}  // namespace flamebrush::io::openfoam
