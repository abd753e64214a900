/* libplanarz: signed Pfaffians, and the partition function and marginals of
 * binary planar models.
 *
 * Every function may be called from several threads at once. None keeps or
 * changes its input, prints, or ends the process on bad input. Those that
 * return int return PLANARZ_OK or another planarz_status, and planarz_error()
 * then says what went wrong. Logarithms are natural and indices start at 0.
 *
 * The routines that stand in for PFAPACK's are in planarz_pfapack.h. */
#ifndef PLANARZ_H
#define PLANARZ_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum planarz_status {
  PLANARZ_OK = 0,
  PLANARZ_INVALID = 1,   /* a bad argument, matrix, model or file */
  PLANARZ_NO_MEMORY = 2, /* the job needs more memory than there is or is allowed */
  PLANARZ_FORKED = 3,    /* a handle from before a fork, or a forked child that cannot run */
  PLANARZ_INTERNAL = 4,  /* a fault in the library */
  PLANARZ_IO = 5,        /* a file could not be opened or read */
  PLANARZ_NO_ANSWER = 6, /* the method has no estimate, or marginals or states are asked where Z = 0 */
  PLANARZ_CANCELLED = 7, /* see planarz_options.cancel and time_limit */
  PLANARZ_SINGULAR = 8,  /* the matrix has no inverse */
  PLANARZ_INACCURATE = 9 /* the results are stored, but one lost half of its digits or left the range of double */
};

/* The message of this thread's last failed call, or "". It stays valid until
 * the thread's next call. */
const char *planarz_error(void);

/* The library's version. */
const char *planarz_version(void);

/* How many threads one call may use, for the whole process. Setting 0 means every
 * processor. The first value is that of PLANARZ_NUM_THREADS, else that of
 * OMP_NUM_THREADS, else zero. No digit of any result depends on it. */
int planarz_set_threads(int threads);
int planarz_threads(void);

/* The micro-kernels in use, for the whole process: "auto", "avx512", "avx2",
 * "neon", "go" or "openblas". The first value is that of PLANARZ_KERNEL, else
 * "auto". planarz_kernel returns what "auto" stands for, or NULL on failure. */
int planarz_set_kernel(const char *name);
const char *planarz_kernel(void);

/* ---- Dense Pfaffians ---- */

/* A real Pfaffian, sign * exp(log_abs). */
typedef struct planarz_real {
  double sign;    /* -1, 0 or 1 */
  double log_abs; /* -INFINITY if sign is 0 */
  double value;   /* the number itself: infinite or 0 beyond the range of double */
} planarz_real;

/* A complex Pfaffian, phase * exp(log_abs). Pairs are {real, imaginary}. */
typedef struct planarz_complex {
  double phase[2]; /* of modulus 1, or 0 */
  double log_abs;
  double value[2];
} planarz_complex;

/* A layout is one order, optionally or-ed with one triangle. With a triangle,
 * nothing else is read, not even the diagonal. Without one, the whole matrix is
 * read and must be skew-symmetric, relative to its largest entry.
 *
 * A Pfaffian whose rounding error is above about 1e-10 times the order is done
 * again in more bits. PLANARZ_GUARDED may be or-ed in too, for a test that is
 * hundreds of times stricter and takes longer. */
enum planarz_layout {
  PLANARZ_ROW_MAJOR = 0, /* entry (i, j) is a[i * stride + j] */
  PLANARZ_COL_MAJOR = 1, /* entry (i, j) is a[i + j * stride] */
  PLANARZ_UPPER = 2,
  PLANARZ_LOWER = 4,
  PLANARZ_GUARDED = 8
};

/* The Pfaffian of the n by n matrix a, with stride >= n. It is 0 if n is odd
 * and 1 if n is 0. An entry that is not finite is an error. A complex entry is
 * two doubles, as in C99, C++ and Fortran, and its stride counts entries. */
int planarz_pfaffian(int64_t n, const double *a, int64_t stride, int layout, planarz_real *pf);
int planarz_pfaffian_complex(int64_t n, const void *a, int64_t stride, int layout, planarz_complex *pf);

/* The Pfaffians pf[0..count) of count matrices that follow each other without
 * gaps, n * n entries each, shared among the threads. */
int planarz_pfaffian_batch(int64_t count, int64_t n, const double *a, int layout, planarz_real *pf);
int planarz_pfaffian_batch_complex(int64_t count, int64_t n, const void *a, int layout, planarz_complex *pf);

/* ---- Inverses, gradients and updates ---- */

/* The inverses of count matrices, given as for planarz_pfaffian_batch but without
 * PLANARZ_GUARDED. out must not overlap a, and receives whole matrices in the
 * layout's order. Rows of very different sizes are scaled, and each result is
 * tested. The message of PLANARZ_SINGULAR or PLANARZ_INACCURATE names the first
 * matrix at fault. */
int planarz_inverse(int64_t count, int64_t n, const double *a, int layout, double *out);
int planarz_inverse_complex(int64_t count, int64_t n, const void *a, int layout, void *out);

/* The same for the gradients of the Pfaffians, which singular matrices have too.
 * Entry (i, j) is the change for a unit added at (i, j) and taken from (j, i). */
int planarz_pfaffian_gradient(int64_t count, int64_t n, const double *a, int layout, double *out);
int planarz_pfaffian_gradient_complex(int64_t count, int64_t n, const void *a, int layout, void *out);

/* A regular matrix with its inverse and its Pfaffian, which it computes afresh
 * whenever rounding nears their tenth digit. It is real or complex for good.
 * Calls on one updater take turns. */
typedef struct planarz_updater planarz_updater;

/* Starts from a copy of a. With PLANARZ_INACCURATE there is an updater to free. */
int planarz_updater_new(int64_t n, const double *a, int64_t stride, int layout, planarz_updater **updater);
int planarz_updater_new_complex(int64_t n, const void *a, int64_t stride, int layout, planarz_updater **updater);

/* Stores Pf(A') / Pf(A), where A' has the n entries of row as its row i and their
 * negatives as its column i. row[i] is ignored. It takes O(n) and leaves A as it is. */
int planarz_updater_propose_row(planarz_updater *updater, int64_t i, const double *row, double *ratio);
int planarz_updater_propose_row_complex(planarz_updater *updater, int64_t i, const void *row, void *ratio);

/* Makes the change last proposed, in O(n * n). Any failure but PLANARZ_INACCURATE
 * keeps the old matrix; PLANARZ_SINGULAR refuses one that is so to working precision. */
int planarz_updater_accept(planarz_updater *updater);

/* Stores the Pfaffian, the matrix and its inverse, both row-major. Each may be NULL. */
int planarz_updater_state(planarz_updater *updater, planarz_real *pf, double *a, double *inverse);
int planarz_updater_state_complex(planarz_updater *updater, planarz_complex *pf, void *a, void *inverse);

/* Does nothing for NULL. */
void planarz_updater_free(planarz_updater *updater);

/* ---- Sparse Pfaffians ---- */

/* The ordering of one pattern, and the memory to eliminate it. Calls on one plan
 * take turns. It keeps the threads and the kernel that were set when it was made. */
typedef struct planarz_sparse planarz_sparse;

/* Analyses an n by n pattern. Entry k stands for both (rows[k], cols[k]) and its
 * mirror image, so give each pair once, from either triangle. Repeats add up. */
int planarz_sparse_new(int64_t n, int64_t count, const int32_t *rows, const int32_t *cols, planarz_sparse **plan);

/* The guarded Pfaffian with values[k] at entry k and -values[k] at its mirror image. */
int planarz_sparse_pfaffian(planarz_sparse *plan, const double *values, planarz_real *pf);
int planarz_sparse_pfaffian_complex(planarz_sparse *plan, const void *values, planarz_complex *pf);

/* Does nothing for NULL. */
void planarz_sparse_free(planarz_sparse *plan);

/* ---- Models ---- */

/* A distribution over binary variables, whose state 0 is the spin s = -1 and
 * state 1 is s = +1. It never changes, so threads may share it. */
typedef struct planarz_model planarz_model;

/* The model with the weight exp(sum of couplings[e] s_u s_v + sum of fields[v] s_v),
 * where u = edges[2 * e] and v = edges[2 * e + 1]. fields may be NULL. */
int planarz_model_new(int64_t num_vars, int64_t num_edges, const int32_t *edges, const double *couplings,
                      const double *fields, planarz_model **model);

/* Reads the file at source, or builds a grid such as "grid:64,beta=2,seed=7".
 * format is "uai", "lg", "fg", "coo", "bqm", "qubo", "bq", "qubist", "rudy", "isingz", or NULL to
 * tell it from the file. beta is 1 for the first three, and the inverse temperature for the
 * others, which hold energies. What the file leaves open is among the warnings of each result. */
int planarz_model_read(const char *source, const char *format, double beta, planarz_model **model);

/* The same, with vartype "spin" or "binary", and convention "dimod" (E = +sum of J s s + sum of h s)
 * or "physics" (the opposite sign). NULL leaves either to the file. */
int planarz_model_read_as(const char *source, const char *format, double beta, const char *vartype,
                          const char *convention, planarz_model **model);

/* The format that the model was read in, "" if it came from no file, or NULL on failure. */
const char *planarz_model_format(const planarz_model *model);

/* The number of variables, or -1 on failure. */
int64_t planarz_model_num_vars(const planarz_model *model);

/* Stores the label of each variable: its name in the file, or else its index. */
int planarz_model_labels(const planarz_model *model, int64_t *labels);

/* Does nothing for NULL. */
void planarz_model_free(planarz_model *model);

/* The next two structs may gain fields at their ends. The caller zeroes one and
 * sets its size, and the library touches no more than that:
 *
 *   planarz_options options = {.size = sizeof options, .method = "bp"};
 *   planarz_result result = {.size = sizeof result};
 */

/* Zero or NULL is the default of every field. */
typedef struct planarz_options {
  size_t size;
  const char *method;        /* as for the command of the same job; default "auto" */
  const char *evidence_file; /* UAI evidence to condition on */
  const int64_t *observed;   /* more evidence: pairs of a label and a state */
  int64_t num_observed;      /* the number of pairs */
  int64_t max_memory;        /* in bytes; default: the limit of the machine or its cgroup */
  const volatile int *cancel; /* the call stops soon after another thread or a signal handler sets this */
  double accuracy;   /* the error_estimate to reach, in nats; default: a few seconds of work towards 1e-4 */
  double time_limit; /* in seconds. "auto" and "contraction" then return their best result so far,
                        and a method that has none fails with PLANARZ_CANCELLED */
  int64_t bond;      /* fixes the contraction's bond dimension; default: it grows as the accuracy needs */
  int64_t thermo;    /* nonzero asks planarz_log_z for the energy, the entropy and the specific heat */
  int64_t boundaries; /* nonzero asks planarz_log_z for the four boundary conditions of a torus */
} planarz_options;

typedef struct planarz_result {
  size_t size;
  double log_z;          /* -INFINITY if Z = 0 */
  double log_z_bp;       /* the Bethe estimate, or NAN if the method did not use BP */
  double rounding_error; /* the error in log_z from the arithmetic, not from the method */
  const char *method;    /* the one that answered; valid for good */
  const char *warnings;  /* a line each, or ""; valid until this thread's next call that fills a result */
  int64_t dropped_edges; /* left out of the loop correction to make the graph planar */
  int sign;              /* 1, or 0 if Z = 0 */
  int exact;             /* nonzero if log_z is the true value, up to rounding_error */
  int bp_converged;
  int precision_bits; /* of the widest arithmetic used */
  double error_estimate; /* of |log_z - ln Z|, rounding included, or NAN if nothing can be said */
  int64_t bond;          /* the bond dimension of the contraction, or 0 if there was none */
  /* With options.thermo, for the whole model: the mean of -ln(weight), the entropy in nats and
   * the variance of ln(weight). Else NAN, as also, with a warning, where log_z is not exact. */
  double energy, entropy, specific_heat;
  double energy_error, entropy_error, specific_heat_error;
  /* With options.boundaries, on a torus without fields: log_z, and then ln Z with antiperiodic
   * rows, columns, and both. Else NAN, as also, with a warning, where one is not known. */
  double boundaries[4];
} planarz_result;

/* The logarithm of the partition function. options may be NULL. */
int planarz_log_z(const planarz_model *model, const planarz_options *options, planarz_result *result);

/* Stores P(state 1) of each variable in p1, which has planarz_model_num_vars
 * entries. options and result may be NULL. The accuracy and the error estimate
 * are those of log Z. */
int planarz_marginals(const planarz_model *model, const planarz_options *options, double *p1, planarz_result *result);

/* Stores a state of the greatest weight, 0 or 1 for each variable, and the logarithm of
 * that weight. Where no exact method applies, it is the best state that a search finds.
 * options, log_weight and result may be NULL. Of the result, only method, exact and
 * warnings are set. */
int planarz_ground(const planarz_model *model, const planarz_options *options, int8_t *state, double *log_weight,
                   planarz_result *result);

/* The same for count independent, exact samples, one after another in states. Sample k
 * depends on the seed, and not on count. A model that has no exact sampler is refused. */
int planarz_sample(const planarz_model *model, const planarz_options *options, int64_t count, uint64_t seed,
                   int8_t *states, double *log_weights, planarz_result *result);

/* ---- Exact Pfaffians and perfect matchings ----
 *
 * options may be NULL. Only its max_memory, cancel and time_limit count here. */

/* The Pfaffian of an n by n matrix of integers, dense or sparse, as a decimal string
 * for planarz_string_free. Entry k adds its value at (entries[2 * k], entries[2 * k + 1])
 * and the negative at the mirror image. The value is digits[k], an integer of any size
 * in decimal or after 0x in hexadecimal, or values[k] if digits or digits[k] is NULL. */
int planarz_pfaffian_exact(int64_t n, int64_t count, const int32_t *entries, const int64_t *values,
                           const char *const *digits, const planarz_options *options, char **pf);

/* The sum, over the perfect matchings of a planar graph on n vertices, of the product
 * of their edges' weights. Edge k joins edges[2 * k] and edges[2 * k + 1]. NULL weights
 * are all 1. A graph that is not planar is PLANARZ_INVALID. */
int planarz_matchings(int64_t n, int64_t count, const int32_t *edges, const double *weights,
                      const planarz_options *options, planarz_real *sum);

/* The same to the last digit, with weights and result as for planarz_pfaffian_exact. */
int planarz_matchings_exact(int64_t n, int64_t count, const int32_t *edges, const int64_t *weights,
                            const char *const *digits, const planarz_options *options, char **sum);

/* Does nothing for NULL. */
void planarz_string_free(char *text);

#ifdef __cplusplus
}
#endif

#endif
