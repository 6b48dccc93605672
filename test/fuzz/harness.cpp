#include "fuzz/harness.hpp"

#include <stdexcept>

#include "base/error.hpp"
#include "base/host.hpp"
#include "base/memory.hpp"
#include "estimate/estimate.hpp"
#include "support/random_xml.hpp"
#include "support/work_budget.hpp"

namespace xmlrox::fuzz {
namespace {

constexpr int kChecksBeforeCancel = 100'000;
constexpr std::size_t kMemoryLimit = std::size_t{16} << 20;
constexpr std::size_t kBytesWorthACheck = std::size_t{64} << 10;

// Ends `work` after a fixed amount of work or memory, so that a run can be repeated.
Outcome run_within_limits(const std::function<void()>& work) {
  const test::WorkBudget budget(kChecksBeforeCancel);
  // Between two checks a query may copy all that it holds.
  host.process_interrupts = [] {
    test::WorkBudget::spend(1 + static_cast<std::int64_t>(charged_memory() / kBytesWorthACheck));
  };
  host.memory_limit = [] { return kMemoryLimit; };
  try {
    const SeparateAccount account;
    work();
    return {Outcome::Kind::Answer, {}};
  } catch (const Error& error) {
    const bool is_too_deep = error.message == "stack depth limit exceeded";
    return {is_too_deep ? Outcome::Kind::GaveUp : Outcome::Kind::Error,
            error.code + " " + error.message};
  } catch (const MemoryLimitExceeded&) {
    return {Outcome::Kind::GaveUp, {}};
  } catch (const test::Cancelled&) {
    return {Outcome::Kind::GaveUp, {}};
  }
}

}  // namespace

std::vector<std::string> sample_documents() {
  test::Random random(1);
  return {test::random_document(random, 30), test::random_document(random, 4),
          "<!DOCTYPE a [<!ATTLIST b x ID #IMPLIED y IDREFS #IMPLIED>]><a><b x='i' y='j'>1</b>"
          "<b x='j' y='i j'><c>2.5</c><c>a value of more than thirty-two bytes</c></b><d/></a>",
          test::random_document(random, 12)};
}

bool completes(const std::function<void()>& work) {
  return run_within_limits(work).is_answer();
}

Outcome read_rows(Language language, std::string_view query, const Source& source,
                  const Settings& settings) {
  CompileOptions compile_options;
  compile_options.language = language;
  compile_options.namespaces = test::random_xpath_namespaces();
  RunOptions run_options;
  run_options.settings = settings;
  run_options.settings.uses_cost_thresholds =
      false;  // or data this small would never reach the joins
  run_options.analyze = true;
  std::string out;
  Outcome outcome = run_within_limits([&] {
    const auto compiled = Query::compile(query, compile_options);
    const Environment environment;
    if (settings.optimizer != Optimizer::Off) {
      compiled->estimate(source.collection, environment);
    }
    const auto rows = compiled->run(source, environment, run_options);
    while (rows->next()) {
      out.append(rows->value()).append("|");
      if (const std::optional<NodeAddress> address = rows->address()) {
        out.append(std::to_string(address->document) + ":" + std::to_string(address->pre));
      }
      rows->serialize(out);
    }
    std::vector<PlanNote> notes = compiled->describe(settings);
    rows->explain(notes);
  });
  if (outcome.is_answer()) {
    outcome.text = std::move(out);
  }
  return outcome;
}

void require(bool condition, std::string_view fault) {
  if (!condition) {
    throw std::logic_error(std::string(fault));
  }
}

}  // namespace xmlrox::fuzz
