#include "pg/store/workers.hpp"

#include <dlfcn.h>

namespace xmlrox::pg {

BackgroundWorker describe_worker(const char* name, const char* function) {
  BackgroundWorker worker = {};
  worker.bgw_flags = BGWORKER_SHMEM_ACCESS;
  worker.bgw_start_time = BgWorkerStart_RecoveryFinished;
  worker.bgw_restart_time = BGW_NEVER_RESTART;
  Dl_info self = {};
  const bool knows_path = dladdr(reinterpret_cast<void*>(&describe_worker), &self) != 0 &&
                          strlen(self.dli_fname) < sizeof worker.bgw_library_name;
  strlcpy(worker.bgw_library_name, knows_path ? self.dli_fname : "xmlrox",
          sizeof worker.bgw_library_name);
  strlcpy(worker.bgw_function_name, function, sizeof worker.bgw_function_name);
  strlcpy(worker.bgw_name, name, sizeof worker.bgw_name);
  strlcpy(worker.bgw_type, name, sizeof worker.bgw_type);
  return worker;
}

}  // namespace xmlrox::pg
