#include "engine/query.hpp"

#include "engine/plain_rows.hpp"
#include "eval/functions/registry.hpp"

namespace xmlrox {
namespace {

class PlainQuery final : public Query {
 public:
  explicit PlainQuery(std::shared_ptr<const Module> module) : module_(std::move(module)) {}

  std::unique_ptr<Rows> run(const Source& source, const Environment& environment,
                            const RunOptions& options) const override {
    return std::make_unique<PlainRows>(module_, source, environment, options, nullptr);
  }

  bool exists(const Source& source, const Environment& environment,
              const RunOptions& options) const override {
    return PlainRows(module_, source, environment, options, nullptr).is_true();
  }

  bool is_joinable() const override { return false; }

  // One for each document.
  double estimate_rows(const Collection& collection) const override {
    double documents = 0;
    for (std::size_t index = 0; index < collection.segment_count(); ++index) {
      documents += static_cast<double>(collection.facts(index).documents);
    }
    return documents;
  }

  std::vector<PlanNote> describe(const Settings& /*settings*/) const override {
    return {describe_plain_evaluation()};
  }

 private:
  std::shared_ptr<const Module> module_;
};

}  // namespace

std::shared_ptr<const Query> Query::compile(std::string_view text, const CompileOptions& options) {
  const bool is_xpath1 = options.language == Language::XPath1;
  return std::make_shared<PlainQuery>(
      compile_module(text, options, is_xpath1 ? xpath1_library() : xquery_library()));
}

}  // namespace xmlrox
