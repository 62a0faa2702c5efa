/* CasADi opens its solvers with RTLD_DEEPBIND, which ASan cannot work with. `make sanitize` preloads this to drop it. */
#define _GNU_SOURCE
#include <dlfcn.h>

void* dlopen(const char* file, int mode) {
    void* (*next)(const char*, int) = dlsym(RTLD_NEXT, "dlopen");
    return next(file, mode & ~RTLD_DEEPBIND);
}
