/* The progress line, which shows if standard error is a terminal and the run has lasted a moment. A replication whose
 * clock stands still for long is told of in a pipe too. */
#ifndef DES_CLI_RUN_PROGRESS_H
#define DES_CLI_RUN_PROGRESS_H

#include <desrun/host.h>

/* `reused` of the jobs done came from a database, and so say nothing about the pace. */
void progress_show(const des_progress *progress, uint64_t reused);

/* `time` is the clock of the script's simulation. */
void progress_show_script(double time);

/* While scenario `number` of `count` is run again for plots or CSV files. */
void progress_show_recording(size_t number, size_t count);

#endif
