#include "eigbicg/stratimikos/TekoReader.hpp"

#include <Thyra_BlockedLinearOpBase.hpp>
#include <Thyra_ZeroLinearOpBase.hpp>
#ifdef EIGBICG_READS_TEKO
// The next header needs this one before it.
#include <Teko_Utilities.hpp>

#include <Teko_PreconditionerLinearOp.hpp>
#include <Thyra_AddedLinearOpBase.hpp>
#include <Thyra_MultipliedLinearOpBase.hpp>
#include <Thyra_ScaledAdjointLinearOpBase.hpp>

#include "eigbicg/compat/TekoVersions.hpp"
#endif

namespace EigBiCG {
namespace {

using namespace Stages;
using Blocked = Thyra::BlockedLinearOpBase<double>;

/// x_i = inverse_i (b_i - the sum of coupling_ij x_j over the blocks j before it)
struct Substitution {
  std::vector<ThyraOpPointer> inverses;
  /// Null for Jacobi.
  Teuchos::RCP<const Blocked> couplings;
  bool backward = false;
};

ThyraOpPointer behindTekosWrapper(const ThyraOpPointer& op) {
#ifdef EIGBICG_READS_TEKO
  if (const auto* wrapper = dynamic_cast<const Teko::PreconditionerLinearOp<double>*>(op.get()))
    return behindTekosWrapper(wrapper->getOperator());
#endif
  return op;
}

Substitution substitutionOf(const Thyra::LinearOpBase<double>& op, int count) {
#ifdef EIGBICG_READS_TEKO
  std::optional<Substitution> found;
  visitTekoSubstitution(op, [&](const auto& teko) {
    using Couplings = Teuchos::RCP<const Blocked>;
    const auto above = Members::upperBlocks<Couplings>(teko, Couplings());
    found = {Members::blockInverses<std::vector<ThyraOpPointer>>(teko),
             Members::lowerBlocks<Couplings>(teko, above), !above.is_null()};
  });
  if (found) return *found;
#endif
  const auto* blocked = dynamic_cast<const Blocked*>(&op);
  if (blocked == nullptr || blocked->productRange()->numBlocks() != count)
    throw Unreadable("it is neither block Jacobi nor block Gauss-Seidel");
  Substitution jacobi;
  for (int k = 0; k < count * count; ++k) {
    const ThyraOpPointer block = blocked->getBlock(k / count, k % count);
    const bool zero =
        block.is_null() || dynamic_cast<const Thyra::ZeroLinearOpBase<double>*>(block.get());
    if (zero == (k / count == k % count))
      throw Unreadable("its blocks are not those of a diagonal");
    if (!zero) jacobi.inverses.push_back(block);
  }
  return jacobi;
}

}  // namespace

void forgetTekosWorkSpace([[maybe_unused]] const ThyraOpPointer& given) {
#ifdef EIGBICG_READS_TEKO
  const ThyraOpPointer op = behindTekosWrapper(given);
  if (op.is_null()) return;
  std::vector<ThyraOpPointer> parts;
  visitTekoSubstitution(*op, [&](const auto& teko) {
    forgetWorkSpace(teko);
    parts = Members::blockInverses<std::vector<ThyraOpPointer>>(teko, parts);
  });
  // Teko builds SIMPLE and its like from substitutions, by Thyra's operators.
  const auto addOperands = [&](const auto* whole) {
    for (int k = 0; whole && k < whole->numOps(); ++k) parts.push_back(whole->getOp(k));
  };
  addOperands(dynamic_cast<const Thyra::MultipliedLinearOpBase<double>*>(op.get()));
  addOperands(dynamic_cast<const Thyra::AddedLinearOpBase<double>*>(op.get()));
  if (const auto* scaled = dynamic_cast<const Thyra::ScaledAdjointLinearOpBase<double>*>(op.get()))
    parts.push_back(scaled->getOrigOp());
  if (const auto* blocked = dynamic_cast<const Blocked*>(op.get())) {
    for (int i = 0; i < blocked->productRange()->numBlocks(); ++i) {
      for (int j = 0; j < blocked->productDomain()->numBlocks(); ++j)
        parts.push_back(blocked->getBlock(i, j));
    }
  }
  for (const ThyraOpPointer& part : parts) forgetTekosWorkSpace(part);
#endif
}

Reading<double> readBlockPreconditioner(const Thyra::LinearOpBase<double>& op,
                                        const BlockSystem& system) {
  const auto count = static_cast<int>(system.sizes.size());
  const Substitution method = substitutionOf(*behindTekosWrapper(Teuchos::rcpFromRef(op)), count);
  if (static_cast<int>(method.inverses.size()) != count)
    throw Unreadable("it has other blocks than the matrix");
  struct Step {
    SourcePointer<double> rows;
    Smoother<double> inverse;
    /// With the results of the steps before it.
    std::vector<ScaledBlock<double>> couplings;
  };
  std::vector<Step> steps;
  Reading<double> reading{method.couplings.is_null() ? "block Jacobi" : "block Gauss-Seidel",
                          nullptr};
  const auto blockAt = [&](int step) { return method.backward ? count - 1 - step : step; };
  const auto sum = [&](int end) {
    return std::accumulate(system.sizes.begin(), system.sizes.begin() + end, 0);
  };
  for (int step = 0; step < count; ++step) {
    const int i = blockAt(step);
    const Reading<double> inverse = system.readInverse(behindTekosWrapper(method.inverses[i]), i);
    reading.name += (step == 0 ? " with " : " and ") + inverse.name;
    std::vector<int> rows(system.sizes[i]);
    std::iota(rows.begin(), rows.end(), sum(i));
    steps.push_back({picking<double>(rows, sum(count)), reading.include(inverse), {}});
    for (int before = 0; before < step && !method.couplings.is_null(); ++before)
      steps.back().couplings.push_back(
          system.entriesOf(method.couplings->getBlock(i, blockAt(before))));
  }

  reading.smoother = [steps](Plan<double>& plan, Value b, Value /*x*/) {
    std::vector<Value> parts;
    Value whole = nothing;
    for (const Step& step : steps) {
      Value rest = plan.product(step.rows, b);
      for (std::size_t j = 0; j < step.couplings.size(); ++j) {
        const auto& [source, factor] = step.couplings[j];
        if (source) rest = plan.add({{{rest}}, Operand<double>{source}, parts[j], -factor});
      }
      parts.push_back(step.inverse(plan, rest, nothing));
      if (parts.back() == nothing) throw Unreadable("one of its inverses is zero");
      Stage<double> joined{{}, Operand<double>{step.rows, {}, true}, parts.back()};
      if (whole != nothing) joined.terms = {{whole}};
      whole = plan.add(joined);
    }
    return whole;
  };
  return reading;
}

}  // namespace EigBiCG
