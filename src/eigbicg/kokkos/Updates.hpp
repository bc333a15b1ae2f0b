// The vector updates of the recurrences, each in one pass over its lane vectors.
#pragma once

#include "eigbicg/kokkos/Dots.hpp"

namespace EigBiCG::Kernels {

/// Calls a step with the offset of each pack in a chunk, or with that of one number.
template <class Layout, class Step>
struct EachPack {
  Layout layout;
  Step step;

  KOKKOS_INLINE_FUNCTION void operator()(Index item) const {
    if constexpr (Layout::deviceForm) {
      step(Layout::offset(item, 1));
    } else {
      const Index end = layout.firstPack(item + 1) * Layout::packStride;
      for (Index i = layout.firstPack(item) * Layout::packStride; i < end; i += Layout::packStride)
        step(i);
    }
  }
};

template <class Layout>
class Updates {
 public:
  using Real = typename Layout::Real;
  using Full = typename Layout::Full;
  using Vector = typename Layout::Vector;

  explicit Updates(const Layout& layout) : layout_(layout) {}

  /// y = a x + b y
  void axpby(const LaneValues& a, const Vector& x, const LaneValues& b, const Vector& y) const {
    run("EigBiCG::axpby", Axpby{{layout_, a}, {layout_, b}, x.data(), y.data()});
  }

  /// y += alpha yP + omega yR;  r -= omega t;  p = r + beta (p - omega v). yP and yR may be p and
  /// r.
  void finishBiCGStabStep(const LaneValues& alpha, const LaneValues& omega, const LaneValues& beta,
                          const Vector& v, const Vector& t, const Vector& y, const Vector& r,
                          const Vector& p, const Vector& yP, const Vector& yR) const {
    run("EigBiCG::finishBiCGStabStep", FinishBiCGStabStep{{layout_, alpha},
                                                          {layout_, omega},
                                                          {layout_, negated(omega)},
                                                          {layout_, beta},
                                                          v.data(),
                                                          t.data(),
                                                          yP.data(),
                                                          yR.data(),
                                                          y.data(),
                                                          r.data(),
                                                          p.data()});
  }

  /// r -= alpha v;  rHat -= conj(alpha) t;  then dots(r, rHat, rHat)
  DotSums updateBiCGResiduals(const LaneValues& alpha, const Vector& v, const Vector& t,
                              const Vector& r, const Vector& rHat) const {
    const BiCGResiduals step{{layout_, negated(alpha)}, v.data(), t.data(), r.data(), rHat.data()};
    return updateAndDot("EigBiCG::updateBiCGResiduals", layout_,
                        EachPack<Layout, BiCGResiduals>{layout_, step}, r, rHat, rHat);
  }

  /// y += alpha p;  p = r + beta p;  pHat = rHat + conj(beta) pHat
  void updateBiCGDirections(const LaneValues& alpha, const LaneValues& beta, const Vector& r,
                            const Vector& rHat, const Vector& y, const Vector& p,
                            const Vector& pHat) const {
    run("EigBiCG::updateBiCGDirections", BiCGDirections{{layout_, alpha},
                                                        {layout_, beta},
                                                        r.data(),
                                                        rHat.data(),
                                                        y.data(),
                                                        p.data(),
                                                        pHat.data()});
  }

  /// r -= alpha v;  then dots(r, r, z)
  DotSums updateResidual(const LaneValues& alpha, const Vector& v, const Vector& r,
                         Third<Real> z) const {
    const Residual step{{layout_, negated(alpha)}, v.data(), r.data()};
    return updateAndDot("EigBiCG::updateResidual", layout_,
                        EachPack<Layout, Residual>{layout_, step}, r, r, z);
  }

  /// y += alpha p;  p = z + beta p
  void updateDirection(const LaneValues& alpha, const LaneValues& beta, const Vector& z,
                       const Vector& y, const Vector& p) const {
    run("EigBiCG::updateDirection",
        Direction{{layout_, alpha}, {layout_, beta}, z.data(), y.data(), p.data()});
  }

  // CUDA needs the types of a kernel to be public.
  struct Axpby {
    Coefficient<Layout> a, b;
    const Real* x;
    Real* y;

    KOKKOS_FORCEINLINE_FUNCTION void operator()(Index i) const {
      Full().add(b.at(i), Full::load(y + i)).add(a.at(i), Full::load(x + i)).store(y + i);
    }
  };

  struct FinishBiCGStabStep {
    Coefficient<Layout> alpha, omega, minusOmega, beta;
    const Real *v, *t, *yP, *yR;
    Real *y, *r, *p;

    KOKKOS_FORCEINLINE_FUNCTION void operator()(Index i) const {
      Full direction = Full::load(p + i);
      Full residual = Full::load(r + i);
      Full::load(y + i)
          .add(alpha.at(i), Full::load(yP + i))
          .add(omega.at(i), Full::load(yR + i))
          .store(y + i);
      residual.add(minusOmega.at(i), Full::load(t + i)).store(r + i);
      direction.add(minusOmega.at(i), Full::load(v + i));
      residual.add(beta.at(i), direction).store(p + i);
    }
  };

  struct BiCGResiduals {
    Coefficient<Layout> minusAlpha;
    const Real *v, *t;
    Real *r, *rHat;

    KOKKOS_FORCEINLINE_FUNCTION void operator()(Index i) const {
      Full::load(r + i).add(minusAlpha.at(i), Full::load(v + i)).store(r + i);
      Full::load(rHat + i).addConjugate(minusAlpha.at(i), Full::load(t + i)).store(rHat + i);
    }
  };

  struct BiCGDirections {
    Coefficient<Layout> alpha, beta;
    const Real *r, *rHat;
    Real *y, *p, *pHat;

    KOKKOS_FORCEINLINE_FUNCTION void operator()(Index i) const {
      const Full direction = Full::load(p + i);
      Full::load(y + i).add(alpha.at(i), direction).store(y + i);
      Full::load(r + i).add(beta.at(i), direction).store(p + i);
      Full::load(rHat + i).addConjugate(beta.at(i), Full::load(pHat + i)).store(pHat + i);
    }
  };

  struct Residual {
    Coefficient<Layout> minusAlpha;
    const Real* v;
    Real* r;

    KOKKOS_FORCEINLINE_FUNCTION void operator()(Index i) const {
      Full::load(r + i).add(minusAlpha.at(i), Full::load(v + i)).store(r + i);
    }
  };

  struct Direction {
    Coefficient<Layout> alpha, beta;
    const Real* z;
    Real *y, *p;

    KOKKOS_FORCEINLINE_FUNCTION void operator()(Index i) const {
      const Full direction = Full::load(p + i);
      Full::load(y + i).add(alpha.at(i), direction).store(y + i);
      Full::load(z + i).add(beta.at(i), direction).store(p + i);
    }
  };

 private:
  static LaneValues negated(LaneValues values) {
    for (auto& value : values) value = -value;
    return values;
  }

  template <class Step>
  void run(const char* name, const Step& step) const {
    launch<Real>(name, layout_.items(), EachPack<Layout, Step>{layout_, step});
  }

  Layout layout_;
};

}  // namespace EigBiCG::Kernels
