#include "pg/store/viewpoint.hpp"

extern "C" {
#include "access/xact.h"
#include "utils/snapmgr.h"
}

namespace xmlrox::pg {

Viewpoint Viewpoint::now() {
  if (!ActiveSnapshotSet()) {
    return {};
  }
  const SnapshotData* snapshot = GetActiveSnapshot();
  return {GetCurrentTransactionStartTimestamp(),
          GetCurrentSubTransactionId(),
          GetUserId(),
          snapshot->xmin,
          snapshot->xmax,
          snapshot->xcnt,
          snapshot->subxcnt,
          snapshot->curcid};
}

}  // namespace xmlrox::pg
