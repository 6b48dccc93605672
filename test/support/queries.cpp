#include "support/queries.hpp"

#include <gtest/gtest.h>

#include "base/error.hpp"
#include "base/memory.hpp"
#include "shred/xml_parser.hpp"
#include "storage/memory_tree.hpp"

namespace xmlrox::test {

std::string answer(Language language, std::string_view query, const Source& source,
                   const Settings& settings) {
  try {
    const SeparateAccount account;
    CompileOptions compile_options;
    compile_options.language = language;
    RunOptions run_options;
    run_options.settings = settings;
    const Environment environment;
    const auto compiled = Query::compile(query, compile_options);
    const auto rows = compiled->run(source, environment, run_options);
    std::string joined;
    for (const char* separator = ""; rows->next(); separator = "|") {
      joined.append(separator).append(rows->value());
    }
    return joined;
  } catch (const Error& error) {
    return "error " + (error.code.empty() ? error.message : error.code);
  } catch (const MemoryLimitExceeded&) {
    return "error memory limit";
  }
}

Settings compile_time_settings(std::size_t turn) {
  Settings settings;
  settings.optimizer =
      static_cast<Optimizer>(static_cast<std::size_t>(Optimizer::Exhaustive) + turn % 7);
  settings.post_optimization = static_cast<PostOptimization>(turn % 5);
  settings.uses_cost_thresholds = false;
  return settings;
}

Source parsed_source(std::string_view xml) {
  auto tree = std::make_unique<MemoryTree>();
  parse_xml(xml, {}, {}, *tree);
  Source source;
  source.node = Node::adopt(std::move(tree));
  return source;
}

void expect_answers(std::initializer_list<QueryCase> cases, const Source& source) {
  for (const QueryCase& each : cases) {
    EXPECT_EQ(answer(Language::XQuery, each.query, source), each.expected) << each.query;
  }
}

}  // namespace xmlrox::test
