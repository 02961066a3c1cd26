#include "measure/passive/capture_as_run.h"

#include <sys/stat.h>

#include "capture/sources/file_source.h"
#include "measure/passive/capture.h"

bool capture_as_run(struct input *input, struct error *error)
{
    const char *name = input->name;
    struct capture_spec spec = {0};
    struct capture_result *result;
    struct observer observer = {0}; /* its warnings are saved with the run */
    struct stat status;

    if (input->size == 0 || !capture_input_recognise(input))
        return true;
    input_close(input);
    if (stat(name, &status) != 0 || !S_ISREG(status.st_mode))
        return REFUSE(error, "%s is a capture, which this command reads only from a file", name) ||
               ADVISE(error, "pipe it to twohop capture -r -");
    fields_reset(capture_fields, &spec);
    spec.files = (struct text_list){&name, 1, 1};
    spec.saved = input;
    bool done = capture_measure(&spec, &(struct output_spec){0}, &observer, &result, error);

    capture_result_destroy(result);
    warnings_free(&observer.warnings);
    return done;
}
