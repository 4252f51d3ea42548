#pragma once

#include <cstdint>
#include <span>

#include "io/readers/openfoam/scanner.hpp"

namespace flamebrush::io::openfoam {

/// The number of a point, a face or a cell.
using Label = std::uint32_t;

/// A list of numbers in any encoding, read from front to back in batches.
class List {
 public:
  enum class Of { labels, scalars };

  /// The list at the start of `text`, with `n_components` numbers in each item. Its size is tested against
  /// the file's. A text list that leaves out its size is taken to have `usual_size`.
  List(const Extent& text, Of kind, int n_components = 1, Index usual_size = 0);

  Index size() const { return size_; }
  /// Whether it is N{value}, and so takes no room in its file.
  bool repeats() const { return !repeated_.empty(); }
  /// How its numbers are stored; nothing for text.
  const std::optional<NumberType>& type() const { return type_; }
  /// The offset of its first number.
  Index offset() const { return offset_; }

  /// The numbers of the next items.
  void read(std::span<double> numbers);
  /// Labels beyond 32 bits become the largest one.
  void read(std::span<Label> labels);
  /// Passes over all labels, and returns what follows them.
  Extent skip();
  /// Once all items are read: tests that the list ends, and the file's checksum.
  void finish();

 private:
  void read_item(double* numbers);
  void close();

  Scanner scanner_;
  int n_components_;
  Index size_;
  Index offset_ = 0;
  bool is_open_ = true;
  std::optional<NumberType> type_;
  std::vector<double> repeated_;
  std::vector<std::byte> raw_;
};

/// Reads labels that are stored in binary.
void read_labels(Scanner& scanner, NumberType type, std::span<Label> labels);
/// Reads one as text.
Label read_label(Scanner& scanner);

}  // namespace flamebrush::io::openfoam
