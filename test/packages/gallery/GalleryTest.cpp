#include <gmock/gmock.h>

#include "eigbicg/gallery/Wilson.hpp"
#include "eigbicg/io/InputError.hpp"
#include "support/Matrices.hpp"

namespace EigBiCG::Test {
namespace {

const double pi = std::acos(-1.0);

Matrix<Complex> gamma5(Matrix<Complex> x) {
  for (int i = 0; i < x.rows(); ++i) x(i, 0) *= i % 12 < 6 ? 1 : -1;
  return x;
}

GaugeField roughField() {
  GaugeField field(4);
  field.thermalize(5.5, 3, 1);
  return field;
}

TEST(Gallery, ConvectionDiffusionHasTheClosedFormSpectrum) {
  const std::vector<Complex> plane =
      denseEigenvalues(makeModelProblem("convdiff2d,l=7,beta=3", {}, false).outer);
  for (int j = 0; j < 49; ++j)
    EXPECT_LT(std::abs(plane[j] - pdEigenvalues<double>(7, 3)[j]), 1e-10);
  const std::vector<Complex> cube =
      denseEigenvalues(makeModelProblem("convdiff3d,l=4,beta=2", {}, false).outer);
  EXPECT_NEAR(cube[0].real(), 6 - 6 * std::sqrt(1 - 0.2 * 0.2) * std::cos(pi / 5), 1e-12);
}

TEST(Gallery, BadSpecsNameTheirFault) {
  for (const auto& [spec, cause] : {std::pair("convdiff", "convdiff2d, convdiff3d, wilson"),
                                    {"convdiff2d,n=4", "beta, l"},
                                    {"convdiff2d,l=0", "whole number"},
                                    {"convdiff2d,l=x", "finite number"},
                                    {"convdiff3d,l=100000", "memory"},
                                    {"wilson,l=3", "even"}}) {
    EXPECT_THAT([text = spec] { makeModelProblem(text, {}, false); },
                testing::ThrowsMessage<InputError>(testing::HasSubstr(cause)));
  }
}

TEST(Wilson, PlaquetteMatchesThePublishedValueAndStrongCoupling) {
  GaugeField field(8);
  EXPECT_NEAR(field.plaquette(), 1, 1e-12);
  field.thermalize(5.5, 100, 1);
  EXPECT_NEAR(field.plaquette(), 0.496, 0.006);
  field.thermalize(1, 8, 2);
  EXPECT_NEAR(field.plaquette(), 1.0 / 18 + 1.0 / 216, 0.005);
}

TEST(Wilson, IsGamma5Hermitian) {
  const GaugeField field = roughField();
  for (const SparseRows& d :
       {wilsonDirac(field, -1.25, {}), wilsonSchurComplement(field, -1.25, {}, true).outer}) {
    const auto x = randomMatrix<Complex>(static_cast<int>(d.shape.rows), 1, 1);
    const auto y = randomMatrix<Complex>(x.rows(), 1, 2);
    EXPECT_LT((y.adjoint() * gamma5(times(d, x)) - gamma5(times(d, y)).adjoint() * x).norm(), 1e-9);
    EXPECT_GT((y.adjoint() * times(d, x) - times(d, y).adjoint() * x).norm(), 1);
  }
}

// On a plane wave the free operator is a + i sum_mu gamma_mu sin p_mu. Its eigenvalues are
// a +- i s, with a = mass + sum (1 - cos p_mu) and s^2 = sum sin^2 p_mu.
TEST(Wilson, HasTheFreeFieldSpectrum) {
  const GaugeField field(4);
  const SparseRows d = wilsonDirac(field, 0.1, {});
  const auto spinor = randomMatrix<Complex>(12, 1);
  for (int wave = 0; wave < field.sites(); wave += 7) {
    double a = 0.1;
    double s2 = 0;
    std::vector<double> phases(field.sites());
    for (int mu = 0; mu < 4; ++mu) {
      const double p = (field.coordinate(wave, mu) + (mu == 3 ? 0.5 : 0)) * pi / 2;
      a += 1 - std::cos(p);
      s2 += std::pow(std::sin(p), 2);
      for (int site = 0; site < field.sites(); ++site)
        phases[site] += p * field.coordinate(site, mu);
    }
    Matrix<Complex> x(12 * field.sites(), 1);
    for (int i = 0; i < x.rows(); ++i)
      x(i, 0) = std::polar(1.0, phases[i / 12]) * spinor(i % 12, 0);
    const auto shifted = [&](const Matrix<Complex>& v) { return times(d, v) - v * a; };
    EXPECT_LT((shifted(shifted(x)) - x * -s2).norm(), 1e-11) << wave;
  }
}

TEST(Wilson, TheSchurComplementEliminatesTheOddSites) {
  const GaugeField field = roughField();
  const SparseRows d = wilsonDirac(field, -1, {});
  const auto even = randomMatrix<Complex>(1536, 1);
  const auto isEven = [](int i) { return (i / 12 + i / 48 + i / 192 + i / 768) % 2 == 0; };
  Matrix<Complex> x(3072, 1);
  for (int i = 0; i < 3072; ++i) x(i, 0) = isEven(i) ? even(i / 24 * 12 + i % 12, 0) : 0;
  const Matrix<Complex> hopped = times(d, x);
  for (int i = 0; i < 3072; ++i) x(i, 0) -= isEven(i) ? 0 : hopped(i, 0) / 3.0;
  const Matrix<Complex> image = times(d, x);

  const ModelProblem factors = wilsonSchurComplement(field, -1, {}, false);
  const auto factored = times(factors.outer, times(*factors.inner, even)) - even * -factors.shift;
  EXPECT_LT((times(wilsonSchurComplement(field, -1, {}, true).outer, even) - factored).norm(),
            1e-11);
  for (int i = 0; i < 3072; ++i) {
    ASSERT_LT(std::abs(3.0 * image(i, 0) - (isEven(i) ? factored(i / 24 * 12 + i % 12, 0) : 0)),
              1e-12);
  }
}

TEST(Wilson, ASeedGivesOneMatrixOnAnyRanks) {
  const auto values = [](const std::string& spec, int ranks) {
    std::vector<std::pair<std::int64_t, Complex>> all;
    for (int rank = 0; rank < ranks; ++rank) {
      for (const auto& entry : makeModelProblem(spec, {rank, ranks}, false).outer.entries)
        all.emplace_back(entry.column, entry.value);
    }
    return all;
  };
  EXPECT_TRUE(values("wilson,l=4,sweeps=2,seed=3", 1) == values("wilson,l=4,sweeps=2,seed=3", 5));
  EXPECT_FALSE(values("wilson,l=4,sweeps=2,seed=3", 1) == values("wilson,l=4,sweeps=2,seed=4", 1));
}

}  // namespace
}  // namespace EigBiCG::Test
