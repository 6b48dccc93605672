#include "optimizer/order.hpp"

#include "optimizer/compile_time.hpp"
#include "optimizer/rox.hpp"

namespace xmlrox {

RunContext::Order order_for(const Settings& settings) {
  if (settings.optimizer == Optimizer::Rox) {
    return run_rox;
  }
  if (orders_at_compile_time(settings.optimizer)) {
    return run_compile_time_order;
  }
  return [](GraphRun& /*run*/) {};
}

}  // namespace xmlrox
