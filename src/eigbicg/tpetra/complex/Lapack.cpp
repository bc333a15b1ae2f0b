// The members of Teuchos::LAPACK<int, std::complex<double>> that this library and Belos call.
// Teuchos declares them, but a build without complex scalars leaves them undefined.
#include <Teuchos_LAPACK.hpp>
#include <Teuchos_LAPACK_wrappers.hpp>
#include <complex>
#include <vector>

namespace Teuchos {
namespace {

using Z = std::complex<double>;

void splitParts(const std::vector<Z>& values, double* real, double* imaginary) {
  for (const Z& value : values) {
    *real++ = value.real();
    *imaginary++ = value.imag();
  }
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): Teuchos uses Fortran's names

void LAPACK<int, Z>::GETRF(const int& m, const int& n, Z* a, const int& lda, int* pivots,
                           int* info) const {
  ZGETRF_F77(&m, &n, a, &lda, pivots, info);
}

void LAPACK<int, Z>::GETRS(const char& mode, const int& n, const int& count, const Z* a,
                           const int& lda, const int* pivots, Z* b, const int& ldb,
                           int* info) const {
  ZGETRS_F77(&mode, &n, &count, a, &lda, pivots, b, &ldb, info);
}

void LAPACK<int, Z>::GETRI(const int& n, Z* a, const int& lda, const int* pivots, Z* work,
                           const int& workSize, int* info) const {
  ZGETRI_F77(&n, a, &lda, pivots, work, &workSize, info);
}

void LAPACK<int, Z>::GESV(const int& n, const int& count, Z* a, const int& lda, int* pivots, Z* b,
                          const int& ldb, int* info) const {
  ZGESV_F77(&n, &count, a, &lda, pivots, b, &ldb, info);
}

void LAPACK<int, Z>::PTEQR(const char& vectors, const int& n, double* diagonal, double* beside,
                           Z* z, const int& ldz, double* work, int* info) const {
  ZPTEQR_F77(&vectors, &n, diagonal, beside, z, &ldz, work, info);
}

void LAPACK<int, Z>::GEQRF(const int& m, const int& n, Z* a, const int& lda, Z* tau, Z* work,
                           const int& workSize, int* info) const {
  ZGEQRF_F77(&m, &n, a, &lda, tau, work, &workSize, info);
}

void LAPACK<int, Z>::UNGQR(const int& m, const int& n, const int& k, Z* a, const int& lda,
                           const Z* tau, Z* work, const int& workSize, int* info) const {
  ZUNGQR_F77(&m, &n, &k, a, &lda, tau, work, &workSize, info);
}

void LAPACK<int, Z>::GESVD(const char& jobU, const char& jobV, const int& m, const int& n, Z* a,
                           const int& lda, double* values, Z* u, const int& ldu, Z* v,
                           const int& ldv, Z* work, const int& workSize, double* realWork,
                           int* info) const {
  ZGESVD_F77(&jobU, &jobV, &m, &n, a, &lda, values, u, &ldu, v, &ldv, work, &workSize, realWork,
             info);
}

void LAPACK<int, Z>::GEEV(const char& jobLeft, const char& jobRight, const int& n, Z* a,
                          const int& lda, double* real, double* imaginary, Z* left,
                          const int& ldLeft, Z* right, const int& ldRight, Z* work,
                          const int& workSize, double* realWork, int* info) const {
  std::vector<Z> values(n);
  ZGEEV_F77(&jobLeft, &jobRight, &n, a, &lda, values.data(), left, &ldLeft, right, &ldRight, work,
            &workSize, realWork, info);
  splitParts(values, real, imaginary);
}

void LAPACK<int, Z>::GGEVX(const char& balance, const char& jobLeft, const char& jobRight,
                           const char& sense, const int& n, Z* a, const int& lda, Z* b,
                           const int& ldb, double* alphaReal, double* alphaImaginary, Z* beta,
                           Z* left, const int& ldLeft, Z* right, const int& ldRight, int* low,
                           int* high, double* leftScale, double* rightScale, double* normA,
                           double* normB, double* valueConditions, double* vectorConditions,
                           Z* work, const int& workSize, double* /*realWork*/, int* integerWork,
                           int* logicalWork, int* info) const {
  std::vector<Z> alpha(n);
  // Balancing needs 6 n reals, which not every caller provides.
  std::vector<double> realWork(6 * alpha.size() + 1);
  ZGGEVX_F77(&balance, &jobLeft, &jobRight, &sense, &n, a, &lda, b, &ldb, alpha.data(), beta, left,
             &ldLeft, right, &ldRight, low, high, leftScale, rightScale, normA, normB,
             valueConditions, vectorConditions, work, &workSize, realWork.data(), integerWork,
             logicalWork, info);
  splitParts(alpha, alphaReal, alphaImaginary);
}

// NOLINTEND(readability-inconsistent-declaration-parameter-name)

}  // namespace Teuchos
