#include "syntax/compile.hpp"

#include <algorithm>

#include "syntax/analysis.hpp"
#include "syntax/parser.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

std::string with_normal_line_ends(std::string_view text) {
  std::string normal;
  normal.reserve(text.size());
  for (std::size_t index = 0; index < text.size(); ++index) {
    if (text[index] != '\r') {
      normal += text[index];
    } else if (text.substr(index + 1, 1) != "\n") {
      normal += '\n';
    }
  }
  return normal;
}

void check_query_characters(const Module& module) {
  for (std::size_t position = 0; position < module.text.size();) {
    const auto offset = static_cast<std::uint32_t>(position);
    if (!is_xml_char(next_codepoint(module.text, position))) {
      fail_query("XPST0003", "the query holds a character that XML does not allow",
                 module.position_of(offset));
    }
  }
}

}  // namespace

void for_each_body(Module& module, const std::function<void(Body&, Function*)>& visit) {
  std::vector<Function*> functions;
  for (auto& [key, function] : module.functions) {
    functions.push_back(&function);
  }
  std::ranges::sort(functions, {}, &Function::offset);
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
  if (text.size() > kMaxQueryBytes) {
    fail(ErrorKind::LimitExceeded,
         "the query is longer than " + std::to_string(kMaxQueryBytes >> 20U) + " MB",
         "Pass large values as variables.");
  }
  auto module = std::make_unique<Module>();
  module->language = options.language;
  module->runs_per_document = module->is_xpath1() || options.is_path;
  module->library = &library;
  module->text = module->is_xpath1() ? std::string(text) : with_normal_line_ends(text);
  module->base_uri = options.base_uri;
  check_query_characters(*module);
  Parser(*module, options).parse_module();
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
