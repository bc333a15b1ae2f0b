#include "eigbicg/policy/Plan.hpp"

#include "eigbicg/policy/Sizes.hpp"

namespace EigBiCG {
namespace {

/// Systems differ, so a way that has proved itself may take this many times what it usually does.
constexpr double leeway = 2;
/// Without rounding, a short recurrence would end within two products a row.
constexpr double pastTheOrder = 3;

int lastIterationOf(const Way& way, const Outlook& outlook) {
  const int limit = outlook.options().maximumIterations;
  const std::int64_t rows = outlook.situation().rows;
  if (way.method == Method::GmresDR || way.flexible || way.bare) return limit;
  // On a small problem GMRES-DR needs no restart, and so no more steps than the order.
  const bool certain = Sizes::gmresCycle(rows) == rows && limit >= 3 * rows;
  if (way.scaled && certain) {
    // Each GMRES that may follow needs about two runs, if the other residuals are to follow too.
    const int later = (way.minimizes() ? 0 : 1) +
                      (outlook.situation().preconditioned && !way.unpreconditioned ? 1 : 0);
    return std::max(limit - later * static_cast<int>(5 * rows / 2), limit / (1 + later));
  }
  const int last = certain ? limit - static_cast<int>(3 * rows / 2) : limit;
  // Late in a solve, only GMRES is sure to gain from the iterations that are left.
  if (way.method == Method::BiCG && !way.harvest) return std::min(last, limit / 4 * 3);
  // Single precision may need more iterations, and must leave enough for full precision.
  return way.precision == Precision::Single ? std::min(last, limit / 3) : last;
}

Way plainWay(Method method, const Outlook& outlook) {
  Way plain = outlook.way({method, SpaceUse::None, Precision::Full});
  plain.preconditioning = Precision::Full;
  plain.scaled = false;
  return plain;
}

Way scaledWay(Method method, const Outlook& outlook) {
  Way scaled = plainWay(method, outlook);
  scaled.scaled = true;
  if (scaled.minimizes() && !scaled.flexible)
    scaled.window.size = Sizes::gmresCycle(outlook.situation().rows);
  return scaled;
}

/// The end of the recovery list, which is the same for every planned way.
std::vector<Way> lastResorts(const Outlook& outlook) {
  const Situation& situation = outlook.situation();
  std::vector<Way> ways = {scaledWay(Method::BiCGStab, outlook), scaledWay(Method::Gmres, outlook)};
  // The preconditioner may be one that does not suit the scaling.
  Way alone = ways.back();
  alone.unpreconditioned = true;
  if (situation.preconditioned) ways.push_back(alone);
  ways.push_back(plainWay(Method::BiCGStab, outlook));
  if (!outlook.options().hermitian && outlook.options().replaced != Replaced::Gmres)
    ways.push_back(plainWay(Method::BiCG, outlook));
  ways.push_back(plainWay(Method::GmresDR, outlook));
  if (situation.preconditioned && Sizes::gmresCycle(situation.rows) == situation.rows)
    ways.push_back(alone);
  ways.push_back(plainWay(Method::BiCGStab, outlook));
  ways.back().bare = true;
  return ways;
}

}  // namespace

double advanceOfTrial(const Way& way, const Outlook& outlook) {
  if (!way.cut()) return Attempt::usualAdvance;
  return std::min(outlook.cost(way) / outlook.cost(outlook.best()) / 2, Attempt::usualAdvance);
}

Plan planWith(const Way& way, int width, bool trial, const Outlook& outlook) {
  Plan plan{{}, width, trial};
  const auto add = [&](Way next) {
    next.width = next.batches() ? width : 1;
    const bool unproved = !next.minimizes() && !next.bare && !next.harvest && !outlook.record(next);
    const double products =
        pastTheOrder * static_cast<double>(outlook.situation().rows) / outlook.digits();
    plan.attempts.push_back({next, lastIterationOf(next, outlook), unproved ? products : 0});
  };
  add(way);
  if (way.flexible) {
    add(scaledWay(Method::Gmres, outlook));
    return plan;
  }

  const std::optional<Way> rival = outlook.cheapest([&](const Way& other) {
    const Accounts::Record* record = outlook.record(other);
    return record && !record->failed() && other.key() != way.key() && (trial || !other.deflates());
  });
  // Patches gain too much to be given up for what rounding has done.
  if (way.cut() && way.precision == Precision::Single)
    add(outlook.way({way.method, way.use, Precision::Full}));
  if (rival) {
    const double share = outlook.cost(*rival) / outlook.cost(way);
    // What a space only promises is no measure for a way, except on trial.
    const Way usual = trial || outlook.record(way) ? way : plainWay(way.method, outlook);
    for (Attempt& attempt : plan.attempts) {
      attempt.products =
          outlook.products(usual) / outlook.digits() * (trial ? share : std::max(share, leeway));
      if (!trial) continue;
      attempt.reserve = leeway * outlook.iterations(*rival) / outlook.digits();
      attempt.advance = advanceOfTrial(way, outlook);
    }
    // What has failed in single precision is not left to it again.
    if (trial || rival->precision == Precision::Full) add(*rival);
  }
  if (way.method == Method::SymmetricBiCG &&
      (way.key() != plainWay(way.method, outlook).key() || way.preconditionsRoughly()))
    add(plainWay(way.method, outlook));
  for (const Way& next : lastResorts(outlook)) add(next);
  return plan;
}

}  // namespace EigBiCG
