//go:build unix

/* Error messages, and the way into Go and back. */
#include "bridge.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

pz_process pz_state = {.threads = -1};

/* The messages are on the heap. Go puts the thread-local variables of a library
 * in a reserve of about a kilobyte, which all its copies must share. */
enum { MESSAGE_SIZE = 1024 };

const char *planarz_error(void) {
  const char *message = pthread_getspecific(pz_state.message);
  return message ? message : "";
}

int pz_fail(int status, const char *format, ...) {
  char *message = pthread_getspecific(pz_state.message);
  if (!message) pthread_setspecific(pz_state.message, message = malloc(MESSAGE_SIZE));
  if (!message) return status;
  va_list args;
  va_start(args, format);
  vsnprintf(message, MESSAGE_SIZE, format, args);
  va_end(args);
  return status;
}

void pz_set_error(const char *text, size_t length) {
  pz_fail(0, "%.*s", (int)(length < MESSAGE_SIZE ? length : MESSAGE_SIZE), text);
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

__attribute__((constructor)) static void start(void) {
  pthread_key_create(&kept, free);
  pthread_key_create(&pz_state.message, free);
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
  *saved = get_control();
  if ((*saved & ~(uint64_t)CONTROL_STICKY) != CONTROL_DEFAULT) set_control(CONTROL_DEFAULT);
  return pz_forked ? pz_restart() : PLANARZ_OK; /* new threads inherit the control word */
}

void pz_leave(uint64_t saved) {
  if (get_control() != saved) set_control(saved);
}
