// Tpetra's classes for std::complex<double> on the default ordinals and node, which a Trilinos
// without complex scalars declares but does not instantiate.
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

namespace Tpetra {

using Z = std::complex<double>;
using Local = Map<>::local_ordinal_type;
using Global = Map<>::global_ordinal_type;
using DefaultNode = Map<>::node_type;

TPETRA_DISTOBJECT_INSTANT(Z, Local, Global, DefaultNode)
TPETRA_MULTIVECTOR_INSTANT(Z, Local, Global, DefaultNode)
TPETRA_VECTOR_INSTANT(Z, Local, Global, DefaultNode)
TPETRA_ROWMATRIX_INSTANT(Z, Local, Global, DefaultNode)
TPETRA_CRSMATRIX_MATRIX_INSTANT(Z, Local, Global, DefaultNode)
TPETRA_LOCALCRSMATRIXOPERATOR_INSTANT(Z, DefaultNode)
TPETRA_DETAILS_PACKCRSMATRIX_INSTANT(Z, Local, Global, DefaultNode)
TPETRA_DETAILS_UNPACKCRSMATRIXANDCOMBINE_INSTANT(Z, Local, Global, DefaultNode)
TPETRA_DETAILS_GETDIAGCOPYWITHOUTOFFSETS_INSTANT(Z, Local, Global, DefaultNode)

}  // namespace Tpetra
