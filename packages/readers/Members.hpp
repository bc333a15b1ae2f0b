// Every private member of Ifpack2, MueLu and Teko that is read. They have no getters for much of
// what their apply depends on, so the readers are compiled with -fno-access-control. Where a
// compiler lacks that, or another Trilinos lacks a member, the readers still compile, and the
// preconditioner is left to its own apply.
#pragma once

#include <optional>
#include <type_traits>

#include "eigbicg/tpetra/Reading.hpp"

namespace EigBiCG::Members {

template <class Type, class Object, class Get>
Type memberOf([[maybe_unused]] const Object& object, [[maybe_unused]] Get get, const char* name,
              [[maybe_unused]] const std::optional<Type>& otherwise) {
  if constexpr (std::is_invocable_r_v<Type, Get, const Object&>) {
    return get(object);
  } else {
    if (otherwise) return *otherwise;
    throw Unreadable(std::string("this build cannot see its member ") + name);
  }
}

/// Defines reader<Type>(object), which may be given a value for a build that lacks the member.
// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are names
#define EIGBICG_MEMBER(reader, member)                                                           \
  template <class Type, class Object>                                                            \
  Type reader(const Object& object, const std::optional<Type>& otherwise = std::nullopt) {       \
    const auto get = [](const auto& owner) -> decltype((owner.member)) { return owner.member; }; \
    return memberOf<Type>(object, get, #member, otherwise);                                      \
  }
// NOLINTEND(bugprone-macro-parentheses)

// Relaxation and BlockRelaxation
EIGBICG_MEMBER(relaxationType, PrecType_)
EIGBICG_MEMBER(sweeps, NumSweeps_)
EIGBICG_MEMBER(damping, DampingFactor_)
EIGBICG_MEMBER(backward, DoBackwardGS_)
EIGBICG_MEMBER(inverseDiagonal, Diagonal_)
EIGBICG_MEMBER(clusterSize, clusterSize_)
EIGBICG_MEMBER(rowsByColour, mtKernelHandle_->get_point_gs_handle()->get_color_adj())
EIGBICG_MEMBER(outerSweeps, NumOuterSweeps_)
EIGBICG_MEMBER(innerSweeps, NumInnerSweeps_)
EIGBICG_MEMBER(innerDamping, InnerDampingFactor_)
EIGBICG_MEMBER(solvesTriangles, InnerSpTrsv_)
EIGBICG_MEMBER(compactForm, CompactForm_)
EIGBICG_MEMBER(containerType, containerType_)
EIGBICG_MEMBER(blockRows, Container_->blockRows_)
EIGBICG_MEMBER(blockSizes, Container_->blockSizes_)

// Chebyshev
EIGBICG_MEMBER(degree, impl_.numIters_)
EIGBICG_MEMBER(leastEigenvalue, impl_.lambdaMinForApply_)
EIGBICG_MEMBER(eigenvalueRatio, impl_.eigRatioForApply_)
EIGBICG_MEMBER(boost, impl_.boostFactor_)
EIGBICG_MEMBER(chebyshevDiagonal, impl_.D_)
EIGBICG_MEMBER(textbook, impl_.textbookAlgorithm_)

// AdditiveSchwarz, its overlap and its subdomain solver
EIGBICG_MEMBER(iterations, NumIterations_)
EIGBICG_MEMBER(updateDamping, UpdateDamping_)
EIGBICG_MEMBER(overlaps, IsOverlapping_)
EIGBICG_MEMBER(overlappingMatrix, OverlappingMatrix_)
EIGBICG_MEMBER(importer, Importer_)
EIGBICG_MEMBER(combineMode, CombineMode_)
EIGBICG_MEMBER(filtersSingletons, FilterSingletons_)
EIGBICG_MEMBER(reorders, UseReordering_)
EIGBICG_MEMBER(reorderedMatrix, ReorderedLocalizedMatrix_)
EIGBICG_MEMBER(permutation, perm_)
EIGBICG_MEMBER(subdomainSolver, Inverse_.get())
EIGBICG_MEMBER(preconditioner, solver_)

// MueLu's Hierarchy, DirectSolver and adapter for Belos
EIGBICG_MEMBER(firstLevelOfW, WCycleStartLevel_)
EIGBICG_MEMBER(rebalancesTransfers, doPRrebalance_)
EIGBICG_MEMBER(correctionScaling, scalingFactor_)
EIGBICG_MEMBER(chosenSolver, s_.get())
EIGBICG_MEMBER(hierarchy, Hierarchy_)

// RefMaxwell
EIGBICG_MEMBER(maxwellMode, mode_)
EIGBICG_MEMBER(usesHiptmair, useHiptmairSmoothing_)
EIGBICG_MEMBER(edgeMatrix, SM_Matrix_)
EIGBICG_MEMBER(preSmoother, PreSmoother_)
EIGBICG_MEMBER(postSmoother, PostSmoother_)
EIGBICG_MEMBER(fieldProlongation, P11_)
EIGBICG_MEMBER(fieldImporter, ImporterH_)
EIGBICG_MEMBER(fieldHierarchy, HierarchyH_)
EIGBICG_MEMBER(fieldCycles, numItersH_)
EIGBICG_MEMBER(gradient, D0_Matrix_)
EIGBICG_MEMBER(gradientImporter, Importer22_)
EIGBICG_MEMBER(gradientHierarchy, Hierarchy22_)
EIGBICG_MEMBER(gradientCycles, numIters22_)

// Teko's block substitutions
EIGBICG_MEMBER(blockInverses, invDiag_)
EIGBICG_MEMBER(lowerBlocks, L_)
EIGBICG_MEMBER(upperBlocks, U_)

#undef EIGBICG_MEMBER

}  // namespace EigBiCG::Members
