package supervise

// This file is compiled only where cgo is on, in which case the standard library links the C
// library anyway. That gives each of Go's threads 64 MB of addresses for malloc, and under
// ulimit -v leaves none for their stacks. The threads start before any Go code can prevent it.

/*
#include <malloc.h>

#ifdef M_ARENA_MAX
__attribute__((constructor)) static void share_one_arena(void) { mallopt(M_ARENA_MAX, 1); }
#endif
*/
import "C"
