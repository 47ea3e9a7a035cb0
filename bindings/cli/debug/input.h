/* The debugger's standard input, from a terminal or a pipe. */
#ifndef DES_CLI_DEBUG_INPUT_H
#define DES_CLI_DEBUG_INPUT_H

#include <stdatomic.h>

/* The next line, without the space at its ends, for the caller to free. NULL at the end of input, once the supervisor
 * has a reason to stop, or when `interrupted` is set. */
char *input_line(const atomic_bool *interrupted);

#endif
