#include "cli/output_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/base.h"

bool output_is_stdout(const char *name)
{
    return !name || strcmp(name, "-") == 0;
}

static bool is_among(const struct stat *output, const struct text_list *names)
{
    struct stat input;

    for (size_t i = 0; i < names->count; i++) {
        const char *name = names->items[i];

        if ((strcmp(name, "-") == 0 ? fstat(0, &input) : stat(name, &input)) == 0 &&
            input.st_dev == output->st_dev && input.st_ino == output->st_ino)
            return true;
    }
    return false;
}

bool output_file_is_free(const char *name, const struct options *options, struct error *error)
{
    struct stat output;

    if (output_is_stdout(name))
        return REFUSE(error, "that file cannot go to standard output, which has the result");
    if (stat(name, &output) != 0)
        return true;
    if (is_among(&output, &options->arguments) || is_among(&output, &options->files) ||
        is_among(&output, &(struct text_list){(const char *[]){options->baseline},
                                              options->baseline != NULL, 1}))
        return REFUSE(error, "%s is both input and output", name);
    return options->force || REFUSE(error, "%s already exists", name) ||
           ADVISE(error, "choose another name, or add --force to overwrite it");
}

/* A plain stream forgets why a write failed. */
struct sink {
    int descriptor;
    int failure;
};

static ssize_t sink_write(void *cookie, const char *bytes, size_t size)
{
    struct sink *sink = cookie;
    size_t done = 0;

    while (done < size && sink->failure == 0) {
        ssize_t written = write(sink->descriptor, bytes + done, size - done);

        sink->failure = written < 0 && errno != EINTR ? errno : 0;
        done += (size_t)MAX(written, 0);
    }
    return (ssize_t)done;
}

static int sink_close(void *cookie)
{
    struct sink sink = *(struct sink *)cookie;

    free(cookie);
    if (close(sink.descriptor) == 0 && sink.failure == 0)
        return 0;
    errno = sink.failure ? sink.failure : errno;
    return EOF;
}

FILE *output_file_open(const char *name, const struct options *options, struct error *error)
{
    if (output_is_stdout(name))
        return stdout;
    if (!output_file_is_free(name, options, error))
        return NULL;
    int descriptor =
        open(name, O_WRONLY | O_CREAT | O_CLOEXEC | (options->force ? O_TRUNC : O_EXCL), 0666);

    if (descriptor < 0) {
        error_set(error, STATUS_USAGE, "cannot create %s: %s", name, errno_text(errno));
        return NULL;
    }
    struct sink *sink = allocate(1, sizeof(*sink));

    sink->descriptor = descriptor;
    return fopencookie(sink, "w",
                       (cookie_io_functions_t){.write = sink_write, .close = sink_close});
}

bool output_file_close(FILE *file, const char *name, struct error *error)
{
    if (file == stdout)
        return (fflush(file) == 0 && !ferror(file)) ||
               FAIL(error, "cannot write the result to standard output");
    return fclose(file) == 0 || FAIL(error, "cannot write %s: %s", name, errno_text(errno));
}
