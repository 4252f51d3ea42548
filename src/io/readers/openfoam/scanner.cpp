#include "io/readers/openfoam/scanner.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cstring>

#include "core/settings.hpp"
#include "flamebrush/core/error.hpp"
#include "io/readers/openfoam/inflater.hpp"

namespace flamebrush::io::openfoam {
namespace {

namespace fs = std::filesystem;

constexpr Index longest_number = 128;
constexpr std::size_t longest_token = 1 << 16;
constexpr Index largest_buffer = 1 << 16;

bool is_blank(char letter) { return letter == ' ' || (letter >= '\t' && letter <= '\r'); }
bool is_mark(char letter) { return std::string_view("(){}[];\"").find(letter) != std::string_view::npos; }
bool ends_number(char letter) { return is_blank(letter) || is_mark(letter) || letter == '/'; }

}  // namespace

void Extent::fail(std::string_view message) const { Place{name}.fail(message); }

std::optional<fs::path> find_file(const fs::path& path) {
  std::error_code ignored;
  for (const fs::path& candidate : {path, fs::path(path.native() + ".gz")}) {
    if (fs::is_regular_file(candidate, ignored)) return candidate;
  }
  return std::nullopt;
}

Extent open_file(const fs::path& path) {
  const std::optional<fs::path> file = find_file(path);
  if (!file) throw InputError(fmt::format("{} is missing. Is the case complete?", path.string()));
  return {*file, file_bytes(*file), file_size_of(*file), file->extension() == ".gz"};
}

Scanner::Scanner(Extent extent) : extent_(std::move(extent)) {
  if (extent_.gzipped) {
    inflater_ = std::make_unique<Inflater>(extent_.name, extent_.bytes, extent_.n_bytes);
  } else {
    extent_.end = std::min(extent_.end, extent_.n_bytes);
  }
  skip(extent_.begin);
}

Scanner::Scanner(Scanner&&) noexcept = default;
Scanner& Scanner::operator=(Scanner&&) noexcept = default;
Scanner::~Scanner() = default;

Extent Scanner::rest() const {
  Extent rest = extent_;
  rest.begin = position();
  return rest;
}

Index Scanner::room() const {
  constexpr Index best_ratio_of_gzip = 1032;
  return std::min(extent_.end, extent_.n_bytes * (extent_.gzipped ? best_ratio_of_gzip : 1)) - position();
}

bool Scanner::refill(Index n_bytes) {
  if (buffer_end_ >= extent_.end) return false;
  for (Index i = at_; i < size_; ++i) buffer_[i - at_] = buffer_[i];
  size_ -= at_;
  at_ = 0;
  // Most files are opened for their first lines alone.
  buffer_.resize(std::max(n_bytes, std::clamp<Index>(2 * std::ssize(buffer_), 1 << 11, largest_buffer)));
  const Index wanted = std::min(std::ssize(buffer_) - size_, extent_.end - buffer_end_);
  Index n_read = wanted;
  if (inflater_) {
    n_read = inflater_->read(buffer_.data() + size_, wanted);
  } else {
    extent_.bytes->read(buffer_end_, buffer_.data() + size_, wanted);
  }
  size_ += n_read;
  buffer_end_ += n_read;
  if (n_read < wanted) extent_.end = buffer_end_;
  return size_ >= n_bytes;
}

std::string_view Scanner::look(Index n_bytes) {
  has(n_bytes);
  return {buffer_.data() + at_, static_cast<std::size_t>(std::min(n_bytes, size_ - at_))};
}

bool Scanner::skip(Index n_bytes) {
  while (n_bytes > size_ - at_) {
    n_bytes -= size_ - at_;
    at_ = size_;
    if (!inflater_) {
      const Index step = std::min(n_bytes, extent_.end - buffer_end_);
      buffer_end_ += step;
      return step == n_bytes;
    }
    if (!refill(1)) return false;
  }
  at_ += n_bytes;
  return true;
}

void Scanner::read(void* data, Index n_bytes) {
  auto* out = static_cast<char*>(data);
  while (n_bytes > 0) {
    if (at_ == size_ && !inflater_ && n_bytes >= 1 << 12 && n_bytes <= room()) {
      extent_.bytes->read(buffer_end_, out, n_bytes);
      buffer_end_ += n_bytes;
      return;
    }
    if (!has(1)) fail_for_want_of("more numbers");
    const Index step = std::min(n_bytes, size_ - at_);
    std::memcpy(out, &buffer_[at_], step);
    at_ += step;
    out += step;
    n_bytes -= step;
  }
}

void Scanner::check_sum() {
  if (!inflater_) return;
  extent_.end = std::numeric_limits<Index>::max();
  skip(extent_.end);
}

void Scanner::skip_line() {
  while (has(1) && buffer_[at_++] != '\n') continue;
}

void Scanner::skip_past(std::string_view mark) {
  for (; look(std::ssize(mark)) != mark; ++at_) {
    if (!has(1)) fail_for_want_of(fmt::format("'{}'", mark));
  }
  at_ += std::ssize(mark);
}

int Scanner::peek() {
  while (has(1)) {
    const char letter = buffer_[at_];
    if (is_blank(letter)) {
      ++at_;
    } else if (letter == '/' && look(2) == "//") {
      skip_line();
    } else if (letter == '/' && look(2) == "/*") {
      at_ += 2;
      skip_past("*/");
    } else {
      return static_cast<unsigned char>(letter);
    }
  }
  return end_of_file;
}

bool Scanner::accept(char wanted) {
  if (peek() != wanted) return false;
  ++at_;
  return true;
}

void Scanner::expect(char wanted) {
  if (!accept(wanted)) fail_for_want_of(fmt::format("'{}'", wanted));
}

std::string Scanner::quoted() {
  std::string text(1, buffer_[at_++]);
  for (bool is_escaped = false;;) {
    if (!has(1) || text.size() > longest_token) fail_for_want_of("the end of a string");
    text += buffer_[at_++];
    if (text.back() == '"' && !is_escaped) return text;
    is_escaped = text.back() == '\\' && !is_escaped;
  }
}

std::string Scanner::token() {
  const int first = peek();
  if (first == end_of_file) return "";
  if (first == '"') return quoted();
  if (is_mark(static_cast<char>(first))) return {buffer_[at_++]};
  if (look(2) == "#{") {
    skip_past("#}");
    return "#{";
  }
  // Words such as CH2(S) and ${name} hold brackets, but 1(wall) is a list.
  const bool may_hold_brackets = first < '0' || first > '9';
  std::string word;
  for (int depth = 0; has(1) && !is_blank(buffer_[at_]); word += buffer_[at_++]) {
    const char letter = buffer_[at_];
    if ((letter == '(' && may_hold_brackets) || (letter == '{' && word.ends_with('$'))) {
      ++depth;
    } else if ((letter == ')' || letter == '}') && depth > 0) {
      --depth;
    } else if (is_mark(letter) || look(2) == "//" || look(2) == "/*") {
      break;
    }
    if (word.size() > longest_token) fail_for_want_of("the end of a word");
  }
  return word;
}

double Scanner::number() {
  if (peek() == '+') ++at_;
  const std::string_view text = look(longest_number);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  const auto length = static_cast<std::size_t>(end - text.data());
  if (length == 0 || length == text.size() || !ends_number(*end)) fail_for_want_of("a number");
  if (error != std::errc{}) value = std::strtod(std::string(text.substr(0, length)).c_str(), nullptr);
  at_ += static_cast<Index>(length);
  return value;
}

Index Scanner::count() {
  peek();
  const std::string_view text = look(longest_number);
  Index value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  const bool is_whole = end == text.data() + text.size() || ends_number(*end);
  if (error != std::errc{} || !is_whole || value < 0 || value > Index{1} << 62)
    fail_for_want_of("a whole number");
  at_ += end - text.data();
  return value;
}

void Scanner::fail(std::string_view message) const {
  if (extent_.encoding.binary) extent_.fail(message);
  Scanner again({extent_.name, extent_.bytes, extent_.n_bytes, extent_.gzipped, 0, position()});
  Index line = 1;
  for (; again.has(1); again.at_ = again.size_)
    line += std::count(again.buffer_.begin() + again.at_, again.buffer_.begin() + again.size_, '\n');
  throw InputError(fmt::format("{}:{}: {}", extent_.name, line, message));
}

void Scanner::fail_for_want_of(std::string_view wanted) {
  constexpr Index n_shown = 20;
  std::string found(look(n_shown));
  if (std::ssize(found) < n_shown && std::none_of(found.begin(), found.end(), ends_number))
    fail(fmt::format("the file ends where it should have {}. Is it complete?", wanted));
  found.erase(std::find_if(found.begin() + 1, found.end(), is_blank), found.end());
  std::replace_if(
      found.begin(), found.end(), [](char letter) { return letter < ' ' || letter > '~'; }, '?');
  fail(fmt::format("expected {}, but found '{}'. Is the file damaged?", wanted, found));
}

}  // namespace flamebrush::io::openfoam
