#pragma once

#include <memory>
#include <utility>

#include "engine/accelerator.hpp"
#include "engine/query.hpp"
#include "optimizer/order.hpp"

namespace xmlrox {

// All that speeds up one evaluator.
struct Acceleration {
  Acceleration(std::shared_ptr<const Plans> query_plans, const RunOptions& options)
      : plans(std::move(query_plans)),
        context(options.settings, order_for(options.settings), options.analyze),
        accelerators(*plans, context) {}

  PathAccelerator* accelerator() { return &accelerators.loops; }

  std::shared_ptr<const Plans> plans;
  RunContext context;
  Accelerators accelerators;
};

}  // namespace xmlrox
