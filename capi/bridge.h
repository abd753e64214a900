/* What the C and Go halves of libplanarz share. Nothing here is installed. */
#ifndef PLANARZ_BRIDGE_H
#define PLANARZ_BRIDGE_H

#include <pthread.h>

#include "planarz.h"

/* The number (re + i im) * 2^exp. */
typedef struct {
  double re, im;
  int64_t exp;
} pz_scaled;

enum pz_type { PZ_FLOAT, PZ_DOUBLE, PZ_FLOAT_COMPLEX, PZ_DOUBLE_COMPLEX };

/* A triangle of a skew matrix, or of its band, as PFAPACK's routines take it. */
typedef struct {
  int typ; /* a pz_type */
  int upper, partial, n, width, stride;
  void *a;
} pz_skew;

/* What is asked of a model, and where the answer goes. */
typedef struct {
  enum { PZ_LOG_Z, PZ_MARGINALS, PZ_GROUND, PZ_SAMPLE } task;
  void *out; /* the marginals or the states */
  double *log_weights;
  int64_t count;
  uint64_t seed;
} pz_request;

/* A status of PFAPACK's Pfaffians alone: they answer such input with NaN, not with an error. */
enum { PZ_NOT_FINITE = -1 };

/* pz_fail records this thread's error message and returns status. */
int pz_fail(int status, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* pz_set_error is pz_fail for Go, which cannot call a variadic function. */
void pz_set_error(const char *message, size_t length);

/* pz_keep takes over a string from malloc, and frees it at this thread's next
 * pz_keep or at the thread's end. */
void pz_keep(char *text);

/* pz_known_options copies a caller's options, which may be NULL or of another
 * version, into this version's struct, and returns a status. */
int pz_known_options(const planarz_options *options, planarz_options *known);

/* pz_can_map tells whether the system would map that many bytes now. */
int pz_can_map(size_t bytes);

/* What a forked child hands on to its new copy of the library: see fork.c. */
typedef struct {
  pthread_key_t message; /* of each thread's last error */
  uintptr_t last_handle;
  int32_t threads;    /* as the caller set it, or -1 */
  const char *kernel; /* as the caller set it, or NULL */
} pz_process;
extern pz_process pz_state;

/* pz_forked is set from a fork until pz_restart has loaded a copy. */
extern _Atomic int pz_forked;
int pz_restart(void);

/* PZ_LIVE is a function or variable in the copy whose runtime is alive. The
 * copies are alike, so all its addresses are ours plus pz_shift. */
extern uintptr_t pz_shift;
#define PZ_LIVE(name) (*(__typeof__(&name))((uintptr_t)&name + pz_shift))

/* Every call into Go stands between pz_enter and pz_leave. pz_enter masks the
 * floating-point traps and resets the rounding, and pz_leave restores both.
 * pz_enter fails in a forked child that cannot have a runtime. */
int pz_enter(uint64_t *saved);
void pz_leave(uint64_t saved);

/* PZ_GO(pzName, arguments...) calls a Go function that returns a status. It is
 * the only way into Go, and all that a function needs to work after a fork. */
#define PZ_GO(function, ...)                                             \
  __extension__({                                                        \
    uint64_t saved_;                                                     \
    int status_ = pz_enter(&saved_);                                     \
    if (status_ == PLANARZ_OK) status_ = PZ_LIVE(function)(__VA_ARGS__); \
    pz_leave(saved_);                                                    \
    status_;                                                             \
  })

/* PZ_NEED returns from the calling function if a pointer argument is NULL. */
#define PZ_NEED(pointer) \
  if (!(pointer)) return pz_fail(PLANARZ_INVALID, "%s: " #pointer " is NULL", __func__)

#endif
