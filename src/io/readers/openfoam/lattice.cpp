#include "io/readers/openfoam/lattice.hpp"

#include <fmt/core.h>

#include <cmath>

namespace flamebrush::io::openfoam {
namespace {

constexpr Index max_sites = (Index{1} << 32) - 1;
constexpr std::string_view askew = "its points do not lie in planes along x, y and z";

/// Calls work(number of the first point, coordinates) for batches of points, and returns their count.
template <class Work>
Index for_points(List list, const Extent& file, const Work& work) {
  constexpr Index batch = 4096;
  if (list.repeats() || list.size() > max_sites) file.fail("this is no list of a mesh's points.");
  std::vector<double> coordinates;
  for (Index first = 0; first < list.size(); first += batch) {
    coordinates.resize(3 * std::min(batch, list.size() - first));
    list.read(coordinates);
    work(first, coordinates);
  }
  list.finish();
  return list.size();
}

/// The different coordinates along one axis.
class Coordinates {
 public:
  Coordinates() { recent_.fill(NAN); }

  /// False for a value that no mesh has.
  bool add(double value) {
    constexpr std::uint64_t golden = 0x9e3779b97f4a7c15;
    double& recent = recent_[std::bit_cast<std::uint64_t>(value) * golden >> (64 - recent_bits)];
    if (recent == value) return true;
    if (!(std::abs(value) < 1e100)) return false;
    values_.push_back(recent = value);
    if (values_.size() > 2 * n_sorted_ + recent_.size()) sort();
    return true;
  }
  std::size_t n_known() const { return n_sorted_; }

  /// One for each group of values that is narrow beside the gaps on both sides of it.
  std::vector<double> planes() {
    constexpr double share_of_width = 0.02;
    sort();
    const std::size_t n = values_.size();
    const auto gap_below = [&](std::size_t i) {
      return i == 0 || i == n ? HUGE_VAL : values_[i] - values_[i - 1];
    };
    std::vector<double> found;
    for (std::size_t first = 0, last = 0; first < n; first = ++last) {
      for (std::size_t i = first + 1; i < n - (first == 0 ? 1 : 0); ++i) {
        const double span = values_[i] - values_[first];
        if (span > share_of_width * gap_below(first)) break;
        if (span <= share_of_width * gap_below(i + 1)) last = i;
      }
      found.push_back(values_[(first + last) / 2]);
    }
    return found;
  }

 private:
  static constexpr int recent_bits = 12;

  /// Also drops values that differ by a mesher's round-off alone.
  void sort() {
    if (values_.empty()) return;
    std::sort(values_.begin(), values_.end());
    const double noise = 1e-11 * std::max(-values_.front(), values_.back());
    n_sorted_ = 1;
    for (const double value : values_) {
      if (value - values_[n_sorted_ - 1] > noise) values_[n_sorted_++] = value;
    }
    values_.resize(n_sorted_);
  }

  std::array<double, 1 << recent_bits> recent_{};
  std::vector<double> values_;
  std::size_t n_sorted_ = 0;
};

/// Finds the nearest plane. That is mostly the last one found, or the next.
class PlaneFinder {
 public:
  explicit PlaneFinder(const std::vector<double>& planes) : bounds_{-HUGE_VAL} {
    for (std::size_t i = 1; i < planes.size(); ++i) bounds_.push_back((planes[i - 1] + planes[i]) / 2);
    bounds_.insert(bounds_.end(), 2, HUGE_VAL);
  }

  Index operator()(double value) {
    if (value >= bounds_[last_] && value < bounds_[last_ + 2])
      return last_ += value >= bounds_[last_ + 1] ? 1 : 0;
    return last_ = std::upper_bound(bounds_.begin() + 1, bounds_.end() - 2, value) - bounds_.begin() - 1;
  }

 private:
  std::vector<double> bounds_;
  Index last_ = 0;
};

}  // namespace

void refuse_mesh(const Extent& file, std::string_view reason) {
  file.fail(
      fmt::format("the mesh is no rectilinear grid: {}. Map the fields onto one block of blockMesh, with "
                  "mapFields.",
                  reason));
}

Lattice find_lattice(const std::vector<Extent>& points) {
  // At most one axis of a grid within the limits has more planes, even if each is spelt in four ways.
  const auto has_many = [](const Coordinates& axis) { return axis.n_known() > 1 << 18; };
  Lattice lattice;
  std::vector<Coordinates> along(3);
  for (const Extent& file : points) {
    const auto add = [&](Index /*first*/, const std::vector<double>& xyz) {
      for (std::size_t i = 0; i < xyz.size(); i += 3) {
        if (!along[0].add(xyz[i]) || !along[1].add(xyz[i + 1]) || !along[2].add(xyz[i + 2]))
          file.fail("a point lies at no finite place. Is the file damaged?");
      }
      if (std::count_if(along.begin(), along.end(), has_many) > 1) refuse_mesh(file, askew);
    };
    lattice.n_points += for_points(List(file, List::Of::scalars, 3), file, add);
  }
  double n_sites = 1;
  for (int axis = 0; axis < 3; ++axis) {
    lattice.planes[axis] = along[axis].planes();
    if (lattice.planes[axis].size() < 2) points[0].fail("the points enclose no volume. Is the file damaged?");
    n_sites *= static_cast<double>(lattice.planes[axis].size());
  }
  if (n_sites > max_sites && lattice.n_points <= max_sites) refuse_mesh(points[0], askew);
  if (n_sites > max_sites) points[0].fail("the mesh has more than 2^32 points, which is the limit.");
  check_shape(lattice.cells(), points[0].name);
  return lattice;
}

Sites locate_points(const Extent& points, const Lattice& lattice) {
  List list(points, List::Of::scalars, 3);
  Sites sites{list.size(), LabelTable(std::min(list.size(), max_sites))};
  PlaneFinder x(lattice.planes[0]);
  PlaneFinder y(lattice.planes[1]);
  PlaneFinder z(lattice.planes[2]);
  const Index3 strides = lattice.strides();
  for_points(std::move(list), points, [&](Index point, const std::vector<double>& xyz) {
    for (std::size_t i = 0; i < xyz.size(); i += 3) {
      const Index site = x(xyz[i]) + y(xyz[i + 1]) * strides[1] + z(xyz[i + 2]) * strides[2];
      sites.of_point.put(static_cast<Label>(point++), static_cast<Label>(site));
    }
  });
  return sites;
}

}  // namespace flamebrush::io::openfoam
