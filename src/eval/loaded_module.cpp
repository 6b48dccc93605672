#include "eval/loaded_module.hpp"

#include "eval/function_items.hpp"
#include "xdm/map.hpp"

namespace xmlrox {
namespace {

std::string as_string_literal(std::string_view text) {
  std::string literal = "'";
  for (const char c : text) {
    literal += c == '&' ? "&amp;" : std::string(c == '\'' ? 2 : 1, c);
  }
  return literal + '\'';
}

std::string importing_query(const ModuleRequest& request, const Prolog& caller,
                            Resources* resources) {
  std::string query = "import module " + as_string_literal(request.target_namespace);
  for (const std::string& location : request.locations) {
    const std::optional<Resource> beside = caller.resource && resources != nullptr
                                               ? resources->find_beside(*caller.resource, location)
                                               : std::nullopt;
    query += &location == request.locations.data() ? " at " : ", ";
    query += as_string_literal(beside ? beside->name() : location);
  }
  return query + "; ()";
}

std::unique_ptr<const Module> compile_library(const std::string& query, CompileOptions options,
                                              const FunctionLibrary& library) {
  options.language = Language::XQuery;
  try {
    return compile_module(query, options, library);
  } catch (Error& error) {
    if (error.kind == ErrorKind::Query) {
      error.position = error.module.empty() ? TextPosition() : error.position;
      const bool is_missing = error.code == "XQST0059";
      error.message.insert(0, is_missing ? "" : error.code + ": ");
      error.code = is_missing ? "FOQM0002" : "FOQM0003";
    }
    throw;
  }
}

}  // namespace

class LoadedModule {
 public:
  LoadedModule(std::unique_ptr<const Module> module, Evaluator& outer, const ModuleRequest& request)
      : module_(std::move(module)),
        environment_(outer.environment()),
        evaluator_(*module_, environment_, outer.source()) {
    environment_.variables = request.variables;
    check_given_values(request.context_item);
    const Focus focus = evaluator_.start(request.context_item);
    auto both = make_ref<Map>();
    both->put(Item::from_string("functions"), functions(focus));
    both->put(Item::from_string("variables"), variables(request.target_namespace));
    exports = Item::from_function(both);
  }

  std::string reusable_for;  // its importing query, if no value was passed in

 private:
  void check_given_values(const Item& context) const {
    const auto check = [](const Binding& variable, const Sequence& value) {
      try {
        check_declared_type(variable, value);
      } catch (Error& error) {
        error.code = "FOQM0005";
        throw;
      }
    };
    for (const Global& global : module_->globals) {
      if (global.host_name) {
        check(global.variable, environment_.variables.find(*global.host_name)->second);
      }
    }
    for (const Binding& wanted : module_->context_types) {
      if (!context.is_absent()) {
        check(wanted, context);
      }
    }
  }

  Item functions(const Focus& focus) {
    auto all = make_ref<Map>();
    for (const auto& [key, function] : module_->functions) {
      if (module_->is_visible(function.offset, function.is_private, 0)) {
        const Item name = Item::from_qname(function.name);
        const Sequence* known = all->find(name);
        Ref<Map> arities = known != nullptr ? known->front().map().copy() : make_ref<Map>();
        arities->put(
            Item::from_size(key.second),
            find_named_function(evaluator_, function.name, key.second, *module_->body.expr, focus));
        all->put(name, Item::from_function(arities));
      }
    }
    return Item::from_function(all);
  }

  Item variables(const std::string& target_namespace) {
    auto all = make_ref<Map>();
    for (Slot slot = 0; slot < module_->globals.size(); ++slot) {
      const Global& global = module_->globals[slot];
      if (!global.is_private &&
          module_->prolog_at(global.variable.offset).target_namespace == target_namespace) {
        all->put(Item::from_qname(global.variable.name), evaluator_.global(slot));
      }
    }
    return Item::from_function(all);
  }

  std::unique_ptr<const Module> module_;
  Environment environment_;
  Evaluator evaluator_;

 public:
  Item exports;
};

Item load_library(Evaluator& outer, const Prolog& caller, const ModuleRequest& request) {
  CompileOptions options;
  if (Catalog* catalog = outer.environment().catalog) {
    options.resources = catalog->resources();
    options.module_locations = catalog->module_locations();
  }
  const std::string query = importing_query(request, caller, options.resources.get());
  const bool is_reusable = request.variables.empty() && request.context_item.is_absent();
  std::vector<std::shared_ptr<LoadedModule>>& loaded = outer.loaded_modules();
  if (is_reusable) {
    for (const std::shared_ptr<LoadedModule>& each : loaded) {
      if (each->reusable_for == query) {
        return each->exports;
      }
    }
  }
  for (const auto& [name, value] : request.variables) {
    options.variables.push_back(name);
  }
  std::shared_ptr<LoadedModule> made;
  try {
    made = std::make_shared<LoadedModule>(
        compile_library(query, std::move(options), *outer.module().library), outer, request);
  } catch (const InitializerError& error) {
    throw Error(error);  // which the caller may catch
  }
  made->reusable_for = is_reusable ? query : "";
  return loaded.emplace_back(std::move(made))->exports;
}

}  // namespace xmlrox
