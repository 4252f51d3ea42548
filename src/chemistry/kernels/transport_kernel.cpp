// The mixing rules of transport in SIMD lanes.
#include <cmath>

#include "chemistry/kernels/scratch.hpp"
#include "chemistry/kernels/transport.hpp"
#include "core/units.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "chemistry/kernels/transport_kernel.cpp"
#include <hwy/foreach_target.h>

#include "chemistry/kernels/state-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace flamebrush::chemistry::HWY_NAMESPACE {

/// The groups of scratch rows, each with one row for each species.
enum TransportGroup : std::size_t {
  mole_fraction,
  first_work,
  second_work,
  third_work,
  wilke_share,
  n_groups
};

template <int n>
class TransportPass {
 public:
  TransportPass(const TransportFits& fits, const StateBatch& state, Cells<n> cells, double* scratch)
      : fits_(fits),
        n_species_(fits.molar_masses.size()),
        cells_(cells),
        x_{scratch},
        t_(cells.read(state.temperature)),
        root_t_(t_.value.sqrt()),
        flaw_(t_.flaw) {
    const Values total = read_concentrations(state, fits.inverse_molar_masses, cells, x_, flaw_);
    const Values per_mole = 1.0 / total;
    density_over_total_ = cells.read(state.density) * per_mole;
    Values molar_mass = 0.0;
    for (std::size_t k = 0; k < n_species_; ++k) {
      // A trace of every species gives a pure gas the diffusivities of its limit.
      x_.set(k, (x_[k] * per_mole).at_least(1e-20));
      molar_mass = x_[k].times_plus(fits.molar_masses[k], molar_mass);
    }
    molar_mass_ = molar_mass;
  }

  void run(const Transport& out) const {
    using Kind = DiffusionModel::Kind;
    const DiffusionModel& model = fits_.diffusion;
    const bool soret = model.soret && out.thermal_diffusion != nullptr;
    const bool by_lewis = !model.lewis_numbers.empty() && out.rho_diffusivity != nullptr;
    if (out.viscosity != nullptr || soret) write_positive(viscosity(), out.viscosity);
    if (out.conductivity != nullptr || by_lewis) {
      const Values lambda = conductivity();
      write_positive(lambda, out.conductivity);
      if (by_lewis) diffuse_by_lewis_numbers(lambda, out.rho_diffusivity);
    }
    if (model.kind == Kind::mixture_averaged && (out.rho_diffusivity != nullptr || soret))
      diffuse_mixture_averaged(out.rho_diffusivity);
    if (soret) return diffuse_thermally(out.thermal_diffusion);
    for (std::size_t k = 0; k < n_species_; ++k) {
      if (model.kind == Kind::constant_rho_d)
        write_positive(model.rho_diffusivity, wanted(out.rho_diffusivity, k));
      if (double* array = wanted(out.thermal_diffusion, k)) cells_.write(flaw_, array);
    }
  }

 private:
  using Values = Pack<n>;

  HWY_INLINE PackRows<n> group(TransportGroup which) const {
    return {x_.data + which * n_species_ * Values::size};
  }

  static HWY_INLINE Values evaluate(const TransportFits::Fit& c, const Values& log_t) {
    return log_t.times_plus(c[4], c[3])
        .times_plus(log_t, c[2])
        .times_plus(log_t, c[1])
        .times_plus(log_t, c[0]);
  }

  /// Far outside their range the fits may change sign.
  HWY_NOINLINE void write_positive(const Values& values, double* array) const {
    if (array != nullptr) cells_.write(values.if_above(0.0, values + flaw_, not_a_number), array);
  }

  /// Wilke's rule, with Phi_kj = w_kj (1 + a_k/a_j)^2 expanded into three sums that need no division.
  /// Leaves mu_k X_k/(W_k (X_k + 1.065 sum over the others of X_j Phi_kj)) in `wilke_share`.
  HWY_NOINLINE Values viscosity() const {
    const PackRows<n> x = x_;
    const PackRows<n> roots = group(first_work);
    const PackRows<n> over_root = group(second_work);
    const PackRows<n> over_square = group(third_work);
    for (std::size_t k = 0; k < n_species_; ++k) {
      roots.set(k, evaluate(fits_.root_viscosity[k], t_.log));
      const Values inverse = 1.0 / roots[k];
      over_root.set(k, x[k] * inverse * 2.0);
      over_square.set(k, x[k] * inverse * inverse);
    }
    Values mixture = 0.0;
    const double* weight = fits_.wilke_weights.data();
    for (std::size_t k = 0; k < n_species_; ++k) {
      Values constant = 0.0;
      Values linear = 0.0;
      Values quadratic = 0.0;
      for (std::size_t j = 0; j < n_species_; ++j, ++weight) {
        constant = x[j].times_plus(*weight, constant);
        linear = over_root[j].times_plus(*weight, linear);
        quadratic = over_square[j].times_plus(*weight, quadratic);
      }
      const Values root = roots[k];
      const Values sum = quadratic.times_plus(root, linear).times_plus(root, constant);
      const Values own = root * root * x[k] * root_t_ * std::sqrt(fits_.molar_masses[k]);
      mixture = mixture + own / sum;
      if (fits_.diffusion.soret)
        group(wilke_share).set(k, own * fits_.inverse_molar_masses[k] / sum.times_plus(1.065, x[k] * -0.065));
    }
    return mixture;
  }

  /// The mean of the arithmetic and harmonic means.
  HWY_NOINLINE Values conductivity() const {
    Values series = 0.0;
    Values parallel = 0.0;
    for (std::size_t k = 0; k < n_species_; ++k) {
      const Values own = evaluate(fits_.conductivity[k], t_.log);
      parallel = x_[k].times_plus(own, parallel);
      series = series + x_[k] / own;
    }
    return (parallel + 1.0 / series) * root_t_ * 0.5;
  }

  HWY_NOINLINE void diffuse_by_lewis_numbers(const Values& lambda, Rows out) const {
    Values heat_capacity = 0.0;
    for (std::size_t k = 0; k < n_species_; ++k)
      heat_capacity = t_.evaluate(fits_.molar_heat_capacity[k]).times_plus(x_[k], heat_capacity);
    const Values thermal = lambda * molar_mass_ / heat_capacity;
    for (std::size_t k = 0; k < n_species_; ++k)
      write_positive(thermal * (1 / fits_.diffusion.lewis_numbers[k]), out[k]);
  }

  /// D_k = (1 - Y_k)/(sum over the others of X_j/D_kj). Leaves p D_k/T^1.5 in `first_work`.
  HWY_NOINLINE void diffuse_mixture_averaged(Rows out) const {
    const PackRows<n> x = x_;
    const PackRows<n> sums = group(first_work);
    const PackRows<n> mass_before = group(second_work);
    const Values log_t = t_.log;
    const TransportFits::Fit* pair = fits_.binary_diffusivity.data();
    for (std::size_t k = 0; k < n_species_; ++k) {
      Values sum = 0.0;
      for (std::size_t j = 0; j < k; ++j, ++pair) {
        const Values resistance = 1.0 / evaluate(*pair, log_t);
        sum = x[j].times_plus(resistance, sum);
        sums.add(j, x[k], resistance);
      }
      sums.set(k, sum);
    }
    // 1 - Y_k is summed from the other species, since the difference cancels in a nearly pure gas.
    Values mass = 0.0;
    for (std::size_t k = 0; k < n_species_; ++k) {
      mass_before.set(k, mass);
      mass = x[k].times_plus(fits_.molar_masses[k], mass);
    }
    const Values to_rho_d = density_over_total_ * root_t_ * (1 / gas_constant);
    mass = 0.0;
    for (std::size_t k = n_species_; k-- > 0;) {
      sums.set(k,
               n_species_ > 1 ? (mass_before[k] + mass) / (molar_mass_ * sums[k]) : evaluate(*pair, log_t));
      write_positive(sums[k] * to_rho_d, wanted(out, k));
      mass = x[k].times_plus(fits_.molar_masses[k], mass);
    }
  }

  /// The mixture-averaged form of Chapman and Cowling's first approximation, shifted to sum to zero.
  HWY_NOINLINE void diffuse_thermally(Rows out) const {
    const PackRows<n> shares = group(wilke_share);
    const PackRows<n> masses = group(second_work);
    const PackRows<n> sums = group(third_work);
    std::size_t pair = 0;
    for (std::size_t k = 0; k < n_species_; ++k) {
      masses.set(k, x_[k] * fits_.molar_masses[k]);
      Values sum = 0.0;
      for (std::size_t j = 0; j < k; ++j, ++pair) {
        const Values term = evaluate(fits_.soret_weights[pair], t_.log) /
                            evaluate(fits_.binary_diffusivity[pair], t_.log) *
                            (masses[k] * shares[j] - masses[j] * shares[k]);
        sum = sum + term;
        sums.set(j, sums[j] - term);
      }
      sums.set(k, sum);
    }
    Values total = 0.0;
    for (std::size_t k = 0; k < n_species_; ++k) {
      sums.set(k, sums[k] * group(first_work)[k] * (3.75 * fits_.molar_masses[k]));
      total = total + sums[k];
    }
    const Values shift = total / molar_mass_ + flaw_;
    for (std::size_t k = 0; k < n_species_; ++k) {
      if (out[k] != nullptr) cells_.write(sums[k] - masses[k] * shift, out[k]);
    }
  }

  const TransportFits& fits_;
  std::size_t n_species_;
  Cells<n> cells_;
  PackRows<n> x_;  ///< Mole fractions.
  Temperature<n> t_;
  Values root_t_;
  Values flaw_;
  Values molar_mass_;
  Values density_over_total_;  ///< The molar mass of the gas law; it differs where mass fractions miss a sum
                               ///< of 1.
};

struct TransportKernel {
  const TransportFits& fits;
  const StateBatch& state;
  const Transport& out;
  double* scratch;

  template <int n>
  void run(Cells<n> cells) const {
    TransportPass<n>(fits, state, cells, scratch).run(out);
  }
};

void evaluate_transport(const TransportFits& fits, const StateBatch& state, const Transport& out) {
  double* scratch = thread_scratch(n_groups * fits.molar_masses.size() * Pack<wide>::size);
  for_each_pack(state.size, TransportKernel{fits, state, out, scratch});
}

}  // namespace flamebrush::chemistry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace flamebrush::chemistry {

HWY_EXPORT(evaluate_transport);

void TransportFits::evaluate(const StateBatch& state, const Transport& out) const {
  HWY_DYNAMIC_DISPATCH(evaluate_transport)(*this, state, out);
}

}  // namespace flamebrush::chemistry
#endif
