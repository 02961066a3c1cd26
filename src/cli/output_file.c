#include "cli/output_file.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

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

FILE *output_file_open(const char *name, const struct options *options, struct error *error)
{
    if (output_is_stdout(name))
        return stdout;
    if (!output_file_is_free(name, options, error))
        return NULL;
    FILE *file = fopen(name, options->force ? "we" : "wxe");

    if (!file)
        error_set(error, STATUS_USAGE, "cannot create %s: %s", name, errno_text(errno));
    return file;
}

bool output_file_close(FILE *file, const char *name, struct error *error)
{
    bool written = fflush(file) == 0 && !ferror(file);

    if (file != stdout)
        written &= fclose(file) == 0;
    return written || FAIL(error, "cannot write %s: %s",
                           output_is_stdout(name) ? "to standard output" : name, errno_text(errno));
}
