// The XQuery Update Facility.
#include <algorithm>

#include "syntax/parser.hpp"

namespace xmlrox {

const Expr* Parser::make_update(UpdateAction action, std::uint32_t offset, Exprs operands) {
  auto& update = make<UpdateExpr>(ExprKind::Update, offset);
  update.action = action;
  update.children = std::move(operands);
  return &update;
}

const Expr* Parser::parse_update() {
  const std::uint32_t offset = in_.next_offset();
  const auto target_and_operand = [&](UpdateAction action, std::string_view keyword) {
    const Expr* target = parse_single();
    in_.expect(keyword);
    return make_update(action, offset, {target, parse_single()});
  };
  if (in_.at("insert", "node") || in_.at("insert", "nodes")) {
    return parse_insert();
  }
  if (in_.accept("delete", "node") || in_.accept("delete", "nodes")) {
    return make_update(UpdateAction::Delete, offset, {parse_single()});
  }
  if (in_.accept("replace", "node")) {
    return target_and_operand(UpdateAction::Replace, "with");
  }
  if (in_.accept("replace", "value")) {
    in_.expect("of");
    in_.expect("node");
    return target_and_operand(UpdateAction::ReplaceValue, "with");
  }
  if (in_.accept("rename", "node")) {
    return target_and_operand(UpdateAction::Rename, "as");
  }
  if (in_.accept("invoke", "updating")) {
    Exprs operands = parse_arguments({parse_primary()});
    if (std::ranges::find(operands, ExprKind::Placeholder, &Expr::kind) != operands.end()) {
      in_.fail_syntax("an updating call needs all its arguments");
    }
    return make_update(UpdateAction::Invoke, offset, std::move(operands));
  }
  return in_.at("copy", "$") ? parse_copy_modify() : nullptr;
}

// "insert" ("node" | "nodes") ExprSingle
//   (("as" ("first" | "last"))? "into" | "after" | "before") ExprSingle
const Expr* Parser::parse_insert() {
  const std::uint32_t offset = in_.next_offset();
  in_.expect("insert");
  parse_choice("node", "nodes");
  const Expr* content = parse_single();
  UpdateAction action = UpdateAction::InsertInto;
  if (in_.accept("as")) {
    action = parse_choice("first", "last") ? UpdateAction::InsertFirst : UpdateAction::InsertLast;
    in_.expect("into");
  } else if (in_.accept("before")) {
    action = UpdateAction::InsertBefore;
  } else if (in_.accept("after")) {
    action = UpdateAction::InsertAfter;
  } else if (!in_.accept("into")) {
    in_.fail_expected(R"("into", "as first into", "as last into", "before" or "after")");
  }
  return make_update(action, offset, {parse_single(), content});
}

const Expr* Parser::make_let(const Binding& variable, const Expr* value) {
  auto& clause = make<BindingExpr>(ExprKind::LetClause, variable.offset, {value});
  clause.variables.push_back(variable);
  return &clause;
}

// "copy" "$" VarName ":=" ExprSingle ("," ...)* "modify" ExprSingle "return" ExprSingle
// No tree ever changes, so the variables are bound to the copies and then to the modified ones.
const Expr* Parser::parse_copy_modify() {
  Expr& flwor = make(ExprKind::Flwor, in_.next_offset());
  in_.expect("copy");
  std::vector<Binding> variables;
  do {
    const Binding& variable = variables.emplace_back(parse_binding());
    in_.expect(":=");
    const Expr* source = parse_single();
    flwor.children.push_back(make_let(variable, &make(ExprKind::Copy, source->offset, {source})));
  } while (in_.accept(","));

  Expr& modify = make(ExprKind::Modify, in_.next_offset());
  in_.expect("modify");
  modify.children.push_back(parse_single());
  const Binding all = {{std::string(kXQueryNamespace), "modified copies", {}}, kNoSlot, {}};
  flwor.children.push_back(make_let(variables.size() == 1 ? variables[0] : all, &modify));
  for (std::size_t index = 0; index < variables.size(); ++index) {
    modify.children.push_back(make_variable(variables[index].name, modify.offset));
    if (variables.size() > 1) {
      const Expr* place = make_literal(Item::from_size(index + 1), modify.offset);
      flwor.children.push_back(make_let(
          variables[index],
          &make(ExprKind::Filter, modify.offset, {make_variable(all.name, modify.offset), place})));
    }
  }
  in_.expect("return");
  flwor.children.push_back(parse_single());
  return &flwor;
}

// "transform" "with" EnclosedExpr
const Expr* Parser::parse_transform_with(const Expr* source) {
  const std::uint32_t offset = in_.next_offset();
  in_.accept("transform", "with");
  const Binding copy = {{std::string(kXQueryNamespace), "the copy", {}}, kNoSlot, {}};
  const Expr* updates =
      &make(ExprKind::SimpleMap, offset, {make_variable(copy.name, offset), parse_enclosed()});
  return &make(ExprKind::Flwor, offset,
               {make_let(copy, &make(ExprKind::Copy, source->offset, {source})),
                &make(ExprKind::Modify, offset, {updates, make_variable(copy.name, offset)})});
}

// After "declare revalidation": "strict" | "lax" | "skip"
void Parser::parse_revalidation() {
  const std::uint32_t offset = in_.next_offset();
  if (rejection_ && rejection_->code == "XUST0026") {
    rejection_.reset();  // that there are two says more
  }
  declare_once("revalidation", "XUST0003");
  if (!in_.accept("skip")) {
    parse_choice("strict", "lax");
    reject("XUST0026", "the only revalidation mode is skip", offset);
  }
}

}  // namespace xmlrox
