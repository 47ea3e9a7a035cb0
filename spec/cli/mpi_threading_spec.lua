local models = require "spec.cli.models"
local support = require "spec.support"

-- Stands in for an MPI library without thread support, through MPI's own profiling interface.
local SINGLE = [[
#include <mpi.h>
int MPI_Init_thread(int *count, char ***words, int wanted, int *granted) {
  return PMPI_Init_thread(count, words, MPI_THREAD_SINGLE, granted);
}]]

-- A sanitizer's own library must be the first to load.
if not support.sanitized then
  describe("desrun-mpi", function()
    it("refuses an MPI library that grants too little threading", function()
      local source = support.write(SINGLE, "single.c")
      models.ends(support.shell(("mpicc -shared -fPIC %s -o %s.so"):format(source, source)), 0)
      local run = support.shell(("timeout 60 mpirun --allow-run-as-root --oversubscribe --mca pml ob1 "
        .. "--mca btl self,vader --mca oob_tcp_if_include lo --mca odls_base_sigkill_timeout 0 "
        .. "-n 2 -x LD_PRELOAD=%s.so %s %s"):format(source, support.quote(support.build .. "/desrun-mpi"),
        models.queue()))
      models.ends(run, 1, "grants only MPI_THREAD_SINGLE")
      assert.equal("", run.out)
    end)
  end)
end
