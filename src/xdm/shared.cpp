#include "xdm/shared.hpp"

namespace xmlrox {

// An object freed by another's destructor waits in a list until that destructor returns.
void Shared::destroy() const noexcept {
  static bool is_destroying = false;
  static const Shared* waiting = nullptr;

  if (is_destroying) {
    next_to_destroy_ = std::exchange(waiting, this);
    return;
  }
  is_destroying = true;
  delete this;
  while (waiting != nullptr) {
    delete std::exchange(waiting, waiting->next_to_destroy_);
  }
  is_destroying = false;
}

}  // namespace xmlrox
