// What differs between versions of Teko.
#pragma once

#include <Teko_BlockLowerTriInverseOp.hpp>
#include <Teko_BlockUpperTriInverseOp.hpp>
#include <functional>
// Trilinos 13 makes block Jacobi of a blocked operator of Thyra's instead.
#if __has_include(<Teko_BlockDiagonalInverseOp.hpp>)
#include <Teko_BlockDiagonalInverseOp.hpp>
#define EIGBICG_HAVE_TEKO_JACOBI
#endif

#include "eigbicg/compat/Members.hpp"

namespace EigBiCG {

/// Calls visit(op) with the operator's own class, if it is one of Teko's block substitutions.
template <class Visit>
void visitTekoSubstitution(const Thyra::LinearOpBase<double>& op, const Visit& visit) {
  if (const auto* lower = dynamic_cast<const Teko::BlockLowerTriInverseOp*>(&op)) visit(*lower);
  if (const auto* upper = dynamic_cast<const Teko::BlockUpperTriInverseOp*>(&op)) visit(*upper);
#ifdef EIGBICG_HAVE_TEKO_JACOBI
  if (const auto* jacobi = dynamic_cast<const Teko::BlockDiagonalInverseOp*>(&op)) visit(*jacobi);
#endif
}

/// Since 16.1 at the latest, a substitution keeps the work space of its first apply, and throws on
/// any other number of columns. This makes its next apply allocate anew.
template <class Substitution>
void forgetWorkSpace(const Substitution& op) {
  bool absent = false;
  Members::hasWorkSpace<std::reference_wrapper<bool>>(op, std::ref(absent)).get() = false;
}

}  // namespace EigBiCG
