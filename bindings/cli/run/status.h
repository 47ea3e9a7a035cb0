/* The command's exit statuses. */
#ifndef DES_CLI_RUN_STATUS_H
#define DES_CLI_RUN_STATUS_H

typedef enum exit_status {
  STATUS_DONE = 0,
  STATUS_FAILED = 1,
  STATUS_USAGE = 2,
  STATUS_LIMIT = 3,
  STATUS_INTERRUPTED = 130
} exit_status;

#endif
