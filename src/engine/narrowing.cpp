#include "engine/narrowing.hpp"

#include <set>

#include "eval/languages.hpp"
#include "join/path_set.hpp"
#include "plan/query_plan.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

using pathindex::Interval;
using pathindex::Requirement;
using pathindex::ValueFilter;

// A longer list of ranges would cost more to test than it saves.
constexpr std::size_t kMostWrittenIntervals = 32;

std::string joined(std::vector<std::string> terms, std::string_view word,
                   std::string_view if_none) {
  // The name of a column may be that of no attribute, and then the other choices stand alone.
  std::erase(terms, if_none);
  std::string text(terms.empty() ? if_none : "");
  for (const std::string& term : terms) {
    text.append(text.empty() ? "" : word).append(term);
  }
  return terms.size() > 1 ? "(" + text + ")" : text;
}

bool is_one_value(ValueFilter::Reading reading, const Interval& interval) {
  return reading == ValueFilter::Reading::Number ? interval.least == interval.most
                                                 : interval.low == interval.high;
}

// Some nodes, and a test that they all pass.
struct Subject {
  std::string path;
  NodeTest test;
};

// As a column of that name finds them.
std::vector<Subject> subjects_named(std::string_view column, const Collection& collection) {
  std::string wanted;
  append_folded_name(column, wanted);
  std::set<std::pair<NodeKind, std::string>> names;
  std::string folded;
  for (std::size_t index = 0; index < collection.segment_count(); ++index) {
    const Summary& summary = collection.segment(index).summary();
    for (const List& list : summary.lists) {
      check_interrupts();
      folded.clear();
      append_folded_name(summary.names[list.name].local, folded);
      if (folded == wanted) {
        names.emplace(list.kind, summary.names[list.name].local);
      }
    }
  }
  std::vector<Subject> subjects;
  for (const auto& [kind, local] : names) {
    expect_intact(is_ncname(local), "a name is ill-formed");
    subjects.push_back({(kind == NodeKind::Attribute ? "@*:" : "*:") + local, {kind, {}, local}});
  }
  return subjects;
}

class PredicateWriter {
 public:
  PredicateWriter(const Collection& collection, NarrowedQuery& query)
      : collection_(collection), query_(query) {}

  // XPath 1.0 can't order strings.
  static bool needs_xquery(const ValueFilter& filter) {
    return filter.reading != ValueFilter::Reading::Number &&
           std::ranges::any_of(filter.intervals, [&](const Interval& own) {
             return filter.reading == ValueFilter::Reading::Date ||
                    (own.low != own.high && own.high != Interval::of_prefix(own.low).high);
           });
  }

  std::string passes(const Subject& subject, const ValueFilter& filter) {
    const bool is_number = filter.reading == ValueFilter::Reading::Number;
    const bool has_other_spellings = filter.reading == ValueFilter::Reading::Date ||
                                     (is_number && !has_only_numbers(subject.test));
    const auto is_value = [&](const Interval& own) { return is_one_value(filter.reading, own); };
    if (!has_other_spellings && std::ranges::all_of(filter.intervals, is_value)) {
      Sequence values;
      for (const Interval& own : filter.intervals) {
        values.push_back(is_number ? Item::from_double(own.least) : Item::from_string(own.low));
      }
      return subject.path + " = " + variable(std::move(values));
    }
    if (filter.intervals.size() > kMostWrittenIntervals) {
      return subject.path;
    }
    std::vector<std::string> choices;
    for (const Interval& own : filter.intervals) {
      choices.push_back(is_number ? number_within(own, has_other_spellings) : text_within(own));
    }
    if (filter.reading == ValueFilter::Reading::Date) {
      choices.emplace_back("not(matches(., '^[0-9]{4}-[0-9]{2}-[0-9]{2}([^0-9Bb][^Bb]*)?$'))");
    }
    return (subject.path == "." ? "self::node()" : subject.path) + "[" +
           joined(choices, " or ", "false()") + "]";
  }

  std::string meets(const Requirement& requirement) {
    check_stack();
    if (requirement.kind == Requirement::Kind::All || requirement.kind == Requirement::Kind::Any) {
      return meets_parts(requirement);
    }
    return passes_all(requirement, filters_of(requirement));
  }

 private:
  // The name is no user's, since the caller leaves those queries alone.
  std::string variable(Sequence value) {
    const std::string name = "xmlrox.filter." + std::to_string(query_.variables.size());
    query_.options.variables.push_back(name);
    query_.variables[name] = std::move(value);
    return "$" + name + " ";
  }

  bool has_only_numbers(const NodeTest& test) const {
    for (std::size_t index = 0; index < collection_.segment_count(); ++index) {
      const Summary& summary = collection_.segment(index).summary();
      if (std::ranges::any_of(paths_matching(summary, test), [&](PathId id) {
            return summary.paths[id].numbers != summary.paths[id].nodes;
          })) {
        return false;
      }
    }
    return true;
  }

  std::string number_within(const Interval& interval, bool has_other_spellings) {
    const std::string least = variable(Item::from_double(interval.least));
    const std::string most = variable(Item::from_double(interval.most));
    return has_other_spellings ? "not(number(.) < " + least + "or number(.) > " + most + ")"
                               : "(. >= " + least + "and . <= " + most + ")";
  }

  std::string text_within(const Interval& interval) {
    std::string_view high = interval.high;
    const bool is_prefix = high.ends_with(pathindex::kAfterAllText);
    high.remove_suffix(is_prefix ? pathindex::kAfterAllText.size() : 0);
    const std::string last = variable(Item::from_string(high));
    if (high == interval.low) {
      return is_prefix ? "starts-with(., " + last + ")" : ". = " + last;
    }
    return "(. >= " + variable(Item::from_string(interval.low)) + "and (. <= " + last +
           (is_prefix ? "or starts-with(., " + last + ")))" : "))");
  }

  static std::vector<ValueFilter> filters_of(const Requirement& requirement) {
    using enum ValueFilter::Reading;
    std::vector<ValueFilter> filters;
    if (requirement.kind == Requirement::Kind::String) {
      filters.push_back({Text, {Interval::of_text(CompareOp::Equal, requirement.text)}});
    }
    for (const Interval& interval : requirement.intervals) {
      filters.push_back({requirement.takes_other_spellings ? Date : Text, {interval}});
    }
    for (const pathindex::NumberRange& range : requirement.ranges) {
      filters.push_back(
          {Number,
           {Interval::of_number(CompareOp::Equal, pathindex::number_of_code(range.rough.low),
                                pathindex::number_of_code(range.rough.high))}});
    }
    return filters;
  }

  std::string prefix_of(const std::optional<std::string>& uri) {
    if (!uri || uri->empty()) {
      return uri ? "" : "*:";
    }
    const std::string prefix = "p" + std::to_string(query_.options.namespaces.size());
    query_.options.namespaces[prefix] = *uri;
    return prefix + ":";
  }

  // A folded name, which only the last step has, may stand for several.
  std::vector<Subject> subjects_of(const Requirement& requirement) {
    std::vector<Subject> subjects = {{".", {}}};
    for (const pathindex::RouteStep& step : requirement.route) {
      const NodeKind kind = step.is_attribute ? NodeKind::Attribute : NodeKind::Element;
      const std::string above = subjects.at(0).path + (step.follows_gap ? "//" : "/");
      if (step.is_folded) {
        subjects = subjects_named(step.local.value(), collection_);
        std::erase_if(subjects, [&](const Subject& named) { return named.test.kind != kind; });
      } else {
        subjects = {{(step.is_attribute ? "@" : "") +
                         (step.local ? prefix_of(step.uri) + *step.local : "*"),
                     {kind, std::nullopt, step.local}}};
      }
      std::ranges::for_each(subjects, [&](Subject& subject) { subject.path.insert(0, above); });
    }
    for (Subject& subject : subjects) {
      subject = requirement.is_of_text ? Subject{subject.path + "/text()", {}} : subject;
    }
    return subjects;
  }

  std::string passes_all(const Requirement& nodes, const std::vector<ValueFilter>& filters) {
    std::vector<std::string> choices;
    for (const Subject& subject : subjects_of(nodes)) {
      std::vector<std::string> terms;
      terms.reserve(filters.size());
      for (const ValueFilter& filter : filters) {
        terms.push_back(passes(subject, filter));
      }
      choices.push_back(terms.empty() ? subject.path : joined(terms, " and ", "true()"));
    }
    return joined(choices, " or ", "false()");
  }

  // The choices of a list are one comparison, which is one look-up.
  std::string meets_parts(const Requirement& whole) {
    const bool is_all = whole.kind == Requirement::Kind::All;
    std::vector<std::string> terms;
    for (auto part = whole.parts.begin(); part != whole.parts.end();) {
      const auto end = std::find_if_not(part, whole.parts.end(), [&](const Requirement& other) {
        return !is_all && other.kind == part->kind && other.route == part->route &&
               other.is_of_text == part->is_of_text && other.intervals.empty() &&
               filters_of(other).size() == 1;
      });
      if (end == part) {
        terms.push_back(meets(*part++));
        continue;
      }
      ValueFilter list = filters_of(*part)[0];
      std::for_each(part + 1, end, [&](const Requirement& other) {
        list.intervals.push_back(filters_of(other)[0].intervals[0]);
      });
      terms.push_back(passes_all(*std::exchange(part, end), {list}));
    }
    return joined(terms, is_all ? " and " : " or ", is_all ? "true()" : "false()");
  }

  const Collection& collection_;
  NarrowedQuery& query_;
};

// Steps without predicates mean the same in both languages, and can't fail.
bool is_plain_path(const Expr& expr) {
  return expr.kind == ExprKind::ContextItem ||
         (is_path_of_steps(expr) && !has_predicates(expr) &&
          is_any_of(expr.child(0).kind, ExprKind::ContextItem, ExprKind::Root));
}

NodeTest last_test(const Expr& expr) {
  return is_path_of_steps(expr) ? expr.last_child().as<StepExpr>().test : NodeTest();
}

}  // namespace

std::optional<NarrowedQuery> narrow_rows(const Query& path, std::string_view text,
                                         const CompileOptions& options,
                                         const pathindex::ColumnFilters& filters,
                                         const Collection& collection) {
  if (!path.traits().stays_in_document() ||
      std::ranges::any_of(options.variables, [](std::string_view name) {
        return name.find("xmlrox.filter.") != std::string_view::npos;
      })) {
    return std::nullopt;
  }
  const Expr& rows = *path.plan()->module().body.expr;
  NarrowedQuery query = {"(" + std::string(text) + ")", options, {}};
  // The normal form may have lost a predicate that means something else in XQuery.
  const bool may_be_xquery = path.traits().language == Language::XQuery ||
                             (is_plain_path(rows) && text.find('[') == std::string_view::npos);
  query.options.language = may_be_xquery ? Language::XQuery : Language::XPath1;
  PredicateWriter writer(collection, query);
  const std::size_t length = query.text.size();
  for (const pathindex::ColumnFilter& wanted : filters) {
    const std::string& column = wanted.column;
    const ValueFilter& filter = wanted.filter;
    if (!may_be_xquery && PredicateWriter::needs_xquery(filter)) {
      continue;
    }
    std::vector<Subject> subjects;
    if (wanted.is_name) {
      subjects = subjects_named(column, collection);
    } else {
      CompileOptions as_xpath1 = options;
      as_xpath1.language = Language::XPath1;
      const auto module = in_its_language(as_xpath1, [&](const CompileOptions& own) {
        return parse_module(column, own, library_of(own.language));
      });
      const Expr& steps = *module->body.expr;
      if (!is_plain_path(steps) || (!module->is_xpath1() && !may_be_xquery)) {
        continue;
      }
      const bool is_row = steps.kind == ExprKind::ContextItem;
      subjects.push_back({is_row ? "." : column + " ", last_test(is_row ? rows : steps)});
    }
    std::vector<std::string> choices;
    choices.reserve(subjects.size());
    for (const Subject& subject : subjects) {
      choices.push_back(writer.passes(subject, filter));
    }
    query.text += "[" + joined(choices, " or ", "false()") + "]";
  }
  return query.text.size() > length ? std::optional(std::move(query)) : std::nullopt;
}

NarrowedQuery narrow_documents(const Requirement& requirement, const Collection& collection) {
  NarrowedQuery query;
  query.options.language = Language::XQuery;
  query.options.is_path = true;
  query.text = "self::node()[" + PredicateWriter(collection, query).meets(requirement) + "]";
  return query;
}

}  // namespace xmlrox
