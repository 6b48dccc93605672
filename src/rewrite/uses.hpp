// Where an expression mentions a variable, or its own context item.
#pragma once

#include "rewrite/rewriter.hpp"

namespace xmlrox {

struct Use {
  const Expr** place;  // in its parent
  const Expr* parent;
  bool has_inner_focus;
  bool is_in_loop;
};

struct Uses {
  std::vector<Use> all;
  // One of them can't be replaced: an inline function captures it, a `try` would catch the errors
  // of its value, or a built-in reads the focus by itself.
  bool is_fixed = false;

  bool has_inner_focus() const { return std::ranges::any_of(all, &Use::has_inner_focus); }
};

// In the children of `parent` from `begin` up to `end`. kNoSlot stands for the context item, as
// those children get it.
Uses find_uses(Rewriter& rewriter, const Expr& parent, std::size_t begin, std::size_t end,
               Slot variable);

// Of a child that is a condition on a variable: the same condition on the context item.
bool can_become_predicate(Rewriter& rewriter, const Expr& parent, std::size_t child, Slot variable);
const Expr* to_predicate(Rewriter& rewriter, const Expr& parent, std::size_t child, Slot variable);

}  // namespace xmlrox
