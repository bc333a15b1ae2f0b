// Every private member of Ifpack2, MueLu and Teko that is read. They have no getters for much of
// what their apply depends on, so the readers are compiled with -fno-access-control. Where a
// compiler lacks that, or another Trilinos lacks a member, the readers still compile, and the
// preconditioner is left to its own apply.
#pragma once

#include <optional>
#include <string>
#include <type_traits>

#include "eigbicg/compat/Unreadable.hpp"

namespace EigBiCG::Members {

/// By the first of some getters that this build can call.
template <class Type, class Object, class Get, class... Others>
Type memberOf([[maybe_unused]] const Object& object, [[maybe_unused]] const char* name,
              [[maybe_unused]] const std::optional<Type>& otherwise, [[maybe_unused]] Get get,
              [[maybe_unused]] Others... others) {
  if constexpr (std::is_invocable_r_v<Type, Get, const Object&>) {
    return get(object);
  } else if constexpr (sizeof...(Others) > 0) {
    return memberOf<Type>(object, name, otherwise, others...);
  } else {
    if (otherwise) return *otherwise;
    throw Unreadable(std::string("this build cannot see its member ") + name);
  }
}

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are names
#define EIGBICG_GETTER(member) \
  [](const auto& owner) -> decltype((owner.member)) { return owner.member; }
#define EIGBICG_READER(reader, name, ...)                                                  \
  template <class Type, class Object>                                                      \
  Type reader(const Object& object, const std::optional<Type>& otherwise = std::nullopt) { \
    return memberOf<Type>(object, name, otherwise, __VA_ARGS__);                           \
  }
/// Defines reader<Type>(object), which may be given a value for a build that lacks the member.
#define EIGBICG_MEMBER(reader, member) EIGBICG_READER(reader, #member, EIGBICG_GETTER(member))
/// The same for a member that had another name in Trilinos 13.
#define EIGBICG_RENAMED(reader, member, former) \
  EIGBICG_READER(reader, #member, EIGBICG_GETTER(member), EIGBICG_GETTER(former))
// NOLINTEND(bugprone-macro-parentheses)

// RILUK in streams, which factorizes diagonal blocks
EIGBICG_MEMBER(hasStreams, isKokkosKernelsStream_)
EIGBICG_MEMBER(streamsLower, L_v_)
EIGBICG_MEMBER(streamsUpper, U_v_)
EIGBICG_MEMBER(reordersStreams, hasStreamReordered_)
EIGBICG_MEMBER(placesInStreams, perm_v_)
EIGBICG_MEMBER(bisects, hasStreamsWithRCB_)
EIGBICG_MEMBER(bisectedPlaces, perm_rcb_)

// FastILU
EIGBICG_MEMBER(lowerStarts, localPrec_->m_lRowMap)
EIGBICG_MEMBER(lowerColumns, localPrec_->m_lColIdx)
EIGBICG_MEMBER(lowerValues, localPrec_->m_lVal)
EIGBICG_MEMBER(upperStarts, localPrec_->m_utRowMap)
EIGBICG_MEMBER(upperColumns, localPrec_->m_utColIdx)
EIGBICG_MEMBER(upperValues, localPrec_->m_utVal)
EIGBICG_MEMBER(invertedPivots, localPrec_->m_diagElems)
EIGBICG_MEMBER(equilibration, localPrec_->m_diagFact)
EIGBICG_MEMBER(dissects, localPrec_->m_useMetis)
EIGBICG_MEMBER(dissectedOrder, localPrec_->m_permMetis)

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
EIGBICG_MEMBER(chebyshevKind, impl_.chebyshevAlgorithm_)
EIGBICG_MEMBER(textbook, impl_.textbookAlgorithm_)

// AdditiveSchwarz, its overlap and its subdomain solver
EIGBICG_MEMBER(iterations, NumIterations_)
EIGBICG_MEMBER(updateDamping, UpdateDamping_)
EIGBICG_MEMBER(overlaps, IsOverlapping_)
EIGBICG_MEMBER(overlappingMatrix, OverlappingMatrix_)
EIGBICG_MEMBER(importer, Importer_)
EIGBICG_MEMBER(combineMode, CombineMode_)
EIGBICG_MEMBER(averages, AvgOverlap_)
EIGBICG_MEMBER(filtersSingletons, FilterSingletons_)
EIGBICG_MEMBER(reorders, UseReordering_)
EIGBICG_MEMBER(subdomainMatrix, innerMatrix_.get())
EIGBICG_MEMBER(placesOfRows, perm_)
EIGBICG_MEMBER(orderOfRows, reverseperm_.view_device())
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
EIGBICG_RENAMED(preSmoother, PreSmoother11_, PreSmoother_)
EIGBICG_RENAMED(postSmoother, PostSmoother11_, PostSmoother_)
EIGBICG_MEMBER(fieldProlongation, P11_)
EIGBICG_RENAMED(fieldImporter, ImporterCoarse11_, ImporterH_)
EIGBICG_RENAMED(fieldHierarchy, HierarchyCoarse11_, HierarchyH_)
EIGBICG_RENAMED(fieldCycles, numItersCoarse11_, numItersH_)
EIGBICG_RENAMED(gradient, Dk_1_, D0_Matrix_)
EIGBICG_MEMBER(gradientImporter, Importer22_)
EIGBICG_MEMBER(gradientHierarchy, Hierarchy22_)
EIGBICG_MEMBER(gradientCycles, numIters22_)

// Teko's block substitutions
EIGBICG_MEMBER(blockInverses, invDiag_)
EIGBICG_MEMBER(lowerBlocks, L_)
EIGBICG_MEMBER(upperBlocks, U_)
EIGBICG_MEMBER(hasWorkSpace, allocated)

#undef EIGBICG_RENAMED
#undef EIGBICG_MEMBER
#undef EIGBICG_READER
#undef EIGBICG_GETTER

}  // namespace EigBiCG::Members
