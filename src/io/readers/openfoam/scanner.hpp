#pragma once

#include <limits>
#include <optional>

#include "io/arrays/binary.hpp"

/// OpenFOAM cases. Nothing in their files is ever run.
namespace flamebrush::io::openfoam {

class Inflater;

/// How the lists of a file are stored.
struct Encoding {
  bool binary = false;
  bool big_endian = false;
  int label_bytes = 0;  ///< 0 if the file does not say.
  int scalar_bytes = 0;
};

/// A file, or a part of it such as one rank's block.
struct Extent {
  std::string name;  ///< Its path.
  BytesPtr bytes;
  Index n_bytes = 0;  ///< Of the whole file, as it is stored.
  bool gzipped = false;
  Index begin = 0;  ///< Counted in the unpacked bytes, like `end`.
  Index end = std::numeric_limits<Index>::max();
  Encoding encoding;
  std::string type;  ///< The header's `class`.

  /// Throws an InputError that starts with the file's name.
  [[noreturn]] void fail(std::string_view message) const;
};

/// The file `path` or `path`.gz, if there is one.
std::optional<std::filesystem::path> find_file(const std::filesystem::path& path);
/// The whole of that file. Throws InputError if there is none.
Extent open_file(const std::filesystem::path& path);

/// Reads an extent from front to back, through a small buffer.
class Scanner {
 public:
  static constexpr int end_of_file = -1;

  explicit Scanner(Extent extent);
  Scanner(Scanner&&) noexcept;
  Scanner& operator=(Scanner&&) noexcept;
  ~Scanner();

  const Extent& extent() const { return extent_; }
  Index position() const { return buffer_end_ - (size_ - at_); }
  /// What has not been read yet.
  Extent rest() const;
  /// The most bytes that can follow.
  Index room() const;

  /// The next character that is no blank and in no comment.
  int peek();
  /// Takes that character if it is this one.
  bool accept(char wanted);
  void expect(char wanted);
  /// A word, a number, a string with its quotes, or one mark. Code between #{ and #} gives "#{". Empty at the
  /// end.
  std::string token();
  double number();
  /// A whole number from 0 to 2^62.
  Index count();
  void skip_line();

  /// Up to `n_bytes` of what follows, without taking them.
  std::string_view look(Index n_bytes);
  void read(void* data, Index n_bytes);
  /// False if the extent ends before that.
  bool skip(Index n_bytes);
  /// Unpacks the rest of a gzipped file, since its checksum comes last.
  void check_sum();

  /// Throws an InputError that starts with the file and, in text, the line.
  [[noreturn]] void fail(std::string_view message) const;
  /// The same, for a place where something else should follow.
  [[noreturn]] void fail_for_want_of(std::string_view wanted);

 private:
  /// Whether at least this many bytes are in the buffer, after reading more if need be.
  bool has(Index n_bytes) { return size_ - at_ >= n_bytes || refill(n_bytes); }
  bool refill(Index n_bytes);
  void skip_past(std::string_view mark);
  std::string quoted();

  Extent extent_;
  std::unique_ptr<Inflater> inflater_;
  std::vector<char> buffer_;
  Index at_ = 0;
  Index size_ = 0;
  Index buffer_end_ = 0;  ///< The position of the byte after the buffer's last.
};

}  // namespace flamebrush::io::openfoam
