// The border between the server's longjmp errors and C++ exceptions. Neither may cross it.
#pragma once

#include <exception>
#include <string>
#include <string_view>
#include <type_traits>

#include "base/error.hpp"
#include "pg/postgres.hpp"

namespace xmlrox::pg {

// A server error on its way through C++ frames. Never swallow one: only the abort of the
// transaction cleans up after it, so destructors that it runs must leave locks and pins alone.
class ServerError : public std::exception {
 public:
  explicit ServerError(ErrorData* data) noexcept : data_(data) { ++alive; }
  ServerError(const ServerError& other) noexcept : ServerError(other.data_) {}
  ServerError& operator=(const ServerError&) = delete;
  ~ServerError() override { --alive; }

  const char* what() const noexcept override { return data_->message; }
  ErrorData* data() const { return data_; }

  // While there is none, the data of all earlier ones may be freed.
  static inline int alive = 0;

 private:
  ErrorData* data_;
};

namespace detail {

using Thunk = void (*)(void*);

void catch_server_errors(Thunk thunk, void* closure);
void catch_exceptions(Thunk thunk, void* closure);

template <typename Body>
auto run_behind(void (*guard)(Thunk, void*), Body& body) {
  using Result = std::invoke_result_t<Body&>;
  if constexpr (std::is_void_v<Result>) {
    guard([](void* closure) { (*static_cast<Body*>(closure))(); }, &body);
  } else {
    static_assert(std::is_trivially_destructible_v<Result>, "a longjmp runs no destructor");
    Result result{};
    auto assign = [&] { result = body(); };
    run_behind(guard, assign);
    return result;
  }
}

}  // namespace detail

// Calls the server from C++: an error in `body` becomes a ServerError. No object with a destructor
// may be alive inside `body` while it calls the server.
template <typename Body>
auto call_pg(Body body) {
  return detail::run_behind(detail::catch_server_errors, body);
}

// Calls C++ from the server: any exception from `body` becomes a server error. What it allocates is
// charged to the running statement.
template <typename Body>
auto call_cpp(Body body) {
  return detail::run_behind(detail::catch_exceptions, body);
}

// These take UTF-8. The first throws a ServerError; the second is for a NOTICE or a WARNING.
[[noreturn]] void fail_sql(int sqlstate, std::string_view message, std::string_view hint = {});
void report(int level, int sqlstate, std::string_view message, std::string_view hint = {},
            std::string_view detail = {});

int sqlstate_of(const Error& error);

// With its W3C code and its position.
std::string message_of(const Error& error);

// Makes the place of a refused text the error's detail.
void name_refused_node(Error& error);

// For `work` that runs a query, whose source must outlive it.
template <typename Work>
auto naming_refused_node(Work work) {
  try {
    return work();
  } catch (Error& error) {
    name_refused_node(error);
    throw;
  }
}

}  // namespace xmlrox::pg

// Defines the C entry point `name` of an SQL function; the C++ body that follows sees `fcinfo`.
#define XMLROX_FUNCTION(name)                                           \
  static Datum name##_body(FunctionCallInfo fcinfo);                    \
  extern "C" {                                                          \
  PG_FUNCTION_INFO_V1(name);                                            \
  Datum name(PG_FUNCTION_ARGS) {                                        \
    return ::xmlrox::pg::call_cpp([&] { return name##_body(fcinfo); }); \
  }                                                                     \
  }                                                                     \
  static Datum name##_body([[maybe_unused]] FunctionCallInfo fcinfo)
