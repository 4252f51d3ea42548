#include "statistics/beta_distribution.hpp"

#include <algorithm>
#include <boost/math/special_functions/beta.hpp>
#include <cassert>

namespace flamebrush::statistics {
namespace {

/// Boost otherwise works in long double, at several times the cost.
using InDouble = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

double log_gamma(double x) { return boost::math::lgamma(x, InDouble()); }
double below(double a, double b, double z) { return boost::math::ibeta(a, b, z, InDouble()); }

}  // namespace

BetaDistribution::BetaDistribution(double mean, double variance)
    : a_(mean * (mean * (1 - mean) / variance - 1)), b_(a_ * (1 - mean) / mean) {
  assert(a_ > 0 && b_ > 0);
  log_beta_ = log_gamma(a_) + log_gamma(b_) - log_gamma(a_ + b_);
}

double BetaDistribution::probability(double low, double high) const {
  return low < a_ / (a_ + b_) ? below(a_, b_, high) - below(a_, b_, low)
                              : below(b_, a_, 1 - low) - below(b_, a_, 1 - high);
}

double BetaDistribution::mean_shortfall(double z) const {
  const double excess = z - a_ / (a_ + b_);
  const double edge_term = std::exp(a_ * std::log(z) + b_ * std::log1p(-z) - log_beta_) / (a_ + b_);
  return edge_term < 1e-18 ? std::max(excess, 0.0) : excess * below(a_, b_, z) + edge_term;
}

}  // namespace flamebrush::statistics
