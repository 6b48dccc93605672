// Reads rows of a heap table by position, in place, with no scan and no predicate locks. It may
// raise server errors and has no destructor, so it is for use inside Tables::call.
#pragma once

#include <span>

#include "pg/postgres.hpp"

extern "C" {
#include "storage/buf.h"
#include "storage/itemptr.h"
#include "utils/relcache.h"
#include "utils/snapshot.h"
}

namespace xmlrox::pg {

// Where a row may be, and the buffer that last held its page, which saves looking that up.
struct RowPlace {
  ItemPointerData position;
  ::Buffer buffer;
};

class PinnedPage {
 public:
  static PinnedPage begin(Relation table);

  bool is_open() const { return table_ != nullptr; }

  // At its beginning, so enough for any snapshot taken before.
  BlockNumber page_count() const { return page_count_; }

  // `place` may be any. False unless the snapshot sees a row there, and it has no null. The
  // values stay valid until the next read.
  bool read(RowPlace& place, Snapshot snapshot, std::span<Datum> columns);
  void end();

 private:
  void pin(BlockNumber page, ::Buffer likely);

  Relation table_;
  BlockNumber page_count_;
  ::Buffer buffer_;
};

}  // namespace xmlrox::pg
