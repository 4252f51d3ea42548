#include "io/readers/openfoam/face_list.hpp"

#include <fmt/core.h>

#include <utility>

namespace flamebrush::io::openfoam {

FaceList::FaceList(const Extent& file, const std::optional<NumberType>& label_type) : scanner_(file) {
  if (file.type == "faceCompactList") {
    offsets_.emplace(file, List::Of::labels);
    labels_.emplace(List(file, List::Of::labels).skip(), List::Of::labels);
    if (offsets_->size() == 0) return;
    size_ = offsets_->size() - 1;
    offsets_->read(std::span(&offset_, 1));
    if (offset_ != 0 || labels_->repeats()) file.fail("this is no list of faces. Is the file damaged?");
  } else {
    size_ = scanner_.count();
    if (size_ > 0) scanner_.expect('(');
    if (file.encoding.binary) label_type_ = label_type;
  }
  if (size_ >= Index{1} << 30)
    file.fail(
        fmt::format("it declares {} faces, but the limit is 2^30 in a file. Decompose the case.", size_));
}

Label FaceList::checked(Index n_points) const {
  if (n_points < 3 || n_points > 1024)
    scanner_.extent().fail(fmt::format("a face has {} points. Is the file damaged?", n_points));
  return static_cast<Label>(n_points);
}

void FaceList::read(std::span<Label> counts, std::vector<Label>& points) {
  if (offsets_) {
    const Label first = offset_;
    offsets_->read(counts);
    for (Label& count : counts) count = checked(Index{count} - std::exchange(offset_, count));
    if (offset_ > labels_->size()) scanner_.extent().fail("the faces lack some points. Is the file damaged?");
    points.resize(offset_ - first);
    return labels_->read(points);
  }
  points.clear();
  for (Label& count : counts) {
    count = checked(scanner_.count());
    points.resize(points.size() + count);
    const std::span<Label> own = std::span(points).last(count);
    scanner_.expect('(');
    if (label_type_) {
      read_labels(scanner_, *label_type_, own);
    } else {
      for (Label& point : own) point = read_label(scanner_);
    }
    scanner_.expect(')');
  }
}

void FaceList::finish() {
  if (labels_) return labels_->finish();
  if (size_ > 0) scanner_.expect(')');
  scanner_.check_sum();
}

}  // namespace flamebrush::io::openfoam
