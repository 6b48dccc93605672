// Runs the query of a test case in its environment.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "conformance/suite_resources.hpp"
#include "engine/query.hpp"
#include "eval/evaluator.hpp"

namespace xmlrox::qt3 {

// Where the source documents are, and what evaluates the query. Documents this small reach most of
// the optimizer only when it is eager.
enum class Mode : std::uint8_t { InMemory, Stored, Optimized, EagerlyOptimized };

struct LoadedDocument {
  Node in_memory;
  std::unique_ptr<Collection> stored;
};

// The value or the error of a query, with all that its items point into.
class Execution final : private Catalog {
 public:
  Execution(const TestCase& test, Mode mode);

  const std::optional<Error>& error() const { return error_; }
  const Sequence& value() const { return value_; }

  // By the output options of the query.
  std::string serialized() const;

  // An expression of XPath, which has no character references, with the same namespaces, in which
  // $result is the value.
  Sequence evaluate(const std::string& expression) const;

 private:
  const Collection* open_collection(std::string_view /*name*/) override { return nullptr; }
  std::optional<StoredNode> find_document(const Collection& /*collection*/,
                                          std::string_view /*uri*/) override {
    return std::nullopt;
  }
  std::optional<Node> document(std::string_view uri, const Collection* source) override;
  std::optional<Sequence> collection(std::string_view name) override;
  std::shared_ptr<Resources> resources() override { return resources_; }
  std::string source_name() override { return std::string(SuiteResources::kCollection); }
  std::multimap<std::string, std::string> module_locations() override {
    return resources_->module_locations();
  }

  Node load(const Element& source);
  void bind(const std::string& name, Sequence value);
  void set_up();
  void bind_sources(bool is_first_step);
  std::string query_text(const Element& step) const;
  void run(const Element& step);
  void apply_updates();

  const TestCase& test_;
  Mode mode_;
  std::shared_ptr<SuiteResources> resources_;
  CompileOptions options_;
  Environment environment_;
  Item context_;
  const Collection* context_collection_ = nullptr;
  std::map<std::string, LoadedDocument> updated_;  // or put, by uri

  std::unique_ptr<const Module> module_;
  std::unique_ptr<Evaluator> evaluator_;
  std::shared_ptr<const Query> query_;
  std::unique_ptr<Rows> rows_;
  Sequence value_;
  std::optional<Error> error_;
};

}  // namespace xmlrox::qt3
