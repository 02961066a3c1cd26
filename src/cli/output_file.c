#include "cli/output_file.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

bool output_is_stdout(const struct options *options)
{
    return !options->output || strcmp(options->output, "-") == 0;
}

static bool is_an_input(const struct options *options)
{
    struct stat output;
    struct stat input;

    if (stat(options->output, &output) != 0)
        return false;
    for (size_t i = 0; i < options->arguments.count; i++) {
        const char *name = options->arguments.items[i];

        if ((strcmp(name, "-") == 0 ? fstat(0, &input) : stat(name, &input)) == 0 &&
            input.st_dev == output.st_dev && input.st_ino == output.st_ino)
            return true;
    }
    return false;
}

FILE *output_file_open(const struct options *options, struct error *error)
{
    if (output_is_stdout(options))
        return stdout;
    if (is_an_input(options)) {
        error_set(error, STATUS_USAGE, "%s is both input and output", options->output);
        return NULL;
    }
    FILE *file = fopen(options->output, options->force ? "we" : "wxe");

    if (!file && errno == EEXIST) {
        error_set(error, STATUS_USAGE, "%s already exists", options->output);
        error_set_remedy(error, "choose another name, or add --force to overwrite it");
    } else if (!file) {
        error_set(error, STATUS_USAGE, "cannot create %s: %s", options->output, errno_text(errno));
    }
    return file;
}

bool output_file_close(FILE *file, const struct options *options, struct error *error)
{
    bool written = fflush(file) == 0 && !ferror(file);

    if (file != stdout)
        written &= fclose(file) == 0;
    return written || FAIL(error, "cannot write %s: %s",
                           output_is_stdout(options) ? "to standard output" : options->output,
                           errno_text(errno));
}
