#include "syntax/compile.hpp"

#include <algorithm>

#include "syntax/analysis.hpp"
#include "syntax/parse_modules.hpp"

namespace xmlrox {

void for_each_body(Module& module, const std::function<void(Body&, Function*)>& visit) {
  std::vector<Function*> functions;
  for (auto& [key, function] : module.functions) {
    functions.push_back(&function);
  }
  std::ranges::sort(functions, {}, [&](const Function* function) {
    return std::pair(~module.prolog_at(function->offset).offset, function->offset);
  });
  for (Function* function : functions) {
    visit(function->body, function);
  }
  for (Global& global : module.globals) {
    if (global.initializer.expr != nullptr) {
      visit(global.initializer, nullptr);
    }
  }
  if (module.context_item && module.context_item->initializer.expr != nullptr) {
    visit(module.context_item->initializer, nullptr);
  }
  visit(module.body, nullptr);
}

std::unique_ptr<Module> parse_module(std::string_view text, const CompileOptions& options,
                                     const FunctionLibrary& library) {
  auto module = std::make_unique<Module>();
  module->language = options.language;
  module->runs_per_document = module->is_xpath1() || options.is_path;
  module->library = &library;
  parse_with_imports(*module, text, options);
  resolve_names(*module);
  check_updates(*module, options.may_update);
  derive_facts(*module);
  return module;
}

std::unique_ptr<const Module> compile_module(std::string_view text, const CompileOptions& options,
                                             const FunctionLibrary& library) {
  std::unique_ptr<Module> module = parse_module(text, options, library);
  assign_memos(*module);
  return module;
}

}  // namespace xmlrox
