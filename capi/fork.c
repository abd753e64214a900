//go:build unix

/* Life after fork. A child has none of the Go runtime's threads, and a runtime
 * cannot be started twice. So at its first call the child loads a second copy of
 * this library, which brings a new one, and PZ_GO calls that copy from then on. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "_cgo_export.h"

_Atomic int pz_forked;
uintptr_t pz_shift;

#ifdef __linux__

/* The path of a copy is this, a slash for each generation, and a descriptor.
 * dlopen would answer a path that it has seen with the dead copy. */
static const char copy_prefix[] = "/proc/self/fd/.";
enum { MAX_GENERATIONS = 64 };

/* A new runtime reserves less than this, and ends the process if it cannot. */
static const size_t runtime_bytes = sizeof(void *) == 8 ? (size_t)1536 << 20 : 0;

/* The library's file. Unlike its name or a descriptor, a mapping outlasts an
 * upgrade, a chdir and a child that closes all its files. */
static const char *image = MAP_FAILED;
static size_t image_size;

/* The signals that a runtime takes over, and their handlers before it did. */
static const int signals[] = {SIGBUS, SIGFPE, SIGSEGV, SIGPIPE, SIGURG};
enum { NUM_SIGNALS = sizeof signals / sizeof *signals };
static struct sigaction host_handlers[NUM_SIGNALS];

static uintptr_t library_of(const void *address) {
  Dl_info info;
  return dladdr(address, &info) ? (uintptr_t)info.dli_fbase : 0;
}

/* prepare keeps what load_copy will need. It returns 0 in a copy. */
static int prepare(void) {
  Dl_info self;
  struct stat file;
  if (!dladdr(&image, &self)) return 1;
  if (strncmp(self.dli_fname, copy_prefix, strlen(copy_prefix)) == 0) return 0;
  for (int i = 0; i < NUM_SIGNALS; i++) sigaction(signals[i], NULL, &host_handlers[i]);
  int fd = open(self.dli_fname, O_RDONLY | O_CLOEXEC);
  if (fd < 0) return 1;
  if (fstat(fd, &file) == 0) image = mmap(NULL, image_size = file.st_size, PROT_READ, MAP_PRIVATE, fd, 0);
  close(fd);
  return 1;
}

/* restore_handlers takes the signals from the dead runtime, to which the new one
 * would pass on those that are not its own. */
static void restore_handlers(void) {
  for (int i = 0; i < NUM_SIGNALS; i++) {
    struct sigaction now;
    sigaction(signals[i], NULL, &now);
    if (library_of(now.sa_sigaction) == library_of(&PZ_LIVE(image)))
      sigaction(signals[i], &host_handlers[i], NULL);
    else
      host_handlers[i] = now;
  }
}

static int write_image(int fd) {
  for (size_t done = 0; done < image_size;) {
    ssize_t count = write(fd, image + done, image_size - done);
    if (count < 0 && errno != EINTR) return 0;
    if (count > 0) done += count;
  }
  return 1;
}

static int has_address_space(size_t bytes) {
  void *p = mmap(NULL, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANON, -1, 0);
  return p != MAP_FAILED && munmap(p, bytes) == 0;
}

/* load_copy starts a new runtime and sets pz_shift, or returns why it cannot. */
static const char *load_copy(void) {
  static int generation;
  if (image == MAP_FAILED) return "the library's file could not be read";
  if (generation == MAX_GENERATIONS) return "it descends from too many forks";
  if (!has_address_space(runtime_bytes + 2 * image_size)) return "too little address space: see ulimit -v";
  int fd = memfd_create("libplanarz", MFD_CLOEXEC);
  if (fd < 0) return strerror(errno);

  char slashes[MAX_GENERATIONS + 1] = "", path[sizeof copy_prefix + sizeof slashes + 16];
  memset(slashes, '/', ++generation);
  snprintf(path, sizeof path, "%s%s%d", copy_prefix, slashes, fd);
  restore_handlers();
  const char *failure = NULL;
  void *copy;
  if (!write_image(fd))
    failure = strerror(errno);
  else if (!(copy = dlopen(path, RTLD_NOW | RTLD_LOCAL)))
    failure = dlerror();
  else
    pz_shift = library_of(dlsym(copy, "planarz_error")) - library_of(&image);
  close(fd);
  return failure;
}

#else

static int prepare(void) { return 1; }
static const char *load_copy(void) { return "only Linux can load the library a second time"; }

#endif

/* The lock keeps other callers, and the next fork, from a copy half loaded. */
static pthread_mutex_t loading = PTHREAD_MUTEX_INITIALIZER;
static char refusal[512]; /* why this process has no runtime, once it has tried */

static void lock(void) { pthread_mutex_lock(&loading); }
static void unlock(void) { pthread_mutex_unlock(&loading); }

static void note_fork(void) {
  pz_forked = 1;
  refusal[0] = 0;
  unlock();
}

/* The priority puts this before the start of the runtime. */
__attribute__((constructor(101))) static void start(void) {
  if (prepare()) pthread_atfork(lock, unlock, note_fork);
}

int pz_restart(void) {
  lock();
  if (pz_forked && !refusal[0]) {
    pz_process parent = PZ_LIVE(pz_state);
    const char *failure = load_copy();
    if (failure) {
      snprintf(refusal, sizeof refusal,
               "libplanarz cannot run in this forked process, which has lost the threads of its Go runtime and "
               "cannot start another (%.200s). Load the library after the fork, or start the process afresh (in "
               "Python: the \"spawn\" or \"forkserver\" start method)", failure);
      fprintf(stderr, "%s\n", refusal); /* few callers of PFAPACK look at info */
    } else {
      PZ_LIVE(pz_state) = parent;
      PZ_LIVE(pzInherit)();
      pz_forked = 0;
    }
  }
  int status = pz_forked ? pz_fail(PLANARZ_FORKED, "%s", refusal) : PLANARZ_OK;
  unlock();
  return status;
}
