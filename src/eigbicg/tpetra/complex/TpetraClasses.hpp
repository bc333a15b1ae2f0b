// Tpetra's classes for a scalar that Trilinos declares them for but has not instantiated.
#pragma once

#include <Tpetra_CrsMatrix.hpp>
#include <Tpetra_Vector.hpp>

#include <Tpetra_CrsMatrix_def.hpp>
#include <Tpetra_Details_getDiagCopyWithoutOffsets_def.hpp>
#include <Tpetra_Details_packCrsMatrix_def.hpp>
#include <Tpetra_Details_unpackCrsMatrixAndCombine_def.hpp>
#include <Tpetra_DistObject_def.hpp>
#include <Tpetra_LocalCrsMatrixOperator_def.hpp>
#include <Tpetra_MultiVector_def.hpp>
#include <Tpetra_RowMatrix_def.hpp>
#include <Tpetra_Vector_def.hpp>

#include "eigbicg/compat/Versions.hpp"

#ifdef EIGBICG_MATRIX_NEEDS_ONE_NORMS
#include <Tpetra_computeRowAndColumnOneNorms.hpp>

#include <Tpetra_computeRowAndColumnOneNorms_def.hpp>
#define EIGBICG_INSTANTIATE_NORMS(Scalar) \
  TPETRA_COMPUTEROWANDCOLUMNONENORMS_INSTANT(Scalar, Local, Global, DefaultNode)
#else
#define EIGBICG_INSTANTIATE_NORMS(Scalar)
#endif

namespace Tpetra {

using Local = Map<>::local_ordinal_type;
using Global = Map<>::global_ordinal_type;
using DefaultNode = Map<>::node_type;

}  // namespace Tpetra

/// For use in namespace Tpetra.
#define EIGBICG_INSTANTIATE_TPETRA(Scalar)                                             \
  TPETRA_DISTOBJECT_INSTANT(Scalar, Local, Global, DefaultNode)                        \
  TPETRA_MULTIVECTOR_INSTANT(Scalar, Local, Global, DefaultNode)                       \
  TPETRA_VECTOR_INSTANT(Scalar, Local, Global, DefaultNode)                            \
  TPETRA_ROWMATRIX_INSTANT(Scalar, Local, Global, DefaultNode)                         \
  TPETRA_CRSMATRIX_MATRIX_INSTANT(Scalar, Local, Global, DefaultNode)                  \
  TPETRA_LOCALCRSMATRIXOPERATOR_INSTANT(Scalar, DefaultNode)                           \
  TPETRA_DETAILS_PACKCRSMATRIX_INSTANT(Scalar, Local, Global, DefaultNode)             \
  TPETRA_DETAILS_UNPACKCRSMATRIXANDCOMBINE_INSTANT(Scalar, Local, Global, DefaultNode) \
  TPETRA_DETAILS_GETDIAGCOPYWITHOUTOFFSETS_INSTANT(Scalar, Local, Global, DefaultNode) \
  EIGBICG_INSTANTIATE_NORMS(Scalar)
