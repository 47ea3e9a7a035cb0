/* The debugger's standard input, from a terminal or a pipe. */
#ifndef DES_CLI_DEBUG_INPUT_H
#define DES_CLI_DEBUG_INPUT_H

#include <stdatomic.h>

#define INPUT_PROMPT "(desrun) "

/* History and editing, by libedit. */
typedef struct line_editor line_editor;

/* NULL unless standard input and `screen`, a file descriptor, are both terminals. Closing takes NULL too. */
line_editor *editor_open(int screen);
void editor_close(line_editor *editor);

/* The next line, without the space at its ends, for the caller to free. NULL at the end of input, once the supervisor
 * has a reason to stop, or when `interrupted` is set. `editor` may be NULL; if it is not, it shows the prompt. */
char *input_line(line_editor *editor, const atomic_bool *interrupted);

#endif
