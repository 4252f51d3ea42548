#include "flamelet/manifolds/family_mesh.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace flamebrush::flamelet {
namespace {

constexpr double conserved_share = 0.004;  ///< Of a control's range.
constexpr double aimed_error = 0.0015;     ///< As a share of a column's peak.

double range_of(std::span<const double> values) {
  const auto [low, high] = std::minmax_element(values.begin(), values.end());
  return *high - *low;
}

/// The member, with x as the share of its length. One that has no length keeps x = 0.
Solution by_length(Solution member, std::size_t temperature, const std::vector<LinearForm>& forms,
                   const std::vector<Extent>& extents) {
  std::fill(member.x.begin(), member.x.end(), 0.0);
  const auto add_steps = [&](std::span<const double> values, double range) {
    for (std::size_t i = 1; i < values.size(); ++i)
      member.x[i] += std::abs(values[i] - values[i - 1]) / range;
  };
  add_steps(member[temperature], *std::max_element(member[temperature].begin(), member[temperature].end()));
  for (std::size_t i = 0; i < extents.size(); ++i) {
    if (!extents[i].is_conserved()) add_steps(forms[i](member), extents[i].range());
  }
  std::partial_sum(member.x.begin(), member.x.end(), member.x.begin());
  if (const double length = member.x.back(); length > 0) {
    for (double& x : member.x) x /= length;
  }
  return member;
}

/// Adds shares until straight lines between them follow the member.
void add_shares(const Solution& member, const std::vector<double>& scales, std::vector<double>& shares) {
  for (std::size_t n_before = 0; n_before < shares.size();) {
    n_before = shares.size();
    const Solution followed = interpolate(interpolate(member, shares), member.x);
    std::vector<double> errors(member.n_points());
    for (std::size_t c = 0; c < scales.size(); ++c) {
      for (std::size_t i = 0; i < errors.size(); ++i)
        errors[i] = std::max(errors[i], std::abs(followed[c][i] - member[c][i]) * scales[c]);
    }
    for (std::size_t next = 1; next < n_before; ++next) {
      const auto first = std::upper_bound(member.x.begin(), member.x.end(), shares[next - 1]);
      const auto end = std::lower_bound(first, member.x.end(), shares[next]);
      const auto worst = std::max_element(errors.begin() + (first - member.x.begin()),
                                          errors.begin() + (end - member.x.begin()));
      if (first != end && *worst > aimed_error) shares.push_back(member.x[worst - errors.begin()]);
    }
    std::sort(shares.begin(), shares.end());
  }
}

/// The outermost member that keeps to an end of the first control is the table's edge. It is made level, and
/// the ripple of others is cut off, which would hide it. `sign` is 1 for the upper end and -1 for the lower.
void level_edge(const Extent& extent, double sign, std::size_t n_points, std::vector<double>& values) {
  const double end = sign > 0 ? extent.high : extent.low;
  std::span<double> edge;
  double depth = std::numeric_limits<double>::infinity();  // Of its median, from the end.
  for (std::size_t first = 0; first < values.size(); first += n_points) {
    const std::span<double> member(&values[first], n_points);
    std::vector<double> depths;
    for (const double value : member) depths.push_back(sign * (end - value));
    std::sort(depths.begin(), depths.end());
    if (depths.back() > conserved_share * extent.range() || depths[n_points / 2] >= depth) continue;
    edge = member;
    depth = depths[n_points / 2];
  }
  if (edge.empty()) return;
  const double level = end - sign * depth;
  std::fill(edge.begin(), edge.end(), level);
  for (double& value : values) value = sign * std::min(sign * value, sign * level);
}

}  // namespace

Extent::Extent(const Family& family, const LinearForm& form, const Place& place)
    : low(std::numeric_limits<double>::infinity()), high(-low) {
  for (const Solution& member : family.members) {
    const std::vector<double> values = form(member);
    low = std::min(low, *std::min_element(values.begin(), values.end()));
    high = std::max(high, *std::max_element(values.begin(), values.end()));
    along = std::max(along, range_of(values));
  }
  if (!(range() > 1e-6 * std::abs(high)))
    place.fail(fmt::format("{} is the same in all the states. Choose another control.", form.variable.name));
}

bool Extent::is_conserved() const { return along < conserved_share * range(); }

StateMesh join_members(const Family& family, const std::vector<LinearForm>& forms,
                       const std::vector<Extent>& extents, const std::vector<double>& scales) {
  const auto smoothed = [&](const Solution& member) {
    return by_length(subdivide(member, 3), family.gas.mass_fractions.size(), forms, extents);
  };
  // The members' own points crowd where their solvers found something happening, however faint.
  std::vector<double> pooled;
  for (const Solution& member : family.members) {
    const std::vector<double> own = smoothed(member).x;
    if (own.back() > 0) pooled.insert(pooled.end(), own.begin(), own.end());
  }
  std::sort(pooled.begin(), pooled.end());
  const std::size_t count = std::min<std::size_t>(pooled.size(), extents.size() <= 2 ? 1500 : 200);
  std::vector<double> shares;
  for (std::size_t i = 0; i < count; ++i) shares.push_back(pooled[i * (pooled.size() - 1) / (count - 1)]);
  for (const Solution& member : family.members) add_shares(smoothed(member), scales, shares);

  StateMesh mesh{family.shape, std::vector<std::vector<double>>(extents.size())};
  mesh.shape.push_back(shares.size());
  for (const Solution& member : family.members) {
    const Solution resampled = interpolate(smoothed(member), shares);
    for (std::size_t i = 0; i < extents.size(); ++i) {
      std::vector<double> values = forms[i](resampled);
      if (extents[i].is_conserved()) values.assign(shares.size(), forms[i](member).front());
      mesh.controls[i].insert(mesh.controls[i].end(), values.begin(), values.end());
    }
    for (std::size_t point = 0; point < shares.size(); ++point) {
      for (std::size_t c = 0; c < resampled.n_components(); ++c) mesh.values.push_back(resampled[c][point]);
    }
  }
  if (!extents[0].is_conserved()) {
    for (const double sign : {1.0, -1.0}) level_edge(extents[0], sign, shares.size(), mesh.controls[0]);
  }
  return mesh;
}

}  // namespace flamebrush::flamelet
