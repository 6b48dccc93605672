// The selections of XQuery and XPath Full Text 1.0.
#include "syntax/parser.hpp"
#include "xdm/text.hpp"

namespace xmlrox {

// After "contains text": FTSelection ("without" "content" UnionExpr)?
const Expr* Parser::parse_contains_text(const Expr* context, std::uint32_t offset) {
  auto& expr = make<SelectionExpr>(ExprKind::Selection, in_.next_offset());
  TextSelection selection = parse_selection(expr);
  selection.options = selection.options.within(match_options_);
  expr.selection = std::make_shared<TextSelection>(std::move(selection));
  expr.text = collapse_space(
      std::string_view(module_.text).substr(expr.offset, in_.position() - expr.offset));
  Expr& search = make(ExprKind::ContainsText, offset, {context, &expr});
  if (in_.accept("without", "content")) {
    search.children.push_back(parse_binary(kUnionPrecedence));
  }
  return &search;
}

std::size_t Parser::add_operand(Expr& owner, const Expr* operand) {
  owner.children.push_back(operand);
  return owner.children.size() - 1;
}

// FTSelection ::= FTOr FTPosFilter*. The order is checked first, since the others join a match.
TextSelection Parser::parse_selection(Expr& owner) {
  const std::size_t nesting = nesting_;
  enter();
  TextSelection selection = parse_alternatives(owner, TextOp::Or);
  std::vector<TextSelection> filters;
  while (std::optional<TextSelection> filter = parse_positional_filter(owner)) {
    enter();
    filters.insert(filter->op == TextOp::Ordered ? filters.begin() : filters.end(),
                   std::move(*filter));
  }
  for (TextSelection& filter : filters) {
    filter.parts.push_back(std::move(selection));
    selection = std::move(filter);
  }
  nesting_ = nesting;
  return selection;
}

// FTOr ::= FTAnd ("ftor" FTAnd)*, and FTAnd ::= FTMildNot ("ftand" FTMildNot)*
TextSelection Parser::parse_alternatives(Expr& owner, TextOp op) {
  TextSelection list = {op};
  do {
    list.parts.push_back(op == TextOp::Or ? parse_alternatives(owner, TextOp::And)
                                          : parse_mild_not(owner));
  } while (in_.accept(op == TextOp::Or ? "ftor" : "ftand"));
  return list.parts.size() == 1 ? std::move(list.parts.front()) : std::move(list);
}

// FTMildNot ::= FTUnaryNot ("not" "in" FTUnaryNot)*, and FTUnaryNot ::= "ftnot"? FTPrimary...
TextSelection Parser::parse_mild_not(Expr& owner) {
  const auto parse_operand = [&] {
    return in_.accept("ftnot") ? selection_around(TextOp::Not, parse_weighted_primary(owner))
                               : parse_weighted_primary(owner);
  };
  const std::size_t nesting = nesting_;
  TextSelection selection = parse_operand();
  while (in_.accept("not", "in")) {
    enter();
    selection = selection_around(TextOp::MildNot, std::move(selection));
    selection.parts.push_back(parse_operand());
  }
  nesting_ = nesting;
  return selection;
}

// (FTWords FTTimes? | "(" FTSelection ")" | Pragma+ "{" FTSelection? "}") FTMatchOptions? FTWeight?
TextSelection Parser::parse_weighted_primary(Expr& owner) {
  TextSelection primary = {TextOp::And};
  if (in_.at("(#")) {
    skip_pragmas();
    in_.expect("{");
    if (!in_.at("}")) {
      primary.parts.push_back(parse_selection(owner));
    }
    in_.expect("}");
  } else if (in_.accept("(")) {
    primary.parts.push_back(parse_selection(owner));
    in_.expect(")");
  } else {
    primary = parse_words(owner);
  }
  primary.options = parse_match_options();
  if (in_.accept("weight")) {
    primary.weight = add_operand(owner, parse_braced());
  }
  return primary;
}

// "{" Expr "}"
const Expr* Parser::parse_braced() {
  in_.expect("{");
  const Expr* content = parse_expr();
  in_.expect("}");
  return content;
}

// (StringLiteral | "{" Expr "}") ("any" "word"? | "all" "words"? | "phrase")?
//   ("occurs" FTRange "times")?
TextSelection Parser::parse_words(Expr& owner) {
  if (!in_.at_string() && !in_.at("{")) {
    in_.fail_expected("a string, or an expression in braces");
  }
  TextSelection words;
  words.words = add_operand(owner, in_.at("{") ? parse_braced() : parse_primary());
  if (in_.accept("any")) {
    words.grouping = in_.accept("word") ? Grouping::AnyWord : Grouping::Any;
  } else if (in_.accept("all")) {
    words.grouping = in_.accept("words") ? Grouping::AllWords : Grouping::All;
  } else if (in_.accept("phrase")) {
    words.grouping = Grouping::Phrase;
  }
  if (!in_.accept("occurs")) {
    return words;
  }
  TextSelection times = selection_around(TextOp::Times, std::move(words));
  parse_operand_range(owner, times);
  in_.expect("times");
  return times;
}

// "exactly" N | "at" "least" N | "at" "most" N | "from" N "to" N
Parser::Bounds Parser::parse_range(Callback<std::int64_t()> parse_bound) {
  Bounds range;
  if (in_.accept("exactly")) {
    range.least = range.most = parse_bound();
  } else if (in_.accept("at")) {
    const bool is_least = parse_choice("least", "most");
    (is_least ? range.least : range.most) = parse_bound();
  } else if (in_.accept("from")) {
    range.least = parse_bound();
    in_.expect("to");
    range.most = parse_bound();
  } else {
    in_.fail_expected(R"("exactly", "at least", "at most" or "from")");
  }
  return range;
}

void Parser::parse_operand_range(Expr& owner, TextSelection& selection) {
  const Bounds range = parse_range([&] {
    return static_cast<std::int64_t>(add_operand(owner, parse_binary(kAdditivePrecedence)));
  });
  selection.least = range.least;
  selection.most = range.most;
}

TextUnit Parser::parse_units() {
  if (in_.accept("words")) {
    return TextUnit::Word;
  }
  if (!in_.at("sentences") && !in_.at("paragraphs")) {
    in_.fail_expected(R"("words", "sentences" or "paragraphs")");
  }
  return parse_choice("sentences", "paragraphs") ? TextUnit::Sentence : TextUnit::Paragraph;
}

// "ordered" | "window" N FTUnit | "distance" FTRange FTUnit | ("same" | "different") FTBigUnit
//   | "at" "start" | "at" "end" | "entire" "content"
std::optional<TextSelection> Parser::parse_positional_filter(Expr& owner) {
  TextSelection filter;
  if (in_.accept("ordered")) {
    filter.op = TextOp::Ordered;
  } else if (in_.accept("window")) {
    filter.op = TextOp::Window;
    filter.most = add_operand(owner, parse_binary(kAdditivePrecedence));
    filter.unit = parse_units();
  } else if (in_.accept("distance")) {
    filter.op = TextOp::Distance;
    parse_operand_range(owner, filter);
    filter.unit = parse_units();
  } else if (in_.at("same") || in_.at("different")) {
    filter.op = parse_choice("same", "different") ? TextOp::SameUnit : TextOp::DifferentUnits;
    filter.unit = parse_choice("sentence", "paragraph") ? TextUnit::Sentence : TextUnit::Paragraph;
  } else if (in_.accept("at")) {
    filter.op = parse_choice("start", "end") ? TextOp::AtStart : TextOp::AtEnd;
  } else if (in_.accept("entire", "content")) {
    filter.op = TextOp::EntireContent;
  } else {
    return std::nullopt;
  }
  return filter;
}

}  // namespace xmlrox
