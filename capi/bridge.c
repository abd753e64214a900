//go:build unix

/* Error messages, and the way into Go and back. */
#include "bridge.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

static _Thread_local char message[1024];

const char *planarz_error(void) { return message; }

int pz_fail(int status, const char *format, ...) {
  va_list args;
  va_start(args, format);
  vsnprintf(message, sizeof message, format, args);
  va_end(args);
  return status;
}

void pz_set_error(const char *text, size_t length) {
  pz_fail(0, "%.*s", (int)(length < sizeof message ? length : sizeof message), text);
}

static pthread_key_t kept;

void pz_keep(char *text) {
  free(pthread_getspecific(kept));
  pthread_setspecific(kept, text);
}

int pz_can_map(size_t bytes) {
  void *p = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
  return p != MAP_FAILED && munmap(p, bytes) == 0;
}

static int forked;

static void note_fork(void) { forked = 1; }

__attribute__((constructor)) static void start(void) {
  pthread_key_create(&kept, free);
  pthread_atfork(NULL, NULL, note_fork);
}

/* The floating-point control word, and the value of it that Go expects. */
#if defined(__x86_64__)
enum { CONTROL_DEFAULT = 0x1f80, CONTROL_STICKY = 0x3f };
static uint64_t get_control(void) { return __builtin_ia32_stmxcsr(); }
static void set_control(uint64_t word) { __builtin_ia32_ldmxcsr((unsigned)word); }
#elif defined(__aarch64__)
enum { CONTROL_DEFAULT = 0, CONTROL_STICKY = 0 };
static uint64_t get_control(void) {
  uint64_t word;
  __asm__ volatile("mrs %0, fpcr" : "=r"(word));
  return word;
}
static void set_control(uint64_t word) { __asm__ volatile("msr fpcr, %0" : : "r"(word)); }
#else
enum { CONTROL_DEFAULT = 0, CONTROL_STICKY = 0 };
static uint64_t get_control(void) { return 0; }
static void set_control(uint64_t word) { (void)word; }
#endif

int pz_enter(uint64_t *saved) {
  if (forked)
    return pz_fail(PLANARZ_FORKED,
                   "libplanarz cannot run in a process forked after it was loaded: load it after the fork, or "
                   "start the process afresh (in Python: the \"spawn\" or \"forkserver\" start method)");
  *saved = get_control();
  if ((*saved & ~(uint64_t)CONTROL_STICKY) != CONTROL_DEFAULT) set_control(CONTROL_DEFAULT);
  return PLANARZ_OK;
}

void pz_leave(uint64_t saved) {
  if (get_control() != saved) set_control(saved);
}
