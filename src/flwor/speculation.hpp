#pragma once

#include <optional>

#include "base/error.hpp"

namespace xmlrox {

// Does work that the query as written might not do. An error of the query gives nothing, and the
// caller then evaluates as written, which raises the error again if it is due.
template <typename Work>
auto speculate(const Work& work) -> std::optional<decltype(work())> {
  try {
    return work();
  } catch (const Error& error) {
    if (error.kind != ErrorKind::Query) {
      throw;
    }
    return std::nullopt;
  }
}

}  // namespace xmlrox
