/* What the command's trace needs beyond the public calls. */
#ifndef DES_HOST_DEBUG_TRACE_H
#define DES_HOST_DEBUG_TRACE_H

#include <desrun/host/model.h>

/* Hears, in words, each thing that the process of the latest traced event does. It gets the trace's context. */
typedef void des_deed_listener(const char *text, bool is_last, void *context);
void des_model_on_deed(des_model *model, des_deed_listener *hear);

/* Whether the event starts or resumes a process, so that deeds may follow. */
bool des_trace_is_of_process(const des_trace *trace);

#endif
