#pragma once

#include <type_traits>
#include <utility>

namespace xmlrox {

template <typename Signature>
class Callback;

// Borrows a callable, without the allocation that std::function may need. Use it as a parameter.
template <typename Result, typename... Parameters>
class Callback<Result(Parameters...)> {
 public:
  template <typename Callable>
  requires(!std::is_same_v<Callable, Callback>)
      Callback(const Callable& callable)  // NOLINT(google-explicit-constructor)
      : callable_(&callable), call_([](const void* erased, Parameters... arguments) -> Result {
          return (*static_cast<const Callable*>(erased))(std::forward<Parameters>(arguments)...);
        }) {}

  Result operator()(Parameters... arguments) const {
    return call_(callable_, std::forward<Parameters>(arguments)...);
  }

 private:
  const void* callable_;
  Result (*call_)(const void*, Parameters...);
};

}  // namespace xmlrox
