/*
 * Preloaded, it counts allocations and page faults from the first datagram sent after the warm-up
 * to the last, and writes the counts to the file that WATCH_OUTPUT names.
 */
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
    WARMUP = 100
};

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): glibc's own names
void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *memory, size_t size);
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)

struct counts {
    long allocations;
    long faults;
};

static long allocations;
static long sends;
static struct counts first;
static struct counts last;
static FILE *output;

void *malloc(size_t size)
{
    allocations++;
    return __libc_malloc(size);
}

void *calloc(size_t count, size_t size)
{
    allocations++;
    return __libc_calloc(count, size);
}

void *realloc(void *memory, size_t size)
{
    allocations++;
    return __libc_realloc(memory, size);
}

ssize_t sendto(int descriptor, const void *data, size_t size, int flags, const void *address,
               unsigned address_size)
{
    struct rusage usage;

    getrusage(RUSAGE_SELF, &usage);
    last = (struct counts){allocations, usage.ru_minflt + usage.ru_majflt};
    if (sends++ == WARMUP)
        first = last;
    return syscall(SYS_sendto, descriptor, data, size, flags, address, address_size);
}

/* Early, since a reflector gives up root. */
__attribute__((constructor)) static void open_output(void)
{
    output = fopen(getenv("WATCH_OUTPUT"), "we");
}

__attribute__((destructor)) static void write_counts(void)
{
    fprintf(output, "%ld %ld %ld\n", sends, last.allocations - first.allocations,
            last.faults - first.faults);
    fclose(output);
}
