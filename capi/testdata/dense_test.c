/* The dense Pfaffians of libplanarz, against the expansion along a row. */
#define _GNU_SOURCE
#include <complex.h>
#include <fenv.h>
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

#include <planarz_pfapack.h>

#include "check.h"

enum { N = 10, LDA = 13 };
typedef double complex z;

static int near(z got, z want, double tolerance) { return cabs(got - want) <= tolerance * cabs(want); }

/* The entry above the diagonal: a multiple of 1/8, so exact in single precision. */
static z entry(int i, int j, int imaginary) {
  if (i >= j) return i == j ? 0 : -entry(j, i, imaginary);
  return ((i * 37 + j * j * 11) % 23 - 11 + imaginary * I * ((i * i * 5 + j * 7) % 19 - 9)) / 8;
}

static z expand(unsigned set, int imaginary) {
  if (!set) return 1;
  int i = __builtin_ctz(set), sign = 1;
  z sum = 0;
  for (int j = i + 1; set >> j; j++)
    if (set >> j & 1) sum += sign * entry(i, j, imaginary) * expand(set ^ 1u << i ^ 1u << j, imaginary), sign = -sign;
  return sum;
}

/* FILL stores one triangle by columns and poisons the rest. */
#define FILL(a, n, lda, uplo, imaginary) \
  for (int j = 0; j < (n); j++)          \
    for (int i = 0; i < (lda); i++)      \
  (a)[i + j * (lda)] = i < (n) && ((*(uplo) | 0x20) == 'u' ? i < j : i > j) ? entry(i, j, imaginary) : NAN

#define CHECK_ROUTINES(T, x, imaginary, tolerance, ...)                                         \
  do {                                                                                          \
    T a[LDA * N], pf[2], work[2 * N];                                                           \
    int iwork[N], lda = LDA, lwork = -1, info = 1;                                              \
    z want = expand((1u << n) - 1, imaginary);                                                  \
    FILL(a, n, n, uplo, imaginary);                                                             \
    CHECK(skpfa_##x(n, a, pf, uplo, method) == 0 && near(pf[0], want, tolerance));              \
    CHECK(skpf10_##x(n, a, pf, uplo, method) == 0 && near(pf[0] * pow(10, creal(pf[1])), want, tolerance)); \
    CHECK(want == 0 ? pf[1] == 0 : cabs((z)pf[0]) >= 1 && cabs((z)pf[0]) < 10);                       \
    FILL(a, n, LDA, uplo, imaginary);                                                           \
    x##skpfa_(uplo, method, &n, a, &lda, pf, iwork, work, &lwork, __VA_ARGS__);                 \
    lwork = (int)creal(work[0]);                                                                \
    CHECK(info == 0 && lwork >= 1 && lwork <= 4 * N);                                           \
    lwork /= 2; /* as PFAPACK's own tests do */                                                 \
    x##skpfa_(uplo, method, &n, a, &lda, pf, iwork, work, &lwork, __VA_ARGS__);                 \
    CHECK(info == 0 && near(pf[0], want, tolerance));                                           \
    x##skpf10_(uplo, method, &n, a, &lda, pf, iwork, work, &lwork, __VA_ARGS__);                \
    CHECK(info == 0 && near(pf[0] * pow(10, creal(pf[1])), want, tolerance));                   \
  } while (0)

static void pfapack_values(void) {
  const char *uplos[] = {"U", "lower"}, *methods[] = {"p", "H"};
  for (int n = 0; n <= N; n++)
    for (int k = 0; k < 4; k++) {
      const char *uplo = uplos[k % 2], *method = methods[k / 2];
      CHECK_ROUTINES(float, s, 0, 2e-7, &info);
      CHECK_ROUTINES(double, d, 0, 1e-12, &info);
      CHECK_ROUTINES(float complex, c, 1, 2e-7, NULL, &info);
      CHECK_ROUTINES(z, z, 1, 1e-12, NULL, &info);
    }
}

static void pfapack_base10(void) {
  double a[36] = {0}, pf[2];
  for (int e = -300; e <= 300; e++) {
    a[6] = 2 * pow(10, e), a[20] = -3 * pow(10, e), a[34] = 7 * pow(10, e);
    CHECK(skpf10_d(6, a, pf, "U", "P") == 0 && near(pf[0], -4.2, 3e-15) && pf[1] == 3 * e + 1);
    a[2] = pow(10, e);
    CHECK(skpf10_d(2, a, pf, "U", "P") == 0 && pf[0] >= 1 && pf[0] < 10 && near(pf[0] * pow(10, pf[1] - e), 1, 2e-15));
    if (e >= 0 && e <= 22) CHECK(pf[0] == 1 && pf[1] == e);
  }
  CHECK(skpfa_d(6, a, pf, "U", "P") == 0 && pf[0] == -INFINITY);
  a[34] = 0;
  CHECK(skpf10_d(6, a, pf, "U", "P") == 0 && pf[0] == 0 && pf[1] == 0);
  a[34] = NAN;
  CHECK(skpf10_d(6, a, pf, "U", "P") == 0 && isnan(pf[0]));
}

static int info_of(const char *uplo, const char *method, int n, int lda, int lwork) {
  double a[16] = {0}, pf, work[8];
  int iwork[4], info;
  dskpfa_(uplo, method, &n, a, &lda, &pf, iwork, work, &lwork, &info);
  return info;
}

static void pfapack_info(void) {
  double a[4] = {0}, pf;
  CHECK(skpfa_d(-1, a, &pf, "U", "P") == -1);
  CHECK(skpfa_d(2, NULL, &pf, "U", "P") == -2);
  CHECK(skpfa_d(2, a, NULL, "U", "P") == -3);
  CHECK(skpfa_d(2, a, &pf, "X", "P") == -4);
  CHECK(skpfa_d(2, a, &pf, "U", "") == -5);
  CHECK(info_of("X", "P", 4, 4, 1) == -1);
  CHECK(info_of("U", "X", 4, 4, 1) == -2);
  CHECK(info_of("U", "P", -4, 4, 1) == -3);
  CHECK(info_of("U", "P", 4, 3, 1) == -5);
  CHECK(info_of("U", "P", 4, 4, 0) == -9);
  CHECK(info_of("U", "H", 4, 4, 6) == -9);
  CHECK(info_of("U", "H", 4, 4, 7) == 0);
  CHECK(info_of("U", "H", 3, 4, 1) == 0);
}

static void layouts(void) {
  for (int n = 0; n <= N; n++)
    for (int choice = 0; choice < 12; choice++) {
      int layout = choice % 6 | (choice < 6 ? 0 : PLANARZ_GUARDED);
      double a[LDA * N];
      z c[LDA * N];
      for (int k = 0; k < LDA * N; k++) {
        int i = layout & PLANARZ_COL_MAJOR ? k % LDA : k / LDA, j = k % LDA + k / LDA - i;
        int read = i < n && j < n && (layout & PLANARZ_UPPER ? i < j : layout & PLANARZ_LOWER ? i > j : 1);
        a[k] = read ? creal(entry(i, j, 0)) : NAN, c[k] = read ? entry(i, j, 1) : NAN;
      }
      planarz_real r;
      planarz_complex p;
      z want = expand((1u << n) - 1, 0);
      CHECK(planarz_pfaffian(n, a, LDA, layout, &r) == PLANARZ_OK);
      CHECK(near(r.value, want, 1e-12) && near(r.sign * exp(r.log_abs), want, 1e-12));
      want = expand((1u << n) - 1, 1);
      CHECK(planarz_pfaffian_complex(n, c, LDA, layout, &p) == PLANARZ_OK);
      CHECK(near(CMPLX(p.value[0], p.value[1]), want, 1e-12));
      CHECK(near(CMPLX(p.phase[0], p.phase[1]) * exp(p.log_abs), want, 1e-12));
    }
}

static void batch(void) {
  enum { COUNT = 5000 };
  static double a[COUNT][4];
  static z c[COUNT][4];
  static planarz_real r[COUNT];
  static planarz_complex p[COUNT];
  for (int k = 0; k < COUNT; k++) a[k][1] = k, a[k][2] = -k, c[k][1] = k * I, c[k][2] = -k * I;
  CHECK(planarz_pfaffian_batch(COUNT, 2, a[0], PLANARZ_ROW_MAJOR, r) == PLANARZ_OK);
  CHECK(planarz_pfaffian_batch_complex(COUNT, 2, c, PLANARZ_COL_MAJOR, p) == PLANARZ_OK);
  for (int k = 0; k < COUNT; k++) CHECK(r[k].value == k && p[k].value[1] == -k);
  CHECK(planarz_pfaffian_batch(0, 2, NULL, 0, NULL) == PLANARZ_OK);
  a[4321][0] = a[1234][3] = 1;
  FAILS(planarz_pfaffian_batch(COUNT, 2, a[0], PLANARZ_ROW_MAJOR, r), "matrix 1234 ");
}

static void bad_input(void) {
  double a[4] = {0, 1, 2, 0};
  planarz_real r;
  FAILS(planarz_pfaffian(2, a, 2, PLANARZ_ROW_MAJOR, &r), "[0,1] is 1");
  FAILS(planarz_pfaffian(2, a, 2, PLANARZ_COL_MAJOR, &r), "[0,1] is 2");
  a[1] = INFINITY;
  FAILS(planarz_pfaffian(2, a, 2, PLANARZ_COL_MAJOR | PLANARZ_LOWER, &r), "[1,0] is +Inf");
  FAILS(planarz_pfaffian(-2, a, 2, 0, &r), "negative");
  FAILS(planarz_pfaffian(2, a, 1, 0, &r), "stride");
  FAILS(planarz_pfaffian(2, a, 2, PLANARZ_UPPER | PLANARZ_LOWER, &r), "layout");
  FAILS(planarz_pfaffian(2, NULL, 2, 0, &r), "NULL");
  FAILS(planarz_pfaffian(2, a, 2, 0, NULL), "NULL");
  FAILS(planarz_pfaffian(2, a, INT64_MAX, 0, &r), "address space");
  CHECK(planarz_pfaffian(1 << 24, a, 1 << 24, 0, &r) == PLANARZ_NO_MEMORY);
}

static void settings(void) {
  CHECK(planarz_set_threads(3) == PLANARZ_OK && planarz_threads() == 3);
  FAILS(planarz_set_threads(-1), "negative");
  CHECK(planarz_set_threads(0) == PLANARZ_OK && planarz_threads() >= 1);
  FAILS(planarz_set_kernel("abacus"), "abacus");
  CHECK(planarz_set_kernel("go") == PLANARZ_OK && strcmp(planarz_kernel(), "go") == 0);
  layouts();
  CHECK(planarz_set_kernel("auto") == PLANARZ_OK && strcmp(planarz_kernel(), "auto") != 0);
  CHECK(*planarz_version());
}

/* With a(i,j) = x for all i < j, the Pfaffian is x^(n/2). */
static void *caller(void *arg) {
  int id = (int)(size_t)arg, n = 20 + 14 * id;
  double *a = malloc(sizeof *a * n * n), pf;
  char words[32];
  planarz_real r;
  for (int round = 1; round <= 200; round++) {
    for (int k = 0; k < n * n; k++) a[k] = 1 + round / 256.0;
    CHECK(skpfa_d(n, a, &pf, "U", "P") == 0 && near(pf, pow(a[0], n / 2), 1e-12));
    snprintf(words, sizeof words, "order %d ", -n);
    FAILS(planarz_pfaffian(-n, a, n, 0, &r), words);
  }
  free(a);
  return NULL;
}

static void threads(void) {
  pthread_t t[8];
  for (size_t k = 0; k < 8; k++) CHECK(pthread_create(&t[k], NULL, caller, (void *)k) == 0);
  for (size_t k = 0; k < 8; k++) pthread_join(t[k], NULL);
}

static void traps(void) {
  double a[16] = {0};
  planarz_real r;
  feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
  int enabled = fegetexcept();
  a[1] = a[11] = 1e300;
  int status = planarz_pfaffian(4, a, 4, PLANARZ_UPPER, &r);
  CHECK(fedisableexcept(FE_ALL_EXCEPT) == enabled);
  CHECK(status == PLANARZ_OK && r.value == INFINITY && near(r.log_abs, 600 * log(10), 1e-15));
}

int main(void) {
  RUN(pfapack_values);
  RUN(pfapack_base10);
  RUN(pfapack_info);
  RUN(layouts);
  RUN(batch);
  RUN(bad_input);
  RUN(settings);
  RUN(threads);
  RUN(traps);
  return failures != 0;
}
