#pragma once

#include <cstddef>
#include <span>

#include "xdm/sequence.hpp"
#include "xdm/sequence_type.hpp"

namespace xmlrox {

// A function as a value. It holds whatever it needs to run, so it may be called only while the
// evaluation that made it lasts.
class FunctionItem : public Shared {
 public:
  virtual ItemKind kind() const { return ItemKind::Function; }

  // Null when it is anonymous.
  virtual const QName* name() const { return nullptr; }

  // With one parameter for each argument.
  virtual const Signature& signature() const = 0;
  std::size_t arity() const { return signature().parameters.size(); }

  // Takes `arity()` arguments, which it converts itself and may move from.
  // It refuses an updating function.
  virtual Sequence call(std::span<Sequence> arguments) const = 0;

  // The pending updates of a call, of which a function that is not updating has none.
  virtual Sequence call_for_updates(std::span<Sequence> arguments) const {
    call(arguments);
    return {};
  }
};

}  // namespace xmlrox
