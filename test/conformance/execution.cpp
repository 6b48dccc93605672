#include "conformance/execution.hpp"

#include <map>

#include "eval/axes.hpp"
#include "eval/functions/registry.hpp"
#include "eval/update/update_list.hpp"
#include "storage/memory_tree.hpp"
#include "support/files.hpp"
#include "support/test_collection.hpp"
#include "xdm/atomize.hpp"
#include "xdm/nodes.hpp"
#include "xdm/serialize.hpp"
#include "xdm/uri.hpp"

namespace xmlrox::qt3 {
namespace {

constexpr std::string_view kFileScheme = "file://";
constexpr std::int64_t kFixedClock = 1'700'000'000'123'000;
constexpr Pre kMostNodesInTinyBlocks = 20'000;

// The suite lets a driver put a collation of its own in the place of this one.
constexpr std::string_view kSuiteCaseBlind =
    "http://www.w3.org/2010/09/qt-fots-catalog/collation/caseblind";
constexpr std::string_view kOwnCaseBlind =
    "http://www.w3.org/2013/collation/UCA?strength=secondary";

std::unique_ptr<Collection> store(const Node& document) {
  std::vector<test::BuiltSegment> segments(1);
  const bool is_small = document.info().last < kMostNodesInTinyBlocks;
  const auto builder = SegmentBuilder::create(
      segments.front().blocks, is_small ? test::tiny_layout().build : BuildOptions());
  builder->set_next_document(1);
  document.tree().replay(0, *builder);
  segments.front().facts = builder->finish();
  test::reindex(segments.front(), {"en"});
  return test::open_collection(std::move(segments), {}, document.tree().document_uri(0));
}

LoadedDocument& load_once(const std::string& path, const std::string& uri) {
  static std::map<std::pair<std::string, std::string>, LoadedDocument> loaded;
  auto found = loaded.find({path, uri});
  if (found == loaded.end()) {
    LoadedDocument document{parse_document(test::read_file(path), uri), nullptr};
    found = loaded.emplace(std::pair(path, uri), std::move(document)).first;
  }
  return found->second;
}

std::string uri_of(const Element& source) {
  const std::string file = std::string(kFileScheme) + source.own_path();
  return resolve_uri(source.find("uri").value_or(source["file"]), file);
}

std::string replaced(std::string text, std::string_view part, std::string_view replacement) {
  for (std::size_t at = text.find(part); at != std::string::npos;
       at = text.find(part, at + replacement.size())) {
    text.replace(at, part.size(), replacement);
  }
  return text;
}

std::string declare_decimal_format(const Element& format) {
  std::string text = "declare default decimal-format";
  if (const auto name = format.find("name")) {
    const std::size_t colon = name->find(':');
    const auto uri =
        colon == std::string::npos ? "" : lookup_prefix(format.node(), name->substr(0, colon));
    text = "declare decimal-format Q{" + uri.value_or("") + '}' + name->substr(colon + 1);
  }
  walk_axis(format.node(), Axis::Attribute, {}, [&](const Item& property) {
    if (const std::string& name = property.node().name().local; name != "name") {
      const std::string value = string_value(property);
      text += ' ' + name + (value == "\"" ? "='" + value + '\'' : "=\"" + value + '"');
    }
    return true;
  });
  return text + ';';
}

}  // namespace

Execution::Execution(const TestCase& test, Mode mode)
    : test_(test), mode_(mode), resources_(std::make_shared<SuiteResources>(test)) {
  try {
    set_up();
    for (const Element& step : test.steps()) {
      run(step);
    }
  } catch (const Error& error) {
    error_ = error;
  }
}

Node Execution::load(const Element& source) {
  const auto updated = updated_.find(uri_of(source));
  LoadedDocument& document =
      updated != updated_.end() ? updated->second : load_once(source.file_path(), uri_of(source));
  if (mode_ == Mode::InMemory) {
    return document.in_memory;
  }
  if (!document.stored) {
    document.stored = store(document.in_memory);
  }
  if (source["role"] == ".") {
    context_collection_ = document.stored.get();
  }
  return {document.stored->segment(0), 0};
}

void Execution::bind(const std::string& name, Sequence value) {
  if (environment_.variables.insert_or_assign(name, std::move(value)).second) {
    options_.variables.push_back(name);
  }
}

void Execution::set_up() {
  options_.language = Language::XQuery;
  options_.base_uri = std::string(kFileScheme) + test_.element.own_path();
  options_.resources = resources_;
  options_.module_locations = resources_->module_locations();
  environment_.catalog = this;
  environment_.now_microseconds = kFixedClock;
  for (const Element& base : test_.settings("static-base-uri")) {
    options_.base_uri = base["uri"] == "#UNDEFINED" ? "" : base["uri"];
  }
  for (const Element& binding : test_.settings("namespace")) {
    options_.namespaces[binding["prefix"]] = binding["uri"];
  }
  bind_sources(true);
  if (test_.tests_updates() && !test_.environment) {
    bind("input-URI", Item::from_string("put.xml"));  // which four cases leave to the driver
  }
  for (const Element& parameter : test_.settings("param")) {
    if (parameter.find("select")) {
      bind(parameter["name"], evaluate(parameter["select"]));
    }
  }
  for (const Element& item : test_.settings("context-item")) {
    context_ = evaluate(item["select"]).front();
  }
}

// After an update, the first source is the context item.
void Execution::bind_sources(bool is_first_step) {
  for (const Element& source : test_.settings("source")) {
    const std::string role = source["role"];
    if (role == ".") {
      context_ = load(source);
    } else if (!role.empty()) {
      bind(role.substr(1), load(source));
    }
  }
  if (!is_first_step && !test_.settings("source").empty()) {
    context_ = load(test_.settings("source").front());
  }
}

std::string Execution::query_text(const Element& step) const {
  std::string prolog;
  for (const Element& collation : test_.settings("collation")) {
    if (collation["default"] == "true") {
      prolog += "declare default collation '" + collation["uri"] + "';";
    }
  }
  for (const Element& format : test_.settings("decimal-format")) {
    prolog += declare_decimal_format(format);
  }
  return replaced(prolog + step.content(), kSuiteCaseBlind, kOwnCaseBlind);
}

void Execution::run(const Element& step) {
  const std::string text = query_text(step);
  options_.may_update = test_.tests_updates();
  value_ = {};
  rows_ = nullptr;
  evaluator_ = nullptr;
  module_ = compile_module(text, options_, xquery_library());
  if (mode_ == Mode::InMemory) {
    evaluator_ = std::make_unique<Evaluator>(*module_, environment_, nullptr);
    value_ = evaluator_->evaluate(*module_->body.expr, evaluator_->start(context_));
  } else {
    RunOptions options;
    options.settings.optimizer = mode_ == Mode::Stored ? Optimizer::Off : Optimizer::Rox;
    options.settings.uses_cost_thresholds = mode_ != Mode::EagerlyOptimized;
    query_ = Query::compile(text, options_);
    const bool has_context_node = context_collection_ == nullptr && context_.is_node();
    rows_ = query_->run(
        {context_collection_, {}, has_context_node ? std::optional(context_.node()) : std::nullopt},
        environment_, options);
    while (rows_->next()) {
      value_.push_back(rows_->item());
    }
  }
  if (module_->is_updating) {
    apply_updates();
  }
}

void Execution::apply_updates() {
  std::map<std::string, Node> documents;
  {
    const UpdateList updates(std::exchange(value_, {}), *module_);
    const auto add = [&](const Node& node, const std::string& uri) {
      auto tree = std::make_unique<MemoryTree>();
      tree->start_document(uri);
      updates.replay(node, *tree);
      tree->end_document();
      documents.insert_or_assign(uri, Node::adopt(std::move(tree)));
    };
    for (const Element& source : test_.settings("source")) {
      add(load(source), uri_of(source));
    }
    for (const UpdateList::Put& put : updates.puts()) {
      add(put.node, std::string(put.uri));
    }
  }
  rows_ = nullptr;
  evaluator_ = nullptr;
  for (const auto& [uri, document] : documents) {
    updated_.insert_or_assign(uri, LoadedDocument{document, nullptr});
  }
  bind_sources(false);
}

std::optional<Node> Execution::document(std::string_view uri, const Collection* /*source*/) {
  const std::string absolute = resolve_uri(uri, module_->prologs.front().base_uri);
  for (const Element& source : test_.settings("source")) {
    if (uri_of(source) == absolute || source.find("uri") == uri) {
      try {
        return load(source);
      } catch (const Error&) {
        return std::nullopt;  // no collection could hold it
      }
    }
  }
  if (const auto put = updated_.find(absolute); put != updated_.end()) {
    return put->second.in_memory;
  }
  for (const Element& collection : test_.settings("collection")) {
    for (const Element& source : collection.children("source")) {
      if (uri_of(source) == absolute) {
        return load(source);
      }
    }
  }
  return std::nullopt;
}

std::optional<Sequence> Execution::collection(std::string_view name) {
  for (const Element& collection : test_.settings("collection")) {
    if (collection["uri"] == name ||
        (!name.empty() &&
         collection["uri"] == resolve_uri(name, module_->prologs.front().base_uri))) {
      Sequence documents;
      for (const Element& source : collection.children("source")) {
        documents.push_back(load(source));
      }
      return documents;
    }
  }
  return std::nullopt;
}

std::string Execution::serialized() const {
  SerializationParameters parameters;
  parameters.omit_xml_declaration = module_->output_options.empty();
  const NamespaceScope* prolog = module_->body.expr->namespaces;
  while (prolog->is_constructor) {
    prolog = prolog->outer;
  }
  for (const OutputOption& option : module_->output_options) {
    parameters.set(option.name, option.value,
                   [&](std::string_view prefix) { return prolog->resolve(prefix); });
  }
  return serialize(value_, parameters);
}

Sequence Execution::evaluate(const std::string& expression) const {
  CompileOptions options = options_;
  options.variables = {"result"};
  Environment environment = environment_;
  environment.variables = {{"result", value_}};
  const std::string text = replaced(replaced(expression, "&", "&amp;"), "\r", "&#13;");
  const auto module = compile_module(text, options, xquery_library());
  Evaluator evaluator(*module, environment, nullptr);
  const Item context = value_.size() == 1 ? value_.front() : Item();
  return evaluator.evaluate(*module->body.expr, evaluator.start(context));
}

}  // namespace xmlrox::qt3
