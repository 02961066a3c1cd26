#include "measure/observer.h"

void observer_progress(struct observer *observer, const char *format, ...)
{
    struct text line = {0};
    va_list arguments;

    if (!observer->progress)
        return;
    va_start(arguments, format);
    text_add_list(&line, format, arguments);
    va_end(arguments);
    observer->progress(observer, line.chars);
}
