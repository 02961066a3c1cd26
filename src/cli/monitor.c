#include "cli/monitor.h"

#include <errno.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/output.h"
#include "core/text.h"

#define METRICS_PERIOD_NS (10 * SECOND)

bool monitor_is_wanted(const struct options *options)
{
    return options->report_every_ns > 0 || options->prometheus;
}

void monitor_open(struct monitor *monitor, const struct options *options, json_t *labels)
{
    *monitor = (struct monitor){
        options, options->report_every_ns > 0 ? options->report_every_ns : METRICS_PERIOD_NS,
        json_object(), .labels = labels};
}

/* Returns 0 or an errno value. The collector reads only names that end with .prom. */
static int replace_file(const char *name, const json_t *metrics)
{
    char temporary[PATH_MAX + 8];

    snprintf(temporary, sizeof(temporary), "%s.new", name);
    unlink(temporary); /* a run that was killed may have left one */
    FILE *file = fopen(temporary, "wxe");

    if (!file)
        return errno;
    metrics_print(metrics, file);
    bool written = fchmod(fileno(file), 0644) == 0 && fflush(file) == 0 && !ferror(file);
    int result = fclose(file) == 0 && written && rename(temporary, name) == 0 ? 0 : errno;

    if (result != 0)
        unlink(temporary);
    return result;
}

void monitor_save(struct monitor *monitor)
{
    const char *name = monitor->options->prometheus;
    struct stat status;

    if (!name || monitor->failed)
        return;
    if (stat(name, &status) == 0 && !S_ISREG(status.st_mode)) {
        monitor->failed = !REFUSE(&monitor->error, "--prometheus needs a plain file, not %s", name);
        return;
    }
    int result = replace_file(name, monitor->metrics);

    if (result != 0)
        monitor->failed = !FAIL(&monitor->error, "cannot write %s: %s", name, errno_text(result));
    if (result == EACCES || result == EPERM)
        error_set_remedy(&monitor->error, "user %u must be able to write to its folder", geteuid());
}

void monitor_report(struct monitor *monitor, int64_t at_ns, json_t *members,
                    void (*print_rows)(const json_t *line, bool with_heading))
{
    json_t *line =
        json_pack("{si sb sI}", "schema", 1, "interim", true, "at_ns", (json_int_t)at_ns);

    json_object_update_new(line, members);
    monitor_save(monitor);
    if (monitor->options->report_every_ns > 0) {
        progress_clear();
        if (monitor->options->json) {
            json_dumpf(line, stdout, JSON_COMPACT | JSON_REAL_PRECISION(15));
            putchar('\n');
        } else {
            print_rows(line, !monitor->has_rows);
            monitor->has_rows = true;
        }
        if (fflush(stdout) != 0 && !monitor->failed)
            monitor->failed =
                !FAIL(&monitor->error, "cannot write to standard output: %s", errno_text(errno));
    }
    json_decref(line);
}

bool monitor_close(struct monitor *monitor, struct error *error)
{
    if (monitor->has_rows)
        putchar('\n');
    json_decref(monitor->metrics);
    json_decref(monitor->labels);
    if (monitor->failed)
        *error = monitor->error;
    return !monitor->failed;
}

struct label row_microseconds(const json_t *object, const char *key)
{
    double ns = member_number(object, key);

    return isfinite(ns) ? format_significant(ns / 1000) : (struct label){"-"};
}
