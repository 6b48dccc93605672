// Operands of + are evaluated in no fixed order, so text is only ever appended.
#include "support/random_flwor.hpp"

#include <vector>

namespace xmlrox::test {
namespace {

class FlworMaker {
 public:
  explicit FlworMaker(Random& random) : random_(random) {}

  std::string make() {
    put(random_.chance(3) ? "declare default collation "
                            "'http://www.w3.org/2013/collation/UCA?numeric=yes';"
                          : "");
    put("let $all := //* let $root := (/) return ");
    put(random_.chance(20) ? "count(" : "(");
    flwor();
    put(")");
    return std::move(out_);
  }

 private:
  void put(const std::string& text) { out_ += text; }
  void put_any(std::initializer_list<const char*> choices) { put(random_.pick(choices)); }

  // The latest variables are the likeliest.
  std::string variable() {
    const std::size_t back = random_.chance(50) ? 0 : random_.below(nodes_.size());
    return nodes_[nodes_.size() - 1 - back];
  }
  std::string new_variable() { return "$v" + std::to_string(++declared_); }

  void steps() {
    put_any({"/@x",
             "/@x",
             "/@x",
             "/@y",
             "/@*",
             "/a",
             "/b",
             "/*",
             "/text()",
             "/*/@x",
             "//@x",
             "//b",
             "/*[1]",
             "/*[last()]/text()",
             "/*[@x]",
             "/a/text()",
             "/..",
             "/../@x",
             "",
             "",
             "//*[2]/@x",
             "/node()",
             "/following-sibling::*",
             "/*[@x = '1']",
             "/*/string()"});
  }

  void path_from(const std::string& start) {
    put(start);
    steps();
  }

  // All values of one kind can be compared with one another.
  void operand(const std::string& start, std::size_t kind) {
    put_any_if(kind == 1, {"count(", "string-length(string-join("});
    const bool needs_two = kind == 1 && out_.ends_with("join(");
    put(kind >= 2 ? "(" : "");
    path_from(start);
    put(needs_two ? "))" : (kind == 1 ? ")" : ""));
    put_any_if(kind == 2, {") ! number()", ")[1] ! (number() + 1)", ") ! string-length()",
                           ") ! (string-length() div 2)", ")[. castable as xs:double]"});
    put_any_if(kind == 3, {")[1]"});
  }

  void put_any_if(bool is_wanted, std::initializer_list<const char*> choices) {
    put(is_wanted ? random_.pick(choices) : "");
  }

  void comparison(const std::string& left, const std::string& right) {
    const std::size_t kind = random_.chance(60) ? 0 : random_.below(4);
    operand(left, kind);
    if (kind == 3) {
      put_any({" eq ", " lt ", " ge ", " is ", " << ", " >> "});
    } else {
      put_any({" = ", " = ", " = ", " = ", " = ", " < ", " <= ", " > ", " >= ", " != "});
    }
    operand(right, random_.chance(4) ? 1 : kind);
  }

  void own_condition(const std::string& start) {
    switch (random_.below(6)) {
      case 0:
        put_any({"exists(", "empty(", "not(", "boolean("});
        path_from(start);
        return put(")");
      case 1:
        put("not(empty(");
        path_from(start);
        return put("))");
      case 2:
        return put("contains(string(" + start + "), 'u')");
      case 3:
        return comparison(start, start);
      default:
        path_from(start);
        put_any({" = '1'", " = ('2', 'u')", " > '2'", " != 'u'", " = 2", " ! number() > 2"});
    }
  }

  void condition() {
    const std::size_t choice = random_.below(100);
    const std::string latest = variable();
    if (choice < 55 && nodes_.size() > 1) {
      const std::string other = nodes_[random_.below(nodes_.size() - 1)];
      random_.chance(50) ? comparison(nodes_.back(), other) : comparison(other, latest);
    } else if (choice < 70 && loops_left_ > 0) {
      quantifier();
    } else if (choice < 76) {
      put("(");
      own_condition(latest);
      put(" or ");
      own_condition(variable());
      put(")");
    } else {
      own_condition(latest);
    }
  }

  void conditions() {
    for (condition(); random_.chance(30); condition()) {
      put(" and ");
    }
  }

  void input() {
    const bool is_inner = !nodes_.empty();
    if (is_inner && random_.chance(25)) {
      put(variable());
      return put_any({"/*", "//a", "//b", "/*/*", "/..", "/ancestor::*", "/*[1]", "/@*", ""});
    }
    if (random_.chance(15)) {
      put_any({"$all", "$all", "reverse(//b)", "(//a, //a)", "(//a | //c)", "$all[@x]"});
    } else {
      put_any({"", "$root"});
      put_any({"//a", "//a", "//b", "//b", "//c", "//*", "/*/*", "//a/b", "//b[1]", "//@x",
               "//a[@x]", "//*[b]", "//text()"});
    }
    if (is_inner && random_.chance(20)) {
      put("[");
      comparison(".", variable());
      put_any({"]", "]", "]", "][1]", "][@y]", " and @x]", "]/..", "][last()]/@x"});
    }
  }

  void for_binding(bool is_in_flwor) {
    --loops_left_;
    const std::string name = new_variable();
    put(name);
    const bool has_position = is_in_flwor && random_.chance(8);
    put(is_in_flwor && random_.chance(3) ? " allowing empty" : "");
    put(has_position ? " at " + name + "at in " : " in ");
    input();
    nodes_.push_back(name);
    shown_.push_back(has_position ? name + "at" : name + " ! generate-id()");
  }

  void quantifier() {
    const std::size_t outer = nodes_.size();
    const std::size_t shown = shown_.size();
    const bool is_some = random_.chance(70);
    put(is_some ? "(some " : "(every ");
    for (for_binding(false); loops_left_ > 0 && random_.chance(25); for_binding(false)) {
      put(", ");
    }
    put(!is_some && random_.chance(60) ? " satisfies not(" : " satisfies (");
    conditions();
    put("))");
    nodes_.resize(outer);
    shown_.resize(shown);
  }

  void let_clause() {
    const std::string name = new_variable();
    put(" let " + name + " := ");
    if (random_.chance(40)) {
      path_from(variable());
      put("[. instance of node()]");
      return nodes_.push_back(name);
    }
    put("(");
    loops_left_ > 0 && random_.chance(70) ? flwor() : input();
    put(")");
    shown_.push_back(random_.pick({"count(", "count(", "exists(", "string-join("}) + name + ")");
  }

  void clauses() {
    for (bool is_first = true; is_first || (loops_left_ > 0 && random_.chance(50));) {
      is_first = false;
      put(" for ");
      for_binding(true);
      if (random_.chance(20)) {
        let_clause();
      }
      if (random_.chance(15)) {
        put(" where ");
        conditions();
      }
    }
    if (random_.chance(80)) {
      put(" where ");
      conditions();
    }
  }

  void flwor() {
    const std::size_t outer = nodes_.size();
    const std::size_t shown = shown_.size();
    clauses();
    if (random_.chance(8)) {
      put(" order by string-join(");
      path_from(variable());
      put(")");
    }
    put(" return ");
    if (random_.chance(30)) {
      put(nodes_.back());
    } else {
      const bool is_conditional = random_.chance(10);
      put(is_conditional ? "if (" : "");
      is_conditional ? condition() : void();
      put(is_conditional ? ") then (" : "(");
      for (std::size_t index = shown; index < shown_.size(); ++index) {
        put(shown_[index] + ", ");
      }
      path_from(variable());
      put(is_conditional ? ") else ()" : ")");
    }
    nodes_.resize(outer);
    shown_.resize(shown);
  }

  Random& random_;
  std::string out_;
  std::vector<std::string> nodes_;  // the variables in scope that hold nodes
  std::vector<std::string> shown_;  // what tells their tuples apart
  std::size_t declared_ = 0;
  std::size_t loops_left_ = 3;
};

}  // namespace

std::string random_flwor(Random& random) {
  return FlworMaker(random).make();
}

}  // namespace xmlrox::test
