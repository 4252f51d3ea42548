#include "flamebrush/core/grid.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cassert>
#include <cmath>

#include "flamebrush/core/error.hpp"

namespace flamebrush {
namespace {

/// Published "uniform" coordinates jitter by up to 0.7 % of a cell from rounding.
constexpr double uniform_tolerance_in_cells = 0.02;

std::shared_ptr<const std::vector<double>> shared(std::vector<double> values) {
  return std::make_shared<const std::vector<double>>(std::move(values));
}

}  // namespace

Axis::Axis() : points_(shared({0.0})) {}

bool Axis::operator==(const Axis& other) const {
  const auto same = [](const auto& a, const auto& b) { return a == b || (a && b && *a == *b); };
  return spacing_ == other.spacing_ && uniform_ == other.uniform_ && periodic_ == other.periodic_ &&
         same(points_, other.points_) && same(faces_, other.faces_);
}

Axis Axis::uniform(Index n_points, double first, double spacing, bool periodic) {
  assert(n_points >= 1 && (n_points == 1 || spacing > 0));
  std::vector<double> points(n_points, first);
  for (Index i = 1; i < n_points; ++i) points[i] = first + static_cast<double>(i) * spacing;
  Axis axis;
  axis.points_ = shared(std::move(points));
  axis.spacing_ = n_points > 1 ? spacing : 1;
  axis.periodic_ = periodic;
  return axis;
}

Axis Axis::from_points(std::vector<double> points, bool periodic, double rounding) {
  const auto n = static_cast<Index>(points.size());
  if (n == 0) throw InputError("an axis needs at least one point");
  for (Index i = 0; i < n; ++i) {
    if (!std::isfinite(points[i]) || (i > 0 && points[i] <= points[i - 1])) {
      throw InputError(
          fmt::format("coordinates must be finite and increase, but point {} is at {}", i, points[i]));
    }
  }
  if (n == 1) return uniform(1, points[0], 1, periodic);

  const double mean_spacing = (points.back() - points.front()) / static_cast<double>(n - 1);
  double departure = 0;
  double smallest = mean_spacing;
  for (Index i = 1; i < n; ++i) {
    departure = std::max(departure, std::abs(points[i] - points[0] - static_cast<double>(i) * mean_spacing));
    smallest = std::min(smallest, points[i] - points[i - 1]);
  }
  if (departure <= uniform_tolerance_in_cells * mean_spacing + rounding) {
    return uniform(n, points[0], mean_spacing, periodic);
  }
  Axis axis;
  axis.points_ = shared(std::move(points));
  axis.spacing_ = smallest;
  axis.uniform_ = false;
  return axis.with_periodic(periodic);
}

Axis Axis::with_periodic(bool periodic) const {
  if (periodic && !uniform_)
    throw InputError("a stretched axis cannot be periodic, since its period is unknown");
  Axis axis = *this;
  axis.periodic_ = periodic;
  return axis;
}

Axis Axis::with_faces(std::vector<double> faces) const {
  assert(static_cast<Index>(faces.size()) == size() + 1);
  Axis axis = *this;
  axis.faces_.reset();
  if (size() == 1) return axis;
  double departure = 0;
  for (Index i = 0; i <= size(); ++i) {
    if ((i < size() && !(faces[i] <= axis[i])) || (i > 0 && !(faces[i] >= axis[i - 1])))
      throw InputError(
          fmt::format("each point must lie between its faces, but face {} is at {}", i, faces[i]));
    departure = std::max(departure, std::abs(faces[i] - axis.face(i)));
  }
  if (departure <= (uniform_ ? uniform_tolerance_in_cells : 1e-12) * spacing_) return axis;
  axis.faces_ = shared(std::move(faces));
  axis.uniform_ = false;
  return axis.with_periodic(periodic_);
}

Axis Axis::subset(Range range, Index stride) const {
  assert(!range.empty() && range.begin >= 0 && range.end <= size() && stride >= 1);
  const Index n = (range.size() + stride - 1) / stride;
  if (uniform_ && n == size() && stride == 1) return *this;
  if (uniform_ || n == 1) {
    return uniform(n, points()[range.begin], spacing_ * static_cast<double>(stride),
                   periodic_ && n * stride == size());
  }
  Axis axis = *this;
  std::vector<double> kept(n);
  axis.faces_.reset();
  if (has_own_faces() && stride == 1)
    axis.faces_ = shared({faces_->begin() + range.begin, faces_->begin() + range.end + 1});
  axis.spacing_ = length();
  for (Index i = 0; i < n; ++i) {
    kept[i] = points()[range.begin + i * stride];
    if (i > 0) axis.spacing_ = std::min(axis.spacing_, kept[i] - kept[i - 1]);
  }
  axis.points_ = shared(std::move(kept));
  return axis;
}

double Axis::cell_width(Index i) const {
  if (uniform_) return spacing_;
  if (has_own_faces()) return face(i + 1) - face(i);
  const Index below = std::max<Index>(i - 1, 0);
  const Index above = std::min(i + 1, size() - 1);
  return (points()[above] - points()[below]) / static_cast<double>(above - below);
}

double Axis::face(Index i) const {
  if (has_own_faces()) return (*faces_)[i];
  if (i == 0) return points().front() - cell_width(0) / 2;
  return i == size() ? points().back() + cell_width(i - 1) / 2 : (points()[i - 1] + points()[i]) / 2;
}

double Axis::length() const {
  if (uniform_) return spacing_ * static_cast<double>(size());
  if (has_own_faces()) return faces_->back() - faces_->front();
  return points().back() - points().front() + (cell_width(0) + cell_width(size() - 1)) / 2;
}

}  // namespace flamebrush
