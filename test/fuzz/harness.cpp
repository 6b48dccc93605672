#include "fuzz/harness.hpp"

#include <stdexcept>

#include "base/error.hpp"
#include "base/host.hpp"
#include "estimate/estimate.hpp"
#include "support/random_xml.hpp"

namespace xmlrox::fuzz {
namespace {

constexpr int kChecksBeforeCancel = 100'000;
constexpr int kChecksForMemory = 2'000;  // the core asks after some megabytes of copying
constexpr std::size_t kLargestAllocation = std::size_t{8} << 20;

struct Cancelled {};

// Cancels what runs during its life after a fixed amount of work, so that a run can be repeated.
class ImpatientHost {
 public:
  ImpatientHost() {
    static const volatile std::sig_atomic_t pending = 1;
    static int checks_left = 0;
    checks_left = kChecksBeforeCancel;
    host.interrupt_pending = &pending;
    host.process_interrupts = [] {
      if (--checks_left < 0) {
        throw Cancelled();
      }
    };
    host.check_memory = [](std::size_t bytes) {
      checks_left -= kChecksForMemory;
      if (bytes > kLargestAllocation) {
        fail(ErrorKind::OutOfMemory, "the query needs too much memory");
      }
    };
  }
  ImpatientHost(const ImpatientHost&) = delete;
  ImpatientHost& operator=(const ImpatientHost&) = delete;
  ~ImpatientHost() { host = usual_; }

 private:
  Host usual_ = host;
};

}  // namespace

std::vector<std::string> sample_documents() {
  test::Random random(1);
  return {test::random_document(random, 30), test::random_document(random, 4),
          "<!DOCTYPE a [<!ATTLIST b x ID #IMPLIED y IDREFS #IMPLIED>]><a><b x='i' y='j'>1</b>"
          "<b x='j' y='i j'><c>2.5</c><c>a value of more than thirty-two bytes</c></b><d/></a>",
          test::random_document(random, 12)};
}

bool completes(const std::function<void()>& work) {
  const ImpatientHost impatient;
  try {
    work();
    return true;
  } catch (const Error&) {
    return false;
  } catch (const Cancelled&) {
    return false;
  }
}

std::optional<std::string> read_rows(Language language, std::string_view query,
                                     const Source& source, const Settings& settings) {
  CompileOptions compile_options;
  compile_options.language = language;
  compile_options.namespaces = test::random_xpath_namespaces();
  RunOptions run_options;
  run_options.settings = settings;
  run_options.settings.is_thrifty = false;  // or data this small would never reach the joins
  run_options.analyze = true;
  std::string out;
  const bool is_complete = completes([&] {
    const auto compiled = Query::compile(query, compile_options);
    const Environment environment;
    compiled->estimate(source.collection, environment);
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
  return is_complete ? std::optional(out) : std::nullopt;
}

void require(bool condition, std::string_view fault) {
  if (!condition) {
    throw std::logic_error(std::string(fault));
  }
}

}  // namespace xmlrox::fuzz
