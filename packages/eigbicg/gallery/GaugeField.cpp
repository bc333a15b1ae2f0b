#include "eigbicg/gallery/GaugeField.hpp"

#include <cmath>
#include <random>

namespace EigBiCG {
namespace {

constexpr double twoPi = 6.283185307179586;

/// Uniform in (0, 1]. The standard fixes the engine's output, but not that of its distributions.
class Uniform {
 public:
  explicit Uniform(std::uint64_t seed) : engine_(seed) {}
  double operator()() { return static_cast<double>((engine_() >> 11U) + 1) * 0x1p-53; }

 private:
  std::mt19937_64 engine_;
};

/// A number in [-1, 1] with density proportional to sqrt(1 - x^2) exp(weight x).
double drawScalarPart(double weight, Uniform& uniform) {
  for (;;) {
    if (weight < 2) {
      // Creutz's method, which is efficient for a small weight.
      const double x = 1 + std::log1p(uniform() * std::expm1(-2 * weight)) / weight;
      if (std::pow(uniform(), 2) <= 1 - x * x) return x;
    } else {
      // That of Kennedy and Pendleton.
      const double exponential = -std::log(uniform());
      const double cosine = std::cos(twoPi * uniform());
      const double gap = (exponential - cosine * cosine * std::log(uniform())) / weight;
      if (std::pow(uniform(), 2) <= 1 - gap / 2) return 1 - gap;
    }
  }
}

/// An element of the SU(2) subgroup on rows i and j, with weight exp(beta / 3 Re tr(element w)).
/// SU(2) matrices are written [a b; -conj(b) conj(a)].
Su3 drawSubgroupElement(const Su3& w, int i, int j, double beta, Uniform& uniform) {
  Complex a = (w.at[i][i] + std::conj(w.at[j][j])) / 2.0;
  Complex b = (w.at[i][j] - std::conj(w.at[j][i])) / 2.0;
  const double size = std::sqrt(std::norm(a) + std::norm(b));
  Su3 element = Su3::identity();
  if (!(beta * size > 1e-300)) return element;
  a /= size;
  b /= size;

  const double scalar = drawScalarPart(2 * beta * size / 3, uniform);
  const double radius = std::sqrt(1 - scalar * scalar);
  const double height = 2 * uniform() - 1;
  const Complex c(scalar, radius * height);
  const Complex d = std::polar(radius * std::sqrt(1 - height * height), twoPi * uniform());
  // The drawn matrix (c, d) times the inverse of (a, b)
  element.at[i][i] = c * std::conj(a) + d * std::conj(b);
  element.at[i][j] = d * a - c * b;
  element.at[j][i] = -std::conj(element.at[i][j]);
  element.at[j][j] = std::conj(element.at[i][i]);
  return element;
}

}  // namespace

GaugeField::GaugeField(int l) : l_(l), strides_{1, l, l * l, l * l * l} {
  const Su3 one = Su3::identity();
  links_.assign(static_cast<std::size_t>(strides_[3]) * l, {one, one, one, one});
}

Su3 GaugeField::staples(int site, int mu) const {
  const int ahead = neighbor(site, mu, 1);
  Su3 sum;
  for (int nu = 0; nu < dimensions; ++nu) {
    if (nu == mu) continue;
    const int below = neighbor(site, nu, -1);
    sum += link(ahead, nu) * (link(site, nu) * link(neighbor(site, nu, 1), mu)).adjoint();
    sum += (link(below, mu) * link(neighbor(ahead, nu, -1), nu)).adjoint() * link(below, nu);
  }
  return sum;
}

// Cabibbo and Marinari's method: a heat bath in each of the three SU(2) subgroups.
void GaugeField::thermalize(double beta, int sweeps, std::uint64_t seed) {
  Uniform uniform(seed);
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    for (int site = 0; site < sites(); ++site) {
      for (int mu = 0; mu < dimensions; ++mu) {
        const Su3 surroundings = staples(site, mu);
        Su3& u = links_[site][mu];
        for (int i = 0; i < 3; ++i)
          u = drawSubgroupElement(u * surroundings, i, (i + 1) % 3, beta, uniform) * u;
        u.reunitarize();
      }
    }
  }
}

double GaugeField::plaquette() const {
  double sum = 0;
  for (int site = 0; site < sites(); ++site) {
    for (int mu = 0; mu < dimensions; ++mu) sum += (link(site, mu) * staples(site, mu)).realTrace();
  }
  return sum / (3.0 * 6 * dimensions * sites());
}

}  // namespace EigBiCG
