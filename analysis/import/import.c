#include "analysis/import/import.h"

#include <stdlib.h>

#include "analysis/import/importer.h"
#include "core/run_file/run_reader.h"

enum {
    LINES_TO_RECOGNISE = 500
};

/* The last takes whatever no other knows. */
static const struct importer *const importers[] = {
    &perftest_importer, &ddsperf_importer, &sockperf_importer, &irtt_importer,
    &ping_importer,     &opendds_importer, &table_importer,
};

static const struct importer *recognise(struct text_table *text)
{
    const struct importer *found = NULL;
    const char *start = text->at;

    for (int lines = 0; !found && lines < LINES_TO_RECOGNISE && text_table_next(text); lines++)
        for (size_t i = 0; !found && importers[i]->recognises; i++)
            found = importers[i]->recognises(text->line) ? importers[i] : NULL;
    text->at = start;
    text->line_number = 0;
    return found ? found : importers[COUNT_OF(importers) - 1];
}

static bool convert(struct import *import)
{
    const struct importer *importer = recognise(&import->text);

    import->tool = importer->tool;
    if (!importer->read(import))
        return false;
    import_end_samples(import);
    return (run_writer_has_run(import->writer) ||
            REFUSE(import->error, "%s looks like a result of %s, but holds no latency",
                   import->name, import->tool)) &&
           run_writer_flush(import->writer, import->error);
}

bool import_open(struct input *input, const char *path, const struct import_hints *hints,
                 struct error *error)
{
    struct input text;

    if (!input_open(input, path, error))
        return false;
    if (run_file_recognise(input))
        return true;
    text = *input;
    struct import *import = allocate(1, sizeof(*import));

    import->name = text.name;
    import->hints = hints;
    import->error = error;
    import->writer = run_writer_create(NULL, false, error);
    bool done =
        import->writer && text_table_open(&import->text, &text, error) && convert(import) &&
        input_from_descriptor(input, run_writer_descriptor(import->writer), text.name, error);

    text_table_close(&import->text);
    run_writer_destroy(import->writer);
    warnings_free(&import->warnings);
    free(import->rtts_ns);
    free(import);
    input_close(&text);
    return done;
}
