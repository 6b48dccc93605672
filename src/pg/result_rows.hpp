#pragma once

#include <memory>
#include <vector>

#include "pg/owned.hpp"

extern "C" {
#include "funcapi.h"
#include "utils/tuplestore.h"
}

namespace xmlrox::pg {

// The rows of a function that makes them all at once.
class ResultRows {
 public:
  explicit ResultRows(FunctionCallInfo fcinfo)
      : result_(reinterpret_cast<ReturnSetInfo*>(fcinfo->resultinfo)) {
    row_memory_ = call_pg([&] {
      InitMaterializedSRF(fcinfo, 0);
      return AllocSetContextCreate(CurrentMemoryContext, "xmlrox row", ALLOCSET_DEFAULT_SIZES);
    });
  }

  // `make` returns the columns, as NullableDatum. What it allocates is freed.
  template <typename Make>
  void add(const Make& make) {
    const ContextSwitch in_row_memory(row_memory_);
    std::vector<Datum> values;
    const auto columns = make();
    const auto nulls = std::make_unique<bool[]>(std::size(columns));
    values.reserve(std::size(columns));
    for (const NullableDatum& column : columns) {
      nulls[values.size()] = column.isnull;
      values.push_back(column.value);
    }
    call_pg([&] {
      tuplestore_putvalues(result_->setResult, result_->setDesc, values.data(), nulls.get());
    });
    MemoryContextReset(row_memory_);
  }

 private:
  ReturnSetInfo* result_;
  MemoryContext row_memory_;
};

}  // namespace xmlrox::pg
