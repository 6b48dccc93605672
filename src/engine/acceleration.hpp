#pragma once

#include <memory>
#include <utility>

#include "engine/accelerator.hpp"
#include "engine/query.hpp"
#include "flwor/flwor_accelerator.hpp"
#include "optimizer/order.hpp"

namespace xmlrox {

// All that speeds up one evaluator.
struct Acceleration {
  Acceleration(std::shared_ptr<const Plans> query_plans, const RunOptions& options)
      : plans(std::move(query_plans)),
        context(options.settings, order_for(options.settings), options.analyze),
        graphs(*plans, context),
        loops(plans->loops(), context, graphs) {}

  PathAccelerator* accelerator() {
    return plans->module()->is_xpath1() ? static_cast<PathAccelerator*>(&graphs) : &loops;
  }

  std::shared_ptr<const Plans> plans;
  RunContext context;
  GraphAccelerator graphs;
  FlworAccelerator loops;
};

}  // namespace xmlrox
