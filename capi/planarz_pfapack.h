/* The routines of libplanarz that stand in for PFAPACK's dense Pfaffians. A
 * program built against PFAPACK's own header needs only to be linked again.
 *
 * a is column-major, and only the strict triangle that uplo names ("U" or "L")
 * is read. method is "P" or "H". skpfa stores the Pfaffian in pf[0]; skpf10
 * stores it as pf[0] * 10^pf[1], with 1 <= |pf[0]| < 10 or both zero.
 *
 * Unlike in PFAPACK, a is never overwritten, "H" is computed by Parlett-Reid
 * like "P", single precision is computed in double, and an illegal argument is
 * only reported, with no call of xerbla. A NaN or an infinity in the triangle
 * gives a NaN. */
#ifndef PLANARZ_PFAPACK_H
#define PLANARZ_PFAPACK_H

#ifdef __cplusplus
#include <complex>
typedef std::complex<float> planarz_c;
typedef std::complex<double> planarz_z;
extern "C" {
#else
typedef float _Complex planarz_c;
typedef double _Complex planarz_z;
#endif

/* These return 0, -i if argument i is illegal, or -100 if the library could not
 * do the work, for the reason that planarz_error() gives. The stride is n. */
int skpfa_s(int n, float *a, float *pf, const char *uplo, const char *method);
int skpfa_d(int n, double *a, double *pf, const char *uplo, const char *method);
int skpfa_c(int n, planarz_c *a, planarz_c *pf, const char *uplo, const char *method);
int skpfa_z(int n, planarz_z *a, planarz_z *pf, const char *uplo, const char *method);
int skpf10_s(int n, float *a, float *pf, const char *uplo, const char *method);
int skpf10_d(int n, double *a, double *pf, const char *uplo, const char *method);
int skpf10_c(int n, planarz_c *a, planarz_c *pf, const char *uplo, const char *method);
int skpf10_z(int n, planarz_z *a, planarz_z *pf, const char *uplo, const char *method);

/* The Fortran 77 routines put the same codes in *info. *lwork == -1 asks for
 * the size of work, which comes back in work[0]. Otherwise *lwork is at least
 * 1, and for "H" with even n at least 2n - 1 (real) or n (complex). Nothing
 * else in work, iwork or rwork is touched. */
#define PLANARZ_F77_REAL(name, T)                                                                      \
  void name(const char *uplo, const char *method, const int *n, T *a, const int *lda, T *pf, int *iwork, \
            T *work, const int *lwork, int *info)
#define PLANARZ_F77_COMPLEX(name, T, R)                                                                \
  void name(const char *uplo, const char *method, const int *n, T *a, const int *lda, T *pf, int *iwork, \
            T *work, const int *lwork, R *rwork, int *info)

PLANARZ_F77_REAL(sskpfa_, float);
PLANARZ_F77_REAL(dskpfa_, double);
PLANARZ_F77_COMPLEX(cskpfa_, planarz_c, float);
PLANARZ_F77_COMPLEX(zskpfa_, planarz_z, double);
PLANARZ_F77_REAL(sskpf10_, float);
PLANARZ_F77_REAL(dskpf10_, double);
PLANARZ_F77_COMPLEX(cskpf10_, planarz_c, float);
PLANARZ_F77_COMPLEX(zskpf10_, planarz_z, double);

#ifdef __cplusplus
}
#endif

#endif
