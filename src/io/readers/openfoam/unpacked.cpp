#include "io/readers/openfoam/unpacked.hpp"

#include <fmt/core.h>

#include <cstdlib>
#include <cstring>
#include <utility>

#include "flamebrush/core/error.hpp"

namespace flamebrush::io::openfoam {
namespace {

constexpr Index number_bytes = sizeof(double);

class Held : public Bytes {
 public:
  explicit Held(std::vector<double> numbers) : numbers_(std::move(numbers)) {}
  void read(Index offset, void* data, Index count) const override {
    std::memcpy(data, &numbers_[offset / number_bytes], count);
  }

 private:
  std::vector<double> numbers_;
};

class Spilled : public Bytes {
 public:
  Spilled(std::shared_ptr<const File> file, Index start) : file_(std::move(file)), start_(start) {}
  void read(Index offset, void* data, Index count) const override {
    file_->read(start_ + offset, data, count);
  }

 private:
  std::shared_ptr<const File> file_;
  Index start_;
};

std::string temporary_folder() {
  const char* chosen = std::getenv("TMPDIR");
  return chosen != nullptr && *chosen != '\0' ? chosen
                                              : "/var/tmp";  // Which is on a disk, unlike many a /tmp.
}

}  // namespace

BytesPtr Unpacked::add(List& list, int n_components, bool in_memory) {
  const Index n_numbers = list.size() * n_components;
  if (in_memory) {
    std::vector<double> numbers(n_numbers);
    list.read(numbers);
    list.finish();
    return std::make_shared<Held>(std::move(numbers));
  }
  try {
    std::unique_lock lock(mutex_);
    if (!file_) file_ = std::make_shared<File>(File::scratch(temporary_folder()));
    const Index start = std::exchange(n_bytes_, n_bytes_ + n_numbers * number_bytes);
    lock.unlock();
    const Index batch = Index{2048} * n_components;
    std::vector<double> numbers;
    for (Index done = 0; done < n_numbers; done += batch) {
      numbers.resize(std::min(batch, n_numbers - done));
      list.read(numbers);
      file_->write(start + done * number_bytes, numbers.data(), numbers.size() * number_bytes);
    }
    list.finish();
    return std::make_shared<Spilled>(file_, start);
  } catch (const RunError&) {
    throw RunError(
        fmt::format("cannot unpack a field of the case into {}. Set TMPDIR to a folder with room for one "
                    "snapshot, or write the case in binary.",
                    temporary_folder()));
  }
}

}  // namespace flamebrush::io::openfoam
