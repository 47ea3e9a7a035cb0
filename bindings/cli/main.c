#include "cli/run/command.h"

int main(int count, char **arguments) { return command_main(count, arguments, command_run_threads); }
