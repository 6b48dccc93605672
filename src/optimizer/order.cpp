#include "optimizer/order.hpp"

#include "optimizer/rox.hpp"

namespace xmlrox {

RunContext::Order order_for(const Settings& settings) {
  if (settings.optimizer == Optimizer::Rox) {
    return run_rox;
  }
  return [](GraphRun& /*run*/) {};
}

}  // namespace xmlrox
