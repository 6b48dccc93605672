#pragma once

#include "pg/call/call.hpp"

namespace xmlrox::pg {

// Sends a NOTICE when a query finds nothing only because the data is in a namespace, which it
// proves by running the query again with those names in any namespace.
class NamespaceAdvice {
 public:
  void after_no_rows(const Call& call, const Source& source, const RunOptions& options) {
    after_no_rows(call, call.text(), source, options);
  }
  // For another path that runs with the call's namespaces and variables.
  void after_no_rows(const Call& call, std::string_view text, const Source& source,
                     const RunOptions& options);
  void after_false(const Call& call, const RunOptions& options);

 private:
  template <typename Finds>
  void advise(const Call& call, std::string_view text, const Source& source, Finds finds);

  // Each call site is advised once at most, and looks into its first few misses only.
  int attempts_left_ = 3;
};

}  // namespace xmlrox::pg
