#include "eigbicg/policy/Ways.hpp"

#include <algorithm>
#include <cmath>

namespace EigBiCG {
namespace {

bool always(const Prospects& /*prospects*/) { return true; }

// On an indefinite operator, BiCGStab needs both the deflation and long cycles.
bool unlessIndefinite(const Prospects& prospects) {
  return prospects.character != Character::Indefinite;
}

bool plainCanWork(const Prospects& prospects) {
  return prospects.symmetric || unlessIndefinite(prospects);
}

bool wantsFewestProducts(const Prospects& prospects) {
  return prospects.mayRebuild &&
         (prospects.dearProducts || prospects.onlyGmres || !plainCanWork(prospects));
}

}  // namespace

const std::array<WayToSolve, wayCount>& allWays() {
  static constexpr std::array<WayToSolve, wayCount> table = {{
      {Way::Restarted, Method::BiCGStab, true, false, 1e-3, always,
       [](const Prospects& p) {
         return Record{p.deflated, std::ceil(p.digits / 3)};
       }},
      {Way::OftenRestarted, Method::BiCGStab, true, false, 3e-2, unlessIndefinite,
       [](const Prospects& p) {
         return Record{0.6 * p.plain, std::ceil(p.digits / 1.5)};
       }},
      {Way::Projected, Method::BiCGStab, true, true, 0, always,
       [](const Prospects& p) {
         return Record{0.65 * std::min(p.deflated, p.plain), 1};
       }},
      {Way::Plain, Method::BiCGStab, false, false, 0, plainCanWork,
       [](const Prospects& p) {
         return Record{1.2 * p.plain, 2};
       }},
      {Way::MinimalResidual, Method::Gcro, true, true, 0, wantsFewestProducts,
       [](const Prospects& p) {
         return Record{0.3 * p.plain, 1};
       }},
      {Way::Gmres, Method::GmresDR, false, false, 0, [](const Prospects& p) { return p.onlyGmres; },
       [](const Prospects& p) {
         return Record{p.plain, 1};
       }},
  }};
  return table;
}

}  // namespace EigBiCG
