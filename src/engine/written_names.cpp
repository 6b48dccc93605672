#include "engine/written_names.hpp"

#include <map>
#include <set>

#include "base/host.hpp"
#include "eval/languages.hpp"
#include "syntax/parser.hpp"

namespace xmlrox {
namespace {

// The tree has where a step begins, which may be at its axis, and not how its name was written.
std::optional<std::uint32_t> offset_of_unprefixed_name(const Module& module, const StepExpr& step) {
  Scanner in(module);
  in.seek(step.offset);
  in.accept("@");
  while (in.at_name()) {
    const std::uint32_t offset = in.next_offset();
    const WrittenName name = in.name();
    if (!in.accept("::")) {
      const bool is_the_test =
          name.is_bare() && step.test.uri && step.test.local == name.local && !in.at("(");
      return is_the_test ? std::optional(offset) : std::nullopt;
    }
  }
  return std::nullopt;
}

}  // namespace

// Only parsed, since the analysis would refuse a variable that is not declared.
std::vector<std::string> written_variables(std::string_view text, const CompileOptions& options) {
  if (text.find('$') == std::string_view::npos || text.size() > kMaxQueryBytes) {
    return {};
  }
  const auto module = in_its_language(options, [&](const CompileOptions& own) {
    auto parsed = std::make_unique<Module>();
    parsed->language = own.language;
    parsed->library = &library_of(own.language);
    parsed->text = text;
    Parser(*parsed, own).parse_module();
    return parsed;
  });
  std::set<std::string> names;
  for (const auto& expr : module->exprs) {
    if (expr->kind == ExprKind::Variable) {
      const QName& name = expr->as<VariableExpr>().name;
      names.insert(name.uri.empty() ? name.local : "Q{" + name.uri + '}' + name.local);
    }
  }
  return {names.begin(), names.end()};
}

WrittenNameTests unprefixed_name_tests(std::string_view text, const CompileOptions& options) {
  const auto module = in_its_language(options, [&](const CompileOptions& own) {
    return compile_module(text, own, library_of(own.language));
  });
  std::map<std::uint32_t, const NodeTest*> by_offset;
  for (const auto& expr : module->exprs) {
    check_interrupts();
    if (expr->kind == ExprKind::Step && !module->prolog_at(expr->offset).resource) {
      if (const auto offset = offset_of_unprefixed_name(*module, expr->as<StepExpr>())) {
        by_offset.emplace(*offset, &expr->as<StepExpr>().test);
      }
    }
  }
  const bool has_libraries = module->prologs.size() > 1;
  WrittenNameTests written{
      module->text.substr(0, has_libraries ? module->prologs[1].offset - 1 : std::string::npos),
      {}};
  for (const auto& [offset, test] : by_offset) {
    written.tests.push_back({offset, test->kind.value_or(NodeKind::Element), test->uri.value_or(""),
                             test->local.value_or("")});
  }
  return written;
}

}  // namespace xmlrox
