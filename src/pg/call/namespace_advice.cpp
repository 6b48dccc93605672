#include "pg/call/namespace_advice.hpp"

#include "engine/namespace_miss.hpp"
#include "pg/guard.hpp"

namespace xmlrox::pg {
namespace {

// Longer queries are not repeated in the hint.
constexpr std::size_t kMaxHintedQueryBytes = 200;

void send_namespace_notice(const NamespaceMiss& miss) {
  const std::string example =
      miss.query.size() <= kMaxHintedQueryBytes ? miss.query : "*:" + miss.local;
  const std::string argument = miss.one_default_serves
                                   ? R"(pass namespaces => '{"": ")" + miss.uri + R"("}')"
                                   : "bind prefixes with the namespaces argument";
  report(NOTICE, ERRCODE_SUCCESSFUL_COMPLETION,
         "nothing was found because \"" + miss.local + "\" is in namespace \"" + miss.uri + '"',
         "Write " + example + ", or " + argument + '.');
}

}  // namespace

template <typename Finds>
void NamespaceAdvice::advise(const Call& call, std::string_view text, const Source& source,
                             Finds finds) {
  if (attempts_left_ == 0) {
    return;
  }
  --attempts_left_;
  if (const auto miss = find_namespace_miss(text, call.options(), source, finds)) {
    attempts_left_ = 0;
    send_namespace_notice(*miss);
  }
}

void NamespaceAdvice::after_no_rows(const Call& call, std::string_view text, const Source& source,
                                    const RunOptions& options) {
  advise(call, text, source, [&](const Query& query) {
    RunOptions first_row = options;
    first_row.wants_first_rows = true;
    first_row.only_serializes = false;
    return query.run(source, call.environment(), first_row)->next();
  });
}

void NamespaceAdvice::after_false(const Call& call, const RunOptions& options) {
  advise(call, call.text(), call.source(), [&](const Query& query) {
    return query.exists(call.source(), call.environment(), options);
  });
}

}  // namespace xmlrox::pg
