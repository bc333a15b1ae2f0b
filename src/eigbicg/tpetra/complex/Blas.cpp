// The members of Teuchos::BLAS<int, std::complex<double>> that this library and Belos call.
// Teuchos declares them, but a build without complex scalars leaves them undefined.
#include <Teuchos_BLAS.hpp>
#include <Teuchos_BLAS_wrappers.hpp>
#include <complex>

namespace Teuchos {

using Z = std::complex<double>;

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): Teuchos uses Fortran's names

void BLAS<int, Z>::ROTG(Z* a, Z* b, double* cosine, Z* sine) const {
  ZROTG_F77(a, b, cosine, sine);
}

void BLAS<int, Z>::ROT(const int& n, Z* x, const int& strideX, Z* y, const int& strideY,
                       double* cosine, Z* sine) const {
  ZROT_F77(&n, x, &strideX, y, &strideY, cosine, sine);
}

double BLAS<int, Z>::NRM2(const int& n, const Z* x, const int& stride) const {
  return ZNRM2_F77(&n, x, &stride);
}

void BLAS<int, Z>::AXPY(const int& n, const Z alpha, const Z* x, const int& strideX, Z* y,
                        const int& strideY) const {
  ZAXPY_F77(&n, &alpha, x, &strideX, y, &strideY);
}

// Fortran compilers differ in how they return a complex number, so this is a product of matrices.
Z BLAS<int, Z>::DOT(const int& n, const Z* x, const int& strideX, const Z* y,
                    const int& strideY) const {
  Z dot = 0;
  GEMM(NO_TRANS, CONJ_TRANS, 1, 1, n, 1, y, strideY, x, strideX, 0, &dot, 1);
  return dot;
}

int BLAS<int, Z>::IAMAX(const int& n, const Z* x, const int& stride) const {
  return IZAMAX_F77(&n, x, &stride);
}

void BLAS<int, Z>::GEMV(ETransp mode, const int& m, const int& n, const Z alpha, const Z* a,
                        const int& lda, const Z* x, const int& strideX, const Z beta, Z* y,
                        const int& strideY) const {
  ZGEMV_F77(&ETranspChar[mode], &m, &n, &alpha, a, &lda, x, &strideX, &beta, y, &strideY);
}

void BLAS<int, Z>::GEMM(ETransp modeA, ETransp modeB, const int& m, const int& n, const int& k,
                        const Z alpha, const Z* a, const int& lda, const Z* b, const int& ldb,
                        const Z beta, Z* c, const int& ldc) const {
  ZGEMM_F77(&ETranspChar[modeA], &ETranspChar[modeB], &m, &n, &k, &alpha, a, &lda, b, &ldb, &beta,
            c, &ldc);
}

void BLAS<int, Z>::TRSM(ESide side, EUplo triangle, ETransp mode, EDiag diagonal, const int& m,
                        const int& n, const Z alpha, const Z* a, const int& lda, Z* b,
                        const int& ldb) const {
  ZTRSM_F77(&ESideChar[side], &EUploChar[triangle], &ETranspChar[mode], &EDiagChar[diagonal], &m,
            &n, &alpha, a, &lda, b, &ldb);
}

// NOLINTEND(readability-inconsistent-declaration-parameter-name)

}  // namespace Teuchos
